// Formats declared keys as Markdown tables. Some keys, such as a model's name or a preset, decide which later
// keys exist and what their defaults are. Those are found by trying every option of every key.
#include <fmt/format.h>

#include "scenario/reference/reference.hpp"

namespace throng {
namespace {

/// A table's keys under one combination of the choices that matter to it.
struct TableVariant {
  std::vector<KeyChoice> choices;
  std::vector<KeyRow> rows;
};

using Variants = std::vector<const TableVariant*>;

bool is_same_key(const KeyRow& one, const KeyRow& other) {
  return std::tie(one.name, one.type, one.unit, one.range, one.meaning) ==
         std::tie(other.name, other.type, other.unit, other.range, other.meaning);
}

bool is_same_row(const KeyRow& one, const KeyRow& other) {
  return is_same_key(one, other) && one.default_value == other.default_value;
}

const KeyRow* find_key(const std::vector<KeyRow>& rows, const KeyRow& key) {
  const auto found = std::ranges::find_if(rows, [&](const KeyRow& row) { return is_same_key(row, key); });
  return found == rows.end() ? nullptr : &*found;
}

/// Searches depth first. It branches on the first key, from `first_row` on, whose options change the table.
std::vector<TableVariant> find_variants(const Declaration& declare, const std::string& path,
                                        const std::vector<KeyChoice>& choices, std::size_t first_row) {
  const auto rows_under = [&](const std::vector<KeyChoice>& made) {
    const std::vector<KeyTable> tables = record_keys(declare, path, made);
    return std::ranges::find(tables, path, &KeyTable::path)->rows;
  };
  const std::vector<KeyRow> rows = rows_under(choices);
  for (std::size_t index = first_row; index < rows.size(); ++index) {
    const auto with = [&](const std::string& option) {
      std::vector<KeyChoice> more = choices;
      more.push_back({rows[index].name, option});
      return more;
    };
    const auto changes_nothing = [&](const std::string& option) {
      return std::ranges::equal(rows_under(with(option)), rows, is_same_row);
    };
    if (std::ranges::all_of(rows[index].options, changes_nothing)) continue;
    std::vector<TableVariant> variants;
    for (const std::string& option : rows[index].options)
      std::ranges::move(find_variants(declare, path, with(option), index + 1), std::back_inserter(variants));
    return variants;
  }
  return {{choices, rows}};
}

/// Names `some` of `all` variants, as in "`strategy` 1, 4": by one choice if it selects exactly those, and
/// otherwise by the last choice of each.
std::string condition_of(const Variants& some, const Variants& all) {
  for (const KeyChoice& choice : some[0]->choices) {
    const auto selects_exactly = [&](const TableVariant* variant) {
      return std::ranges::count(variant->choices, choice) == std::ranges::count(some, variant);
    };
    if (std::ranges::all_of(all, selects_exactly)) return fmt::format("`{}` {}", choice.key, choice.option);
  }
  std::string text;
  std::string previous_key;
  for (const TableVariant* variant : some) {
    const auto& [key, option] = variant->choices.back();
    text += key == previous_key ? ", " + option
                                : fmt::format("{}`{}` {}", text.empty() ? "" : " or ", key, option);
    previous_key = key;
  }
  return text;
}

/// `owners` are the variants that have the key.
std::string defaults_of(const KeyRow& key, const Variants& owners) {
  std::vector<std::pair<std::string, Variants>> by_value;
  for (const TableVariant* variant : owners) {
    const std::string& value = find_key(variant->rows, key)->default_value;
    const auto known = std::ranges::find(by_value, value, &std::pair<std::string, Variants>::first);
    (known != by_value.end() ? *known : by_value.emplace_back(value, Variants{})).second.push_back(variant);
  }
  if (by_value.size() == 1) return by_value[0].first;
  std::vector<std::string> lines;
  for (const auto& [value, variants] : by_value)
    lines.push_back(fmt::format("{} with {}", value, condition_of(variants, owners)));
  return fmt::format("{}", fmt::join(lines, "<br>"));
}

std::string markdown_row(const KeyRow& key, const Variants& variants) {
  Variants owners;
  std::ranges::copy_if(variants, std::back_inserter(owners),
                       [&](const TableVariant* variant) { return find_key(variant->rows, key) != nullptr; });
  const std::string only =
      owners == variants ? "" : fmt::format(" Only with {}.", condition_of(owners, variants));
  return fmt::format("| `{}` | {} | {} | {} | {} | {}{} |\n", key.name, key.type, defaults_of(key, owners),
                     key.unit, key.range, key.meaning, only);
}

constexpr const char* markdown_header =
    "| Key | Type | Default | Unit | Range or choices | Meaning |\n|---|---|---|---|---|---|\n";

/// Lists each key of the variants once, except for those in `listed`.
std::string markdown_table(const Variants& variants, std::vector<KeyRow> listed = {}) {
  std::string text = markdown_header;
  for (const TableVariant* variant : variants) {
    for (const KeyRow& key : variant->rows) {
      if (find_key(listed, key) == nullptr) text += markdown_row(listed.emplace_back(key), variants);
    }
  }
  return text;
}

/// Whether the first choice replaces keys, as a model's name does, rather than only adding keys or changing
/// defaults.
bool first_choice_replaces_keys(const Variants& variants) {
  return std::ranges::any_of(variants, [&](const TableVariant* other) {
    const auto is_missing = [&](const KeyRow& key) { return find_key(other->rows, key) == nullptr; };
    return std::ranges::any_of(variants[0]->rows, is_missing) && other->choices[0] != variants[0]->choices[0];
  });
}

/// Lists the keys up to the first choice, and then gives each of its options a table of its own.
std::string markdown_by_first_choice(const Variants& variants, const std::string& path) {
  const std::vector<KeyRow>& rows = variants[0]->rows;
  const TableVariant shared{
      {}, {rows.begin(), std::ranges::find(rows, variants[0]->choices[0].key, &KeyRow::name) + 1}};
  std::string text = markdown_table({&shared});
  for (auto first = variants.begin(); first != variants.end();) {
    const KeyChoice& choice = (*first)->choices[0];
    const auto end = std::find_if(first, variants.end(),
                                  [&](const TableVariant* variant) { return variant->choices[0] != choice; });
    text += fmt::format("\n#### `{}.{} = \"{}\"`\n\n{}", path, choice.key, choice.option,
                        markdown_table({first, end}, shared.rows));
    first = end;
  }
  return text;
}

}  // namespace

std::string markdown_of_keys(const Declaration& declare) {
  std::string text;
  for (const KeyTable& table : record_keys(declare)) {
    if (!table.path.empty())
      text += fmt::format("\n### `{}`\n\n{}\n",
                          table.is_array ? "[[" + table.path + "]]" : "[" + table.path + "]", table.meaning);
    const std::vector<TableVariant> found = find_variants(declare, table.path, {}, 0);
    Variants variants;
    for (const TableVariant& variant : found) variants.push_back(&variant);
    text += "\n" + (first_choice_replaces_keys(variants) ? markdown_by_first_choice(variants, table.path)
                                                         : markdown_table(variants));
  }
  return text;
}

}  // namespace throng
