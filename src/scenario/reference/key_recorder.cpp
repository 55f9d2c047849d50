#include "scenario/reference/key_recorder.hpp"

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

#include "scenario/toml/values.hpp"

namespace throng {
namespace {

std::string as_code(const std::string& text) { return "`" + text + "`"; }

/// Writes large limits with a short exponent, as in 1e7.
std::string limit_text(double limit) {
  const std::string text = fmt::format("{:g}", limit);
  const std::size_t exponent = text.find("e+");
  return exponent == std::string::npos
             ? text
             : fmt::format("{}e{}", text.substr(0, exponent), std::stoi(text.substr(exponent + 2)));
}

class KeyRecorder final : public KeyVisitor {
 public:
  KeyRecorder(const std::string& chosen_path, const std::vector<KeyChoice>& choices)
      : chosen_path_(chosen_path), choices_(choices) {}

  /// Defaults that depend on earlier keys are set only for a visitor that reads.
  [[nodiscard]] bool reading() const override { return true; }

  void number(Key key, std::optional<double>& value, Range range) override {
    // A default outside the range is a marker for "not given".
    const bool has_default = value && *value >= range.low && *value <= range.high;
    add_numeric(key, "number", has_default ? fmt::format("{}", *value) : "", range);
  }
  void integer(Key key, std::optional<std::int64_t>& value, Range range) override {
    constexpr double most_options = 10;
    KeyRow& row = add_numeric(key, "integer", value ? std::to_string(*value) : "", range);
    if (range.high - range.low >= most_options) return;
    for (auto option = static_cast<int>(range.low); option <= range.high; ++option)
      row.options.push_back(std::to_string(option));
    if (const std::string* option = chosen(key)) value = std::stoi(*option);
  }
  void numbers(Key key, std::vector<double>& values, Range range) override {
    add_numeric(key, "list of numbers", values.empty() ? "" : as_toml(values), range);
  }
  void quantity(Key key, std::optional<Quantity>& value, Range range) override {
    add_numeric(key, takes_named_speeds(key) ? "quantity, or named speed" : "quantity",
                value ? as_toml(*value) : "", range);
  }
  void texts(Key key, std::vector<std::string>& values) override {
    add(key, "list of texts", values.empty() ? "" : as_toml(values));
  }
  void flag(Key key, bool& value) override { add(key, "boolean", value ? "true" : "false"); }
  void choice(Key key, std::string& value, const std::vector<std::string>& choices) override {
    KeyRow& row = add(key, choices.empty() ? "text" : "choice", value.empty() ? "" : in_quotes(value));
    row.options = choices;
    for (const std::string& option : choices) row.range += (row.range.empty() ? "" : ", ") + as_code(option);
    if (const std::string* option = chosen(key)) value = *option;
  }
  void geometry(Key key, Geometry& /*value*/) override { add(key, "geometry", ""); }
  void table(Key key, bool /*optional*/, bool /*exists*/, const Body& body) override {
    enter(key, false, body);
  }
  void array(Key key, std::size_t /*count*/,
             const std::function<void(KeyVisitor&, std::size_t)>& body) override {
    enter(key, true, [&](KeyVisitor& keys) { body(keys, 0); });
  }
  void retired(const std::vector<const char*>& names, const char* advice) override {
    for (const char* name : names)
      add({name, "", "", "not used"}, "retired", "").meaning = retired_meaning(advice);
  }

  std::vector<KeyTable> tables{1};

 private:
  [[nodiscard]] std::string path_of(Key key) const {
    return current_ == 0 ? key.name : tables[current_].path + "." + key.name;
  }

  [[nodiscard]] const std::string* chosen(Key key) const {
    const auto found = std::ranges::find(choices_, key.name, &KeyChoice::key);
    return tables[current_].path == chosen_path_ && found != choices_.end() ? &found->option : nullptr;
  }

  /// A table that is declared twice gets the keys of both declarations.
  void enter(Key key, bool is_array, const Body& body) {
    const std::string path = path_of(key);
    const std::size_t index = std::ranges::find(tables, path, &KeyTable::path) - tables.begin();
    if (index == tables.size())
      tables.push_back({.path = path, .meaning = key.meaning, .is_array = is_array, .rows = {}});
    const std::size_t outer = std::exchange(current_, index);
    body(*this);
    current_ = outer;
  }

  /// `default_value` is TOML, or empty if the key has none.
  KeyRow& add(Key key, const char* type, const std::string& default_value) {
    if (default_value.empty() && *key.if_absent == '\0')
      throw std::logic_error(
          fmt::format("the key '{}' has no default, so its Key needs `if_absent`", path_of(key)));
    return tables[current_].rows.emplace_back(
        KeyRow{.name = key.name,
               .type = type,
               .default_value = default_value.empty() ? key.if_absent : as_code(default_value),
               .unit = key.unit,
               .range = {},
               .meaning = key.meaning,
               .options = {}});
  }

  KeyRow& add_numeric(Key key, const char* type, const std::string& default_value, Range range) {
    if (*key.unit == '\0')
      throw std::logic_error(fmt::format("the key '{}' is numeric, so its Key needs a `unit`", path_of(key)));
    KeyRow& row = add(key, type, default_value);
    row.range = limit_text(range.low) + " to " + limit_text(range.high);
    return row;
  }

  const std::string& chosen_path_;
  const std::vector<KeyChoice>& choices_;
  std::size_t current_ = 0;  ///< The index of the table that is being declared.
};

}  // namespace

std::vector<KeyTable> record_keys(const Declaration& declare, const std::string& path,
                                  const std::vector<KeyChoice>& choices) {
  KeyRecorder recorder(path, choices);
  declare(recorder);
  return std::move(recorder.tables);
}

}  // namespace throng
