// Users' tables: text with commas, semicolons or tabs between its fields, or a sheet of a workbook.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/geometry.hpp"

namespace throng {

using Names = std::vector<std::string>;

/// The names that the columns of coordinates go by.
Names east_names();
Names north_names();

bool is_table(const std::string& file);
bool is_workbook(const std::string& file);
/// The sheet that `layer` names, or the only one, as CSV.
std::string read_sheet(const Geometry& source);

class Table {
 public:
  /// The header is the first row with one of the `expected` names, or else the first of all.
  explicit Table(const Geometry& source, const Names& expected = {});
  Table(std::string text, const std::string& file, const Names& expected);

  /// The column with one of these lower-case names, or -1. A unit may follow the name, if it is Throng's own.
  [[nodiscard]] int column(const Names& names) const;
  /// In lower case.
  [[nodiscard]] const Names& header() const { return header_; }
  /// Moves to the next row that is not empty. False at the end.
  bool next();

  /// Empty if the column is -1.
  [[nodiscard]] std::string text(int column) const;
  /// Nothing if the field is empty; an error if it is not a number.
  [[nodiscard]] std::optional<double> number(int column);
  /// The current row, or the header before the first.
  [[nodiscard]] const Origin& origin() const { return origin_; }

  /// The header and all rows from here on, as plain CSV.
  [[nodiscard]] std::string rest_as_csv();

 private:
  void find_header(const Names& expected);
  std::string read_field();
  bool read_row();

  std::string text_;
  std::size_t at_ = 0;
  int line_ = 1;
  char delimiter_ = ',';
  char decimal_mark_ = 0;  ///< Once one has been met.
  Origin origin_;
  Names header_, row_;
};

/// A row of CSV with every field in quotes.
std::string quoted_row(const Names& fields);

}  // namespace throng
