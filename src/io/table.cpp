#include "io/table.hpp"

#include <algorithm>

#include "io/text.hpp"

namespace throng {
namespace {

char delimiter_of(std::string_view line) {
  return std::ranges::max({',', ';', '\t', '|'}, {},
                          [&](char mark) { return std::ranges::count(line, mark); });
}

/// Splits a heading such as "speed (m/s)" or "x [m]".
std::pair<std::string_view, std::string_view> name_and_unit(std::string_view heading) {
  const std::size_t bracket = heading.find_first_of("([");
  if (bracket == std::string_view::npos || !(heading.ends_with(')') || heading.ends_with(']')))
    return {heading, {}};
  return {trim(heading.substr(0, bracket)), trim(heading.substr(bracket + 1, heading.size() - bracket - 2))};
}

bool is_native_unit(std::string_view unit) {
  const std::string_view own[] = {"", "m", "s", "m/s", "deg", "°", "1/m2", "1/m²"};
  return std::ranges::count(own, unit) > 0;
}

bool has_any_heading(std::string_view line, const Names& expected) {
  const char delimiter = delimiter_of(line);
  for (std::size_t at = 0, end = 0; at < line.size(); at = end + 1) {
    end = std::min(line.find(delimiter, at), line.size());
    std::string field = lower_case(line.substr(at, end - at));
    std::erase(field, '"');
    if (std::ranges::count(expected, name_and_unit(trim(field)).first) > 0) return true;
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
  find_header(expected);
  const std::string_view rest = trim(std::string_view(text_).substr(at_));
  delimiter_ = delimiter_of(rest.substr(0, rest.find('\n')));
  if (!read_row()) origin_.fail("the file is empty. It needs a header and at least one row.");
  for (const std::string& name : row_) header_.push_back(lower_case(name));
}

void Table::find_header(const Names& expected) {
  constexpr int most_title_lines = 50;
  std::size_t at = 0;
  for (int line = 1; line <= most_title_lines && at < text_.size(); ++line) {
    const std::size_t end = std::min(text_.find('\n', at), text_.size());
    if (has_any_heading(std::string_view(text_).substr(at, end - at), expected)) {
      std::tie(at_, line_) = std::tie(at, line);
      return;
    }
    at = end + 1;
  }
}

int Table::column(const Names& names) const {
  for (const std::string& name : names) {
    const auto has_name = [&](const std::string& heading) {
      return heading == name || name_and_unit(heading).first == name;
    };
    const auto exact = std::ranges::count(header_, name);
    const auto count = exact > 0 ? exact : std::ranges::count_if(header_, has_name);
    if (count > 1) origin_.fail("{} columns are called '{}'. Keep one.", count, name);
    if (count == 0) continue;
    const auto found = exact > 0 ? std::ranges::find(header_, name) : std::ranges::find_if(header_, has_name);
    if (exact == 0 && !is_native_unit(name_and_unit(*found).second))
      origin_.fail("the column '{}' has another unit than metres and seconds. Convert it, and call it '{}'.",
                   *found, name);
    return static_cast<int>(found - header_.begin());
  }
  return -1;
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
  if (!read_row()) return false;
  while (row_.size() > header_.size() && row_.back().empty()) row_.pop_back();
  if (row_.size() != header_.size()) {
    origin_.fail(
        "this row has {} fields and the header has {}. Make them match; decimal commas need semicolons "
        "between the fields.",
        row_.size(), header_.size());
  }
  return true;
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
                 header_[column]);
  if (mark != 0 && !ambiguous) decimal_mark_ = mark;
  std::ranges::replace(field, ',', '.');
  const std::optional<double> value = parse_number(field);
  if (!value)
    origin_.fail("'{}' in column '{}' is not a number. Write one like 12.5.", text(column), header_[column]);
  return value;
}

std::string Table::rest_as_csv() {
  const auto plain = [&](Names fields) {
    while (fields.size() > header_.size() && fields.back().empty()) fields.pop_back();
    if (fields.size() > header_.size())
      origin_.fail(
          "this row has {} fields and the header has {}. Put quotes round those with a '{}' in them.",
          fields.size(), header_.size(), delimiter_);
    fields.resize(header_.size() + 1);  // GDAL does not recognise a CSV file of one column.
    return quoted_row(fields);
  };
  std::string csv = plain(header_);
  while (read_row()) csv += plain(row_);
  return csv;
}

}  // namespace throng
