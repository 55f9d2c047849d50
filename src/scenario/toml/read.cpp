// Parses a scenario file, applies its overrides and validates it.
#include "io/text.hpp"
#include "scenario/toml/toml_reader.hpp"

namespace throng {
namespace {

ScenarioSource source_of(const std::string& text, const std::filesystem::path& file,
                         const std::vector<std::string>& overrides) {
  return {text, file.string(), std::filesystem::absolute(file).parent_path().string(), overrides};
}

}  // namespace

ScenarioSpec parse_scenario(const ScenarioSource& source) {
  ScenarioSpec scenario;
  scenario.source = source;
  scenario.origin = {source.file, 1};
  scenario.title = as_utf8(std::filesystem::path(source.file).stem().string());
  toml::table root = parse_toml(source.text, source.file);
  for (const std::string& assignment : source.overrides) apply_override(root, assignment);
  TomlReader(root, scenario.origin, source.folder).read([&](KeyVisitor& keys) { describe(keys, scenario); });
  check_scenario(scenario);
  return scenario;
}

ScenarioSpec parse_scenario(const std::string& text, const std::filesystem::path& file,
                            const std::vector<std::string>& overrides) {
  return parse_scenario(source_of(text, file, overrides));
}

ScenarioSpec read_scenario(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  return parse_scenario(read_source(file, overrides));
}

ScenarioSource read_source(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  return source_of(read_text(file, {"scenario"}), file, overrides);
}

}  // namespace throng
