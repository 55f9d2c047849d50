// Applies the overrides that `--set KEY=VALUE` gives to a parsed TOML file.
#include <fmt/format.h>

#include <sstream>

#include "io/text.hpp"
#include "scenario/toml/toml_reader.hpp"

namespace throng {
namespace {

/// Removes `name.` from the front of `key`, and returns the table of that name. The name may be left out if
/// there is only one table.
toml::table& pick_table(toml::array& tables, std::string_view& key, const Origin& origin) {
  std::vector<std::string> names;
  toml::table* found = nullptr;
  std::size_t longest = 0;
  for (toml::node& item : tables) {
    const std::string name = (*item.as_table())["name"].value_or(std::to_string(names.size() + 1));
    names.push_back(name);
    if (!key.starts_with(name + ".") || name.size() + 1 < longest) continue;
    found = item.as_table();
    longest = name.size() + 1;
  }
  key.remove_prefix(longest);
  if (found != nullptr) return *found;
  const std::string_view inner = key.substr(0, key.find('.'));
  if (tables.size() == 1 && (inner == key || inner == "groups" || inner == "drive" || inner == "route" ||
                             tables.front().as_table()->contains(inner)))
    return *tables.front().as_table();
  origin.fail("'{}' does not start with a table's name. Use one of: {}.", key, fmt::join(names, ", "));
}

/// Returns a table with the single key `value`. Text that is not valid TOML becomes a string, so that a shell
/// needs no second pair of quotes.
toml::table parse_value(std::string_view text, const Origin& origin) {
  try {
    toml::table parsed = toml::parse(fmt::format("value = {}", text), origin.file);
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
    table = node.is_table() ? node.as_table() : &pick_table(*node.as_array(), key, origin);
  }
  toml::table parsed = parse_value(trim(std::string_view(assignment).substr(equals + 1)), origin);
  parsed.get("value")->visit([&](auto& value) { table->insert_or_assign(key, std::move(value)); });
}

}  // namespace throng
