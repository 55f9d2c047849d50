// Writes a scenario as TOML, in the order in which its keys are declared.
#include <fmt/format.h>

#include "scenario/spec/keys.hpp"
#include "scenario/toml/values.hpp"

namespace throng {
namespace {

/// The keys that a TomlWriter writes. Geometries and zones are in every selection.
enum class Selection { all, world, geometry };

class TomlWriter final : public KeyVisitor {
 public:
  TomlWriter(std::string prefix, Selection selection) : prefix_(std::move(prefix)), selection_(selection) {}

  [[nodiscard]] std::string toml() const { return values_ + tables_; }

  using KeyVisitor::integer;
  using KeyVisitor::number;
  using KeyVisitor::quantity;
  void number(Key key, std::optional<double>& value, Range /*range*/) override {
    if (value) put(key, fmt::format("{}", *value));
  }
  void integer(Key key, std::optional<std::int64_t>& value, Range /*range*/) override {
    if (value) put(key, fmt::format("{}", *value));
  }
  void numbers(Key key, std::vector<double>& values, Range /*range*/) override {
    if (!values.empty()) put(key, as_toml(values));
  }
  void texts(Key key, std::vector<std::string>& values) override { put(key, as_toml(values)); }
  void flag(Key key, bool& value) override { put(key, value ? "true" : "false"); }
  void choice(Key key, std::string& value, const std::vector<std::string>& /*choices*/) override {
    put(key, in_quotes(value));
  }
  void quantity(Key key, std::optional<Quantity>& value, Range /*range*/) override {
    if (value) put(key, as_toml(*value));
  }
  void geometry(Key key, Geometry& value) override {
    if (value.given()) append(key.name, as_toml(value));
  }
  void zone(Key key, Zone& value) override {
    geometry(key, value.area);
    append("floor", in_quotes(value.floor));
  }
  void table(Key key, bool /*optional*/, bool exists, const Body& body) override {
    if (exists) nest(key, "[" + prefix_ + key.name + "]", body);
  }
  void array(Key key, std::size_t count, const std::function<void(KeyVisitor&, std::size_t)>& body) override {
    for (std::size_t index = 0; index < count; ++index) {
      nest(key, "[[" + prefix_ + key.name + "]]", [&](KeyVisitor& inner) { body(inner, index); });
    }
  }

 private:
  [[nodiscard]] bool selects(Key key) const {
    return selection_ == Selection::all || (selection_ == Selection::world && key.affects_world);
  }
  void append(const char* name, const std::string& value) {
    values_ += fmt::format("{} = {}\n", name, value);
  }
  void put(Key key, const std::string& value) {
    if (selects(key)) append(key.name, value);
  }
  void nest(Key key, const std::string& heading, const Body& body) {
    TomlWriter inner(prefix_ + key.name + ".", selects(key) ? selection_ : Selection::geometry);
    body(inner);
    if (selects(key) || !inner.toml().empty()) tables_ += "\n" + heading + "\n" + inner.toml();
  }

  std::string prefix_, values_, tables_;
  Selection selection_;
};

std::string write_selection(ScenarioSpec scenario, Selection selection) {
  scenario.model_revision = latest_model_revision;
  TomlWriter writer("", selection);
  describe(writer, scenario);
  return writer.toml();
}

}  // namespace

std::string write_scenario(const ScenarioSpec& scenario) { return write_selection(scenario, Selection::all); }

std::string write_world_keys(const ScenarioSpec& scenario) {
  return write_selection(scenario, Selection::world);
}

}  // namespace throng
