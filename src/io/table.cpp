#include "io/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "io/text.hpp"

namespace throng {
namespace {

char delimiter_of(std::string_view line) {
  return std::ranges::max({',', ';', '\t', '|'}, {},
                          [&](char mark) { return std::ranges::count(line, mark); });
}

/// Reads a number with either decimal mark. `Table::number` is the strict reader.
std::optional<double> loose_number(std::string field) {
  std::ranges::replace(field, ',', '.');
  return parse_number(field);
}

/// Whether a field has a word such as "Total", as in "Grand total:" or "Sum of floor 1".
bool names_a_total(const std::string& field) {
  constexpr std::string_view labels[] = {"total",     "totals", "subtotal", "sum",    "summe", "gesamt",
                                         "insgesamt", "totale", "totaal",   "totalt", "suma",  "soma",
                                         "somme",     "summa",  "razem",    "celkem", "mean",  "average",
                                         "合計",      "小計",   "合计",     "Итого"};
  const std::string text = lower_case(field);
  for (std::size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    end = std::min(text.find_first_of(" :(-_.", at), text.size());
    if (std::ranges::count(labels, std::string_view(text).substr(at, end - at)) > 0) return true;
  }
  return false;
}

bool has_any_heading(std::string_view line, const Names& expected) {
  const char delimiter = delimiter_of(line);
  for (std::size_t at = 0, end = 0; at < line.size(); at = end + 1) {
    end = std::min(line.find(delimiter, at), line.size());
    std::string field = lower_case(line.substr(at, end - at));
    std::erase(field, '"');
    const auto is_named = [heading = std::string(trim(field))](const std::string& name) {
      return is_heading_of(heading, name);
    };
    if (std::ranges::any_of(expected, is_named)) return true;
  }
  return false;
}

}  // namespace

Names east_names() {
  return {"x", "lon", "longitude", "lng", "easting", "long", "east", "point_x", "xcoord", "x_coord"};
}
Names north_names() { return {"y", "lat", "latitude", "northing", "north", "point_y", "ycoord", "y_coord"}; }

bool is_table(const std::string& file) {
  const std::string name = lower_case(file);
  return name.ends_with(".csv") || name.ends_with(".tsv") || name.ends_with(".txt") || is_workbook(name);
}

std::string quoted_row(const Names& fields) {
  std::string row;
  for (const std::string& field : fields) {
    row += row.empty() ? "\"" : ",\"";
    for (const char letter : field) row.append(letter == '"' ? 2 : 1, letter);
    row += '"';
  }
  return row + '\n';
}

Table::Table(const Geometry& source, const Names& expected)
    : Table(is_workbook(source.file) ? read_sheet(source) : read_text(source.file, source.origin),
            source.file, expected) {}

Table::Table(std::string text, const std::string& file, const Names& expected)
    : text_(std::move(text)), origin_{file, 1} {
  const std::size_t above = find_header(expected);
  const std::size_t header_at = at_;
  const std::string_view rest = trim(std::string_view(text_).substr(at_));
  delimiter_ = delimiter_of(rest.substr(0, rest.find('\n')));
  if (!read_row()) origin_.fail("the file is empty. It needs a header and at least one row.");
  const Names headings = row_;
  const Origin header_origin = origin_;
  const std::pair below{at_, line_};
  Names units = read_units_at(at_, line_);
  if (units.empty()) {
    // A title may have a quotation mark that is never closed.
    if (above < header_at && text_.find('"', above) >= header_at)
      units = read_units_at(above, header_origin.line - 1);
    if (units.size() != headings.size()) std::tie(units, units_line_) = std::pair(Names(), 0);
    std::tie(at_, line_) = below;
  }
  origin_ = header_origin;
  header_ = TableHeader(headings, std::move(units), origin_);
}

std::size_t Table::find_header(const Names& expected) {
  constexpr int most_title_lines = 50;
  std::size_t above = 0;
  std::size_t at = 0;
  for (int line = 1; line <= most_title_lines && at < text_.size(); ++line) {
    const std::size_t end = std::min(text_.find('\n', at), text_.size());
    if (has_any_heading(std::string_view(text_).substr(at, end - at), expected)) {
      std::tie(at_, line_) = std::tie(at, line);
      return above;
    }
    above = std::exchange(at, end + 1);
  }
  return 0;
}

/// Reads the row there, and returns it if it is one of units.
Names Table::read_units_at(std::size_t at, int line) {
  std::tie(at_, line_) = std::tie(at, line);
  if (!read_row() || !is_row_of_units(row_)) return {};
  units_line_ = origin_.line;
  return row_;
}

int Table::column(const Names& names, Dimension dimension) {
  const int found = header_.find(names, dimension);
  if (dimension == Dimension::coordinate) coordinates_.push_back(found);
  return found;
}

std::optional<double> Table::coordinate_unit(int x, int y) const {
  const std::optional<double> east = header_.unit_of(x);
  const std::optional<double> north = header_.unit_of(y);
  const auto needs_scaling = [](std::optional<double> unit) {
    return unit && unit != 1 && unit != in_degrees;
  };
  if (east != north && ((east && north) || needs_scaling(east) || needs_scaling(north)))
    origin_.fail("the columns '{}' and '{}' do not state the same unit. Give both one.", header()[x],
                 header()[y]);
  return east == in_degrees ? std::nullopt : east;
}

void Table::pass_over_totals(std::vector<int> required, int summed) {
  required_ = std::move(required);
  summed_ = summed;
  sums_.resize(header().size());
}

/// Whether the field is the sum or the mean of those above it, as a spreadsheet rounds it.
bool Table::adds_up(int column) const {
  const std::optional<double> value = column < 0 ? std::nullopt : loose_number(row_[column]);
  if (!value || data_rows_ == 0) return false;
  const auto [all, part] = sums_[column];
  return std::ranges::any_of(std::array{all, part, all / data_rows_},
                             [&](double total) { return std::abs(*value - total) < 0.051; });
}

/// A label alone is not enough, since a person may be at a place called "Total".
bool Table::is_row_of_totals() const {
  if (required_.empty()) return false;
  const auto is_empty = [&](int column) { return row_[column].empty(); };
  if (std::ranges::all_of(required_, is_empty) && adds_up(summed_)) return true;
  if (std::ranges::none_of(row_, names_a_total)) return false;
  const auto is_no_number = [&](int column) { return !loose_number(row_[column]); };
  return std::ranges::any_of(required_, is_no_number) ||
         std::ranges::all_of(required_, [&](int column) { return adds_up(column); });
}

Names Table::notes() const {
  Names notes;
  if (units_line_ > 0)
    notes.push_back(
        fmt::format("{}:{}: this row of units is passed over as data, and gives the columns' units.",
                    origin_.file, units_line_));
  if (!totals_lines_.empty())
    notes.push_back(fmt::format(
        "{}:{}: this row of totals is passed over{}.", origin_.file, totals_lines_[0],
        totals_lines_.size() > 1 ? fmt::format(", and so are {} more", totals_lines_.size() - 1) : ""));
  return notes;
}

std::string Table::read_field() {
  std::string field;
  while (at_ < text_.size() && text_[at_] == ' ') ++at_;
  bool quoted = at_ < text_.size() && text_[at_] == '"';
  if (quoted) ++at_;
  for (; at_ < text_.size() && (quoted || (text_[at_] != delimiter_ && text_[at_] != '\n')); ++at_) {
    if (text_[at_] == '\n') ++line_;
    if (!quoted || text_[at_] != '"') {
      field += text_[at_];
    } else if (at_ + 1 < text_.size() && text_[at_ + 1] == '"') {
      field += text_[at_++];
    } else {
      quoted = false;
    }
  }
  if (quoted) origin_.fail("a quotation mark is never closed. Close it, or remove it.");
  return std::string(trim(field));
}

bool Table::read_row() {
  while (at_ < text_.size()) {
    origin_.line = line_;
    row_.assign(1, read_field());
    while (at_ < text_.size() && text_[at_] == delimiter_) {
      ++at_;
      row_.push_back(read_field());
    }
    ++at_;
    ++line_;
    if (!std::ranges::all_of(row_, &std::string::empty)) return true;
  }
  return false;
}

bool Table::next() {
  const std::size_t columns = header().size();
  while (read_row()) {
    while (row_.size() > columns && row_.back().empty()) row_.pop_back();
    const std::size_t fields = row_.size();
    row_.resize(std::max(fields, columns));
    if (is_row_of_totals()) {
      totals_lines_.push_back(origin_.line);
      for (Sums& sums : sums_) sums.part = 0;
      continue;
    }
    if (fields != columns) {
      origin_.fail(
          "this row has {} fields and the header has {}. Make them match; decimal commas need semicolons "
          "between the fields.",
          fields, columns);
    }
    add_to_sums(summed_);
    for (const int column : required_) add_to_sums(column);
    ++data_rows_;
    return true;
  }
  return false;
}

void Table::add_to_sums(int column) {
  if (column < 0) return;
  const double value = loose_number(row_[column]).value_or(0);
  sums_[column] = {sums_[column].all + value, sums_[column].part + value};
}

std::string Table::text(int column) const { return column < 0 ? std::string() : row_[column]; }

std::optional<double> Table::number(int column) {
  std::string field = text(column);
  if (field.empty()) return std::nullopt;
  const std::size_t at = field.find_first_of(",.");
  const char mark = at == std::string::npos ? '\0' : field[at];
  // A mark before exactly three digits may be a thousands separator.
  const bool ambiguous = mark != 0 && field.size() == at + 4 && field[0] != '0';
  if (ambiguous && (decimal_mark_ != 0 ? mark != decimal_mark_ : mark == delimiter_))
    origin_.fail("'{}' in column '{}' may have a mark for thousands. Write all numbers like 1234.5.", field,
                 header()[column]);
  if (mark != 0 && !ambiguous) decimal_mark_ = mark;
  std::ranges::replace(field, ',', '.');
  const std::optional<double> value = parse_number(field);
  if (!value)
    origin_.fail("'{}' in column '{}' is not a number. Write one like 12.5.", text(column), header()[column]);
  return std::ranges::count(coordinates_, column) > 0 ? value : *value * header_.unit_of(column).value_or(1);
}

std::string Table::rest_as_csv() {
  const auto plain = [&](Names fields) {
    while (fields.size() > header().size() && fields.back().empty()) fields.pop_back();
    if (fields.size() > header().size())
      origin_.fail(
          "this row has {} fields and the header has {}. Put quotes round those with a '{}' in them.",
          fields.size(), header().size(), delimiter_);
    fields.resize(header().size() + 1);  // GDAL does not recognise a CSV file of one column.
    return quoted_row(fields);
  };
  const int width = column({"width"}, Dimension::length);
  Names headings = header();
  if (width >= 0) headings[width] = "width";
  std::string csv = plain(headings);
  while (read_row()) {
    const bool is_converted = width >= 0 && width < std::ssize(row_) && header_.unit_of(width);
    if (const std::optional<double> value = is_converted ? loose_number(row_[width]) : std::nullopt)
      row_[width] = fmt::to_string(*value * *header_.unit_of(width));
    csv += plain(row_);
  }
  return csv;
}

}  // namespace throng
