// Parses a scenario file, applies its overrides and validates it.
#include "io/text.hpp"
#include "scenario/toml/migration.hpp"
#include "scenario/toml/toml_reader.hpp"

namespace throng {
namespace {

ScenarioSource source_of(const std::string& text, const std::filesystem::path& file,
                         const std::vector<std::string>& overrides) {
  return {text, file.string(), std::filesystem::absolute(file).parent_path().string(), overrides};
}

std::string changed_model_warning(const ScenarioSpec& scenario, RunStart start, bool migrated) {
  const char* const values =
      migrated
          ? "Values of the model and the routing that equal the defaults of 0.1.0 give way to today's, and "
            "all others are kept."
          : "Check the values in [model] and [routing], which were chosen for the earlier model.";
  if (start == RunStart::from_checkpoint) {
    return fmt::format(
        "the {} model has changed since this checkpoint was written. Those who were out keep their results, "
        "and the others go on from where they stood under today's model. {} Run again from the start for the "
        "results of one model.",
        scenario.model.name, values);
  }
  return fmt::format(
      "the {} model has changed since '{}' was written, so the results will differ. {} With model_revision = "
      "{}, every value is taken as it stands.",
      scenario.model.name, scenario.source.file, values, latest_model_revision);
}

}  // namespace

ScenarioSpec parse_scenario(const ScenarioSource& source, RunStart start) {
  ScenarioSpec scenario;
  scenario.source = source;
  scenario.origin = {source.file, 1};
  scenario.title = as_utf8(std::filesystem::path(source.file).stem().string());
  toml::table root = parse_toml(source.text, source.file);
  const bool resolved = is_resolved(root);
  // The migration comes first, because overrides are always taken literally.
  const auto sets_revision = [](const std::string& text) { return trim(text).starts_with("model_revision"); };
  const bool migrated =
      std::ranges::none_of(source.overrides, sets_revision) && remove_defaults_of_0_1(root, start);
  for (const std::string& assignment : source.overrides) apply_override(root, assignment);
  TomlReader reader(root, scenario.origin, source.folder);
  reader.read([&](KeyVisitor& keys) { describe(keys, scenario); });
  scenario.given_keys = reader.given_keys();
  for (GivenKey& key : scenario.given_keys)
    key.is_chosen = !resolved || !key.is_default || key.origin.file.starts_with("--set ");
  check_scenario(scenario);
  if (migrated) scenario.model_revision = 1;
  if (scenario.model_revision.value_or(latest_model_revision) < scenario.model.traits().revision)
    scenario.warnings.push_back(changed_model_warning(scenario, start, migrated));
  for (const RetiredKeys& keys : reader.retired_keys()) {
    scenario.warnings.push_back(keys.warning());
    scenario.retired_keys.insert(scenario.retired_keys.end(), keys.paths.begin(), keys.paths.end());
  }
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
