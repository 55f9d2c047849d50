#include "io/table_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <sstream>

#include "io/text.hpp"

namespace throng {
namespace {

/// How a heading gives a name. Of two columns with one name, the earlier form wins.
enum class HeadingForm { bare, bracketed, suffixed, other };

/// East Asian keyboards give brackets and slashes of full width.
std::string with_plain_marks(std::string text) {
  for (const auto& [wide, plain] :
       {std::pair{"（", "("}, {"）", ")"}, {"［", "["}, {"］", "]"}, {"／", "/"}}) {
    for (std::size_t at = 0; (at = text.find(wide, at)) != std::string::npos;) text.replace(at, 3, plain);
  }
  return text;
}

std::string without_brackets(const std::string& written) {
  const std::string plain = with_plain_marks(written);
  std::string_view text = trim(plain);
  const bool is_bracketed =
      (text.starts_with('(') && text.ends_with(')')) || (text.starts_with('[') && text.ends_with(']'));
  if (is_bracketed) text = trim(text.substr(1, text.size() - 2));
  return std::string(text.starts_with("in ") || text.starts_with("in_") ? text.substr(3) : text);
}

/// Returns the form, and the unit that follows the name.
std::pair<HeadingForm, std::string> form_of(const std::string& heading, const std::string& name) {
  if (heading == name) return {HeadingForm::bare, ""};
  const std::size_t start = heading.find_first_not_of(" _-/,.", name.size());
  if (!heading.starts_with(name) || start == std::string::npos) return {HeadingForm::other, ""};
  const std::string rest = with_plain_marks(heading.substr(start));
  if ((rest[0] == '(' || rest[0] == '[') && (rest.back() == ')' || rest.back() == ']'))
    return {HeadingForm::bracketed, without_brackets(rest)};
  return {start > name.size() ? HeadingForm::suffixed : HeadingForm::other, without_brackets(rest)};
}

bool is_any_unit(const std::string& unit) {
  return std::ranges::any_of(std::array{Dimension::coordinate, Dimension::time, Dimension::speed,
                                        Dimension::density, Dimension::count},
                             [&](Dimension dimension) { return unit_value(unit, dimension).has_value(); });
}

/// Returns other words that people use for a column.
Names synonyms_of(const std::string& name) {
  if (name == "speed") return {"velocity", "v0", "vel", "pace"};
  if (name == "delay")
    return {"premovement", "premove",  "preevacuation", "preevac",
            "reaction",    "response", "wait",          "starttime"};
  if (name == "floor") return {"level", "storey", "story", "deck", "etage", "stockwerk", "planta"};
  if (name == "count")
    return {"people",   "persons", "occupants",  "headcount", "number", "num",       "n",
            "quantity", "qty",     "population", "pop",       "pax",    "occupancy", "occupantload"};
  if (name == "radius") return {"diameter", "r"};
  if (name == "exit") return {"destination", "door", "target", "goal"};
  return {};
}

bool resembles(const std::string& heading, const std::string& name) {
  std::string spaced = heading.substr(0, std::min<std::size_t>(heading.find_first_of("(["), 64));
  std::ranges::replace_if(
      spaced, [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
  Names words;
  std::istringstream stream(spaced);
  for (std::string word; stream >> word;) words.push_back(word);
  // These are words in their own right, and common in tables of people.
  if (words.empty() || words[0] == "county" || words[0] == "country" || words[0] == "seed") return false;
  std::string joined = fmt::to_string(fmt::join(words, ""));
  const std::string stem = words.size() > 1 && is_any_unit(words.back())
                               ? joined.substr(0, joined.size() - words.back().size())
                               : joined;
  const auto is_synonym = [&](const std::string& other) {
    return heading == other || stem == other || (other.size() > 6 && joined.starts_with(other));
  };
  const auto is_misspelt = [&](const std::string& word) {
    return edit_distance(word, name) <= (name.size() > 6 ? 2U : 1U);
  };
  return joined.starts_with(name) || (joined.ends_with(name) && name != "count") ||
         std::ranges::any_of(words, is_misspelt) || std::ranges::any_of(synonyms_of(name), is_synonym) ||
         (name == "count" && std::ranges::count(words, "people") + std::ranges::count(words, "persons") > 0);
}

}  // namespace

TableHeader::TableHeader(const Names& headings, Names units, Origin origin)
    : written_(headings), units_(std::move(units)), origin_(std::move(origin)), scales_(headings.size()) {
  for (const std::string& heading : headings) names_.push_back(lower_case(heading));
  units_.resize(headings.size());
  for (std::string& unit : units_) unit = without_brackets(lower_case(unit));
}

int TableHeader::find(const Names& names, Dimension dimension) {
  for (const std::string& name : names) {
    // Beside delay_max, delay_min is a minimum and not minutes.
    const bool has_maximum = std::ranges::any_of(
        names_, [&](const std::string& heading) { return form_of(heading, name).second == "max"; });
    for (const HeadingForm wanted : {HeadingForm::bare, HeadingForm::bracketed, HeadingForm::suffixed}) {
      std::vector<int> found;
      for (int column = 0; column < std::ssize(names_); ++column) {
        const auto [form, unit] = form_of(names_[column], name);
        const bool is_unit = unit_value(unit, dimension) && !(has_maximum && unit == "min");
        if (form == wanted && (form != HeadingForm::suffixed || is_unit)) found.push_back(column);
      }
      if (found.size() > 1) origin_.fail("{} columns are called '{}'. Keep one.", found.size(), name);
      if (!found.empty()) return claim(found[0], names[0], form_of(names_[found[0]], name).second, dimension);
    }
  }
  searches_.push_back({names[0], -1});
  return -1;
}

int TableHeader::claim(int column, const std::string& name, const std::string& unit, Dimension dimension) {
  searches_.push_back({name, column});
  if (dimension == Dimension::none) return column;
  for (const std::string& stated : {unit, units_[column]}) {
    if (stated.empty() || stated == "-" || stated.starts_with("unit")) continue;
    const std::optional<double> scale = unit_value(stated, dimension);
    if (!scale)
      origin_.fail("the column '{}' is in '{}', which is no unit for it that Throng knows. Use {}.",
                   written_[column], stated, usual_units(dimension));
    if (scales_[column] && scales_[column] != scale)
      origin_.fail("the column '{}' is in '{}' by the row of units. Make the two agree.", written_[column],
                   stated);
    scales_[column] = scale;
  }
  return column;
}

std::optional<double> TableHeader::unit_of(int column) const { return scales_[column]; }

std::pair<Names, Names> TableHeader::read_and_passed_over() const {
  std::pair<Names, Names> lists;
  for (int column = 0; column < std::ssize(names_); ++column) {
    const bool is_read = std::ranges::count(searches_, column, &Search::column) > 0;
    if (!names_[column].empty()) (is_read ? lists.first : lists.second).push_back(written_[column]);
  }
  return lists;
}

Names TableHeader::near_misses() const {
  Names warnings;
  for (int column = 0; column < std::ssize(names_); ++column) {
    if (std::ranges::count(searches_, column, &Search::column) > 0) continue;
    for (const auto& [name, found] : searches_) {
      if (found >= 0 && is_heading_of(names_[column], name)) {
        warnings.push_back(fmt::format("{}: the column '{}' is not read, because '{}' is. Keep one.",
                                       origin_.text(), written_[column], written_[found]));
        break;
      }
      if (found < 0 && name.size() > 1 && resembles(names_[column], name)) {
        warnings.push_back(
            fmt::format("{}: the column '{}' is not read. If it is meant as '{}', call it that.",
                        origin_.text(), written_[column], name));
        break;
      }
    }
  }
  return warnings;
}

bool is_heading_of(const std::string& heading, const std::string& name) {
  const auto [form, unit] = form_of(heading, name);
  return form < HeadingForm::suffixed || (form == HeadingForm::suffixed && is_any_unit(unit));
}

bool is_row_of_units(const Names& fields) {
  bool has_unit = false;
  for (const std::string& field : fields) {
    const bool is_unit = is_any_unit(without_brackets(lower_case(field)));
    if (!is_unit && field.find_first_of("0123456789") != std::string::npos) return false;
    has_unit = has_unit || is_unit;
  }
  return has_unit;
}

}  // namespace throng
