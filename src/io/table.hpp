// Reads users' tables: delimited text such as CSV, or a sheet of a workbook.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/geometry.hpp"
#include "io/table_header.hpp"

namespace throng {

/// These return the column names that are accepted for x and for y.
Names east_names();
Names north_names();

bool is_table(const std::string& file);
bool is_workbook(const std::string& file);
/// Returns as CSV the sheet that `source.layer` names, or the only sheet.
std::string read_sheet(const Geometry& source);

class Table {
 public:
  /// The header is the first row that has one of the `expected` names, or else the file's first row. A row
  /// of units right below or above it gives the units of the columns.
  explicit Table(const Geometry& source, const Names& expected = {});
  Table(std::string text, const std::string& file, const Names& expected);

  /// Returns the column with one of these lower-case names, or -1. See `TableHeader::find`.
  int column(const Names& names, Dimension dimension = Dimension::none);
  /// Returns the metres in the unit that the columns x and y state, or nothing for none and for degrees.
  [[nodiscard]] std::optional<double> coordinate_unit(int x, int y) const;
  /// Returns the column names in lower case.
  [[nodiscard]] const Names& header() const { return header_.names(); }
  [[nodiscard]] TableHeader& headings() { return header_; }
  /// From now on, `next` skips rows of totals. Each row of data has numbers in the `required` columns, and
  /// `summed`, unless it is -1, is a column whose total may stand without a label.
  void pass_over_totals(std::vector<int> required, int summed);
  /// Returns a note for each kind of row that was passed over.
  [[nodiscard]] Names notes() const;
  /// Moves to the next row that is not empty. Returns false at the end.
  bool next();

  /// Returns a field of the current row, or "" if the column is -1.
  [[nodiscard]] std::string text(int column) const;
  /// Returns nothing for an empty field, and fails for one that is not a number. All but coordinates
  /// are converted to metres and seconds.
  [[nodiscard]] std::optional<double> number(int column);
  /// Returns the file and line of the current row, or of the header before the first `next`.
  [[nodiscard]] const Origin& origin() const { return origin_; }

  /// Returns the header and all remaining rows as standard CSV. A column `width` is converted to metres.
  [[nodiscard]] std::string rest_as_csv();

 private:
  /// The sums of one column, over all rows of data and over those since the last row of totals.
  struct Sums {
    double all = 0, part = 0;
  };

  /// Returns where the last line before the header starts.
  std::size_t find_header(const Names& expected);
  Names read_units_at(std::size_t at, int line);
  [[nodiscard]] bool is_row_of_totals() const;
  void add_to_sums(int column);
  [[nodiscard]] bool adds_up(int column) const;
  std::string read_field();
  bool read_row();

  std::string text_;
  std::size_t at_ = 0;
  int line_ = 1;
  char delimiter_ = ',';
  char decimal_mark_ = 0;  ///< The decimal separator, or 0 until a number has shown it.
  Origin origin_;
  TableHeader header_;
  Names row_;
  std::vector<int> coordinates_, required_;
  int summed_ = -1;
  std::vector<Sums> sums_;
  int units_line_ = 0, data_rows_ = 0;
  std::vector<int> totals_lines_;
};

/// Returns a line of CSV with every field in quotes.
std::string quoted_row(const Names& fields);

}  // namespace throng
