// Applies the overrides that `--set KEY=VALUE` gives to a parsed TOML file.
#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "io/text.hpp"
#include "scenario/toml/toml_reader.hpp"

namespace throng {
namespace {

/// Returns the name that results give to a table that has none.
std::string default_name(std::string_view array, std::size_t index, std::size_t count) {
  const std::string_view stem = array == "population" ? "people" : array;
  return count == 1 ? std::string(stem) : fmt::format("{}-{}", stem, index + 1);
}

/// Removes `name.` from the front of `key`, and returns the table of that name. A table without one goes by
/// its number, or by its name in results. The name may be left out if there is only one table.
toml::table& pick_table(std::string_view array, toml::array& tables, std::string_view& key,
                        const Origin& origin) {
  std::vector<std::string> names;
  toml::table* found = nullptr;
  std::size_t longest = 0;
  for (toml::node& item : tables) {
    const std::optional<std::string> own = (*item.as_table())["name"].value<std::string>();
    const std::string in_results = own.value_or(default_name(array, names.size(), tables.size()));
    names.push_back(own.value_or(std::to_string(names.size() + 1)));
    for (const std::string& name : {names.back(), in_results}) {
      if (!key.starts_with(name + ".") || name.size() + 1 < longest) continue;
      found = item.as_table();
      longest = name.size() + 1;
    }
  }
  key.remove_prefix(longest);
  if (found != nullptr) return *found;
  const std::string_view inner = key.substr(0, key.find('.'));
  const auto inner_tables = {"groups", "drive", "route", "fields"};
  if (tables.size() == 1 && (inner == key || std::ranges::count(inner_tables, inner) > 0 ||
                             tables.front().as_table()->contains(inner)))
    return *tables.front().as_table();
  origin.fail("'{}' does not start with a table's name. Use one of: {}.", key, fmt::join(names, ", "));
}

/// TOML wants a digit on each side of a decimal point. This supplies the zero in numbers like .5 and 5.
std::string with_zeros(std::string_view text) {
  const auto is_digit = [&](std::size_t at) {
    return at < text.size() && text[at] >= '0' && text[at] <= '9';
  };
  const std::size_t point = text.find('.');
  std::string number(text);
  if (point == std::string_view::npos || !parse_number(text)) return number;
  if (!is_digit(point + 1)) number.insert(point + 1, "0");
  if (point == 0 || !is_digit(point - 1)) number.insert(point, "0");
  return number;
}

/// Returns a table with the single key `value`. Text that is not valid TOML becomes a string, so that a shell
/// needs no second pair of quotes.
toml::table parse_value(std::string_view text, const Origin& origin) {
  try {
    toml::table parsed = toml::parse(fmt::format("value = {}", with_zeros(text)), origin.file);
    if (parsed.size() == 1) return parsed;
  } catch (const toml::parse_error& error) {
    if (text.starts_with('{') || text.starts_with('['))
      origin.fail("{}. Write it as in TOML.", error.description());
  }
  try {
    std::ostringstream quoted;
    quoted << "value = " << toml::value<std::string>(std::string(text));
    return toml::parse(quoted.str(), origin.file);
  } catch (const toml::parse_error& error) {
    origin.fail("{}. Give the value as UTF-8 text.", error.description());
  }
}

}  // namespace

void apply_override(toml::table& root, const std::string& assignment) {
  const Origin origin{"--set " + assignment};
  check_nesting(assignment, {"--set"});
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) origin.fail("there is no '='. Write KEY=VALUE, like time.limit=600.");
  std::string_view key = trim(std::string_view(assignment).substr(0, equals));
  toml::table* table = &root;
  for (std::size_t dot = key.find('.'); dot != std::string_view::npos; dot = key.find('.')) {
    const std::string name(key.substr(0, dot));
    key.remove_prefix(dot + 1);
    if (!table->contains(name)) table->insert(name, std::move(*parse_value("{}", origin).get("value")));
    toml::node& node = *table->get(name);
    if (!node.is_table() && !node.is_array_of_tables())
      origin.fail("'{}' is not a table. Set it as a whole.", name);
    table = node.is_table() ? node.as_table() : &pick_table(name, *node.as_array(), key, origin);
  }
  toml::table parsed = parse_value(trim(std::string_view(assignment).substr(equals + 1)), origin);
  parsed.get("value")->visit([&](auto& value) { table->insert_or_assign(key, std::move(value)); });
}

}  // namespace throng
