// The headings of a table or a layer: which column holds what, in which unit, and which nobody has read.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/origin.hpp"
#include "io/units.hpp"

namespace throng {

using Names = std::vector<std::string>;

class TableHeader {
 public:
  TableHeader() = default;
  /// `units` are those of a row of their own, and may be fewer than the headings.
  TableHeader(const Names& headings, Names units, Origin origin);

  /// Returns the column with one of these lower-case names, or -1. Its heading may end in a unit, as in
  /// "delay (min)" or "delay_min". Fails if a unit is stated that does not measure this `dimension`.
  int find(const Names& names, Dimension dimension);
  /// Returns the SI value of the unit of a column that was found, or nothing if it states none.
  [[nodiscard]] std::optional<double> unit_of(int column) const;
  /// Returns the headings in lower case.
  [[nodiscard]] const Names& names() const { return names_; }

  /// Returns the headings that were found, and then the others, as they were written.
  [[nodiscard]] std::pair<Names, Names> read_and_passed_over() const;
  /// Returns a warning for each column that was passed over and resembles one that was looked for.
  [[nodiscard]] Names near_misses() const;

 private:
  struct Search {
    std::string name;
    int column;
  };

  int claim(int column, const std::string& name, const std::string& unit, Dimension dimension);

  Names written_, names_, units_;
  Origin origin_;
  std::vector<std::optional<double>> scales_;
  std::vector<Search> searches_;
};

/// Whether a lower-case heading is this name, with or without a unit.
bool is_heading_of(const std::string& heading, const std::string& name);
/// Whether the fields are units and no data, as in the row "m, m, km/h".
bool is_row_of_units(const Names& fields);

}  // namespace throng
