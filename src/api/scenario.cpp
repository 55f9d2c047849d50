#include "api/scenario_access.hpp"

namespace throng {

std::string version() { return THRONG_VERSION; }

Scenario Scenario::load(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  return ScenarioAccess::wrap(read_scenario(file, overrides));
}

Scenario Scenario::parse(const std::string& toml, const std::filesystem::path& file,
                         const std::vector<std::string>& overrides) {
  return ScenarioAccess::wrap(parse_scenario(toml, file, overrides));
}

std::string Scenario::toml() const { return write_scenario(*spec_); }

}  // namespace throng
