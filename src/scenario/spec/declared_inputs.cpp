// Finds the files and zones of a scenario by visiting its declared keys, so that no list of them is kept by
// hand.
#include <set>
#include <utility>

#include "scenario/spec/keys.hpp"

namespace throng {
namespace {

/// Visits every table that exists, and collects its geometries and zones.
class InputCollector final : public KeyVisitor {
 public:
  explicit InputCollector(ScenarioSpec scenario) { describe(*this, scenario); }

  void number(Key /*key*/, std::optional<double>& /*value*/, Range /*range*/) override {}
  void integer(Key /*key*/, std::optional<std::int64_t>& /*value*/, Range /*range*/) override {}
  void numbers(Key /*key*/, std::vector<double>& /*values*/, Range /*range*/) override {}
  void texts(Key /*key*/, std::vector<std::string>& /*values*/) override {}
  void flag(Key /*key*/, bool& /*value*/) override {}
  void choice(Key /*key*/, std::string& /*value*/, const std::vector<std::string>& /*choices*/) override {}
  void quantity(Key /*key*/, std::optional<Quantity>& /*value*/, Range /*range*/) override {}

  void geometry(Key /*key*/, Geometry& value) override {
    if (value.file.empty()) return;
    const std::vector<std::string> matches = matching_files(value.file);
    files.insert(matches.begin(), matches.end());
    if (matches.empty()) files.insert(value.file);
  }
  void zone(Key key, Zone& value) override {
    geometry(key, value.area);
    zones.emplace_back(table_, value);
  }
  void table(Key key, bool /*optional*/, bool exists, const Body& body) override {
    if (!exists) return;
    const std::string outer = std::exchange(table_, key.name);
    body(*this);
    table_ = outer;
  }
  void array(Key key, std::size_t count, const std::function<void(KeyVisitor&, std::size_t)>& body) override {
    for (std::size_t index = 0; index < count; ++index)
      table(key, false, true, [&](KeyVisitor& keys) { body(keys, index); });
  }

  std::set<std::string> files;
  std::vector<std::pair<std::string, Zone>> zones;

 private:
  std::string table_ = "scenario";
};

}  // namespace

std::vector<std::string> input_files(const ScenarioSpec& scenario) {
  const InputCollector inputs(scenario);
  return {inputs.files.begin(), inputs.files.end()};
}

std::vector<std::pair<std::string, Zone>> declared_zones(const ScenarioSpec& scenario) {
  return InputCollector(scenario).zones;
}

}  // namespace throng
