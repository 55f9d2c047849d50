// Reads users' tables: delimited text such as CSV, or a sheet of a workbook.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/geometry.hpp"

namespace throng {

using Names = std::vector<std::string>;

/// These return the column names that are accepted for x and for y.
Names east_names();
Names north_names();

bool is_table(const std::string& file);
bool is_workbook(const std::string& file);
/// Returns as CSV the sheet that `source.layer` names, or the only sheet.
std::string read_sheet(const Geometry& source);

class Table {
 public:
  /// The header is the first row that has one of the `expected` names, or else the file's first row.
  explicit Table(const Geometry& source, const Names& expected = {});
  Table(std::string text, const std::string& file, const Names& expected);

  /// Returns the column with one of these lower-case names, or -1. A heading may end in a unit, but only in
  /// one that needs no conversion.
  [[nodiscard]] int column(const Names& names) const;
  /// Returns the column names in lower case.
  [[nodiscard]] const Names& header() const { return header_; }
  /// Moves to the next row that is not empty. Returns false at the end.
  bool next();

  /// Returns a field of the current row, or "" if the column is -1.
  [[nodiscard]] std::string text(int column) const;
  /// Returns nothing for an empty field, and fails for one that is not a number.
  [[nodiscard]] std::optional<double> number(int column);
  /// Returns the file and line of the current row, or of the header before the first `next`.
  [[nodiscard]] const Origin& origin() const { return origin_; }

  /// Returns the header and all remaining rows as standard CSV.
  [[nodiscard]] std::string rest_as_csv();

 private:
  void find_header(const Names& expected);
  std::string read_field();
  bool read_row();

  std::string text_;
  std::size_t at_ = 0;
  int line_ = 1;
  char delimiter_ = ',';
  char decimal_mark_ = 0;  ///< The decimal separator, or 0 until a number has shown it.
  Origin origin_;
  Names header_, row_;
};

/// Returns a line of CSV with every field in quotes.
std::string quoted_row(const Names& fields);

}  // namespace throng
