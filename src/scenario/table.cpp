#include "scenario/table.hpp"

#include <algorithm>

#include "scenario/text.hpp"

namespace throng {
namespace {

char delimiter_of(std::string_view text) {
  text = trim(text);
  const std::string_view header = text.substr(0, text.find('\n'));
  return std::ranges::max({',', ';', '\t'}, {}, [&](char mark) { return std::ranges::count(header, mark); });
}

}  // namespace

Table::Table(const std::filesystem::path& path, const Origin& named_at)
    : text_(read_text(path, named_at)), delimiter_(delimiter_of(text_)), origin_{path.string(), 1} {
  if (!read_row()) origin_.fail("the file is empty. It needs a header and at least one row.");
  for (const std::string& name : row_) header_.push_back(lower_case(name));
}

int Table::column(const std::vector<std::string>& names) const {
  for (const std::string& name : names) {
    const auto count = std::ranges::count(header_, name);
    if (count > 1) origin_.fail("{} columns are called '{}'. Keep one.", count, name);
    if (count == 1) return static_cast<int>(std::ranges::find(header_, name) - header_.begin());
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

std::optional<double> Table::number(int column) const {
  std::string field = text(column);
  if (field.empty()) return std::nullopt;
  if (delimiter_ != ',') std::ranges::replace(field, ',', '.');
  const std::optional<double> value = parse_number(field);
  if (!value)
    origin_.fail("'{}' in column '{}' is not a number. Write one like 12.5.", text(column), header_[column]);
  return value;
}

}  // namespace throng
