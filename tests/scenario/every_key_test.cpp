// Changes every key of the schema in turn, under every model. The result must change, or a message must name
// the key. A new key is tried in a plain hall with values near its default. If it needs more, this test fails
// until support/key_settings.hpp has a setting or a value for it.
#include <toml++/toml.h>

#include <nlohmann/json.hpp>
#include <set>

#include "scenario/spec/keys.hpp"
#include "support/key_settings.hpp"

namespace throng::test {
namespace {

struct SchemaKey {
  std::string path;    ///< Like "population.drive.speed".
  std::string target;  ///< The same in the first table of an array, like "population.1.drive.speed".
  nlohmann::json schema;

  [[nodiscard]] std::string name() const { return path.substr(path.rfind('.') + 1); }
  /// Returns the path in the form "population[0].drive.speed".
  [[nodiscard]] std::string toml_path() const {
    const std::size_t at = target.find(".1.");
    return at == std::string::npos ? target : std::string(target).replace(at, 2, "[0]");
  }
  [[nodiscard]] bool writes_files() const {
    return path.starts_with("measure.") || path.starts_with("output.");
  }
  [[nodiscard]] bool has_option(const char* option) const {
    return schema.contains("properties") && schema["properties"].contains(option);
  }
};

void list_schema_keys(const nlohmann::json& table, const std::string& path, const std::string& target,
                      std::vector<SchemaKey>& keys) {
  for (const auto& [name, schema] : table.at("properties").items()) {
    if (schema.contains("items") && schema["items"].contains("properties")) {
      list_schema_keys(schema["items"], path + name + ".", target + name + ".1.", keys);
    } else if (schema.contains("type") && schema["type"] == "object") {
      list_schema_keys(schema, path + name + ".", target + name + ".", keys);
    } else {
      keys.push_back({path + name, target + name, schema});
    }
  }
}

/// What became of a run.
struct KeyTrial {
  std::string error, resolved, result;
  std::vector<std::string> warnings;
  toml::table table;  ///< `resolved`, parsed. Only a baseline has it.
};

/// In ascending order of what they show.
enum class KeyEffect { refused, silent, named, changed };

class EveryKey : public testing::Test {
 protected:
  EveryKey() {
    list_schema_keys(nlohmann::json::parse(scenario_schema()), "", "", keys_);
    write_key_inputs(folder_);
  }

  [[nodiscard]] const SchemaKey& key(const std::string& path) const {
    return keys_.at(std::ranges::find(keys_, path, &SchemaKey::path) - keys_.begin());
  }

  /// Returns each model with each of its sets of rules and presets, as overrides.
  [[nodiscard]] std::vector<Overrides> models() const {
    std::vector<Overrides> all{{}};
    for (const std::string path : {"model.name", "model.rules", "model.preset"}) {
      for (const Overrides& model : std::exchange(all, {})) {
        const std::size_t before = all.size();
        for (const std::string& option : key(path).schema.at("enum").get<Overrides>()) {
          Overrides longer = model;
          longer.push_back(path + "=" + option);
          if (input_error_of([&] { (void)Scenario::parse(hall_.toml, "it.toml", longer); }).empty())
            all.push_back(longer);
        }
        if (all.size() == before) all.push_back(model);
      }
    }
    return all;
  }

  /// Returns the settings of the key, or else those of the nearest table round it.
  [[nodiscard]] std::vector<KeySetting> settings_of(std::string path) const {
    while (!settings_.contains(path) && path.find('.') != std::string::npos) path.resize(path.rfind('.'));
    std::vector<KeySetting> found;
    for (auto [entry, end] = settings_.equal_range(path); entry != end; ++entry)
      found.push_back(entry->second);
    return found;
  }

  /// Returns the plain hall too, unless the key would add its table to it, which is a change of its own.
  std::vector<KeySetting> settings_to_try(const SchemaKey& key) {
    std::vector<KeySetting> found = settings_of(key.path);
    const std::string path = key.toml_path();
    const std::size_t dot = path.rfind('.');
    const bool has_table = dot == std::string::npos || baseline(hall_).table.at_path(path.substr(0, dot));
    if (has_table && !needs_own_setting(key.path)) found.push_back(hall_);
    return found;
  }

  /// Tries other values of the key until one changes the result or is named.
  KeyEffect effect_of(const SchemaKey& key, const KeySetting& setting) {
    const bool writes = key.writes_files();
    const KeyTrial& before = baseline(setting, writes);
    KeyEffect best = KeyEffect::refused;
    // A model that lacks a feature refuses its setting as a whole.
    if (!before.error.empty()) return best;
    for (const std::string& value : values_for(key, before)) {
      best =
          std::max(best, effect_of(key.name(), before, run(setting.set({key.target + "=" + value}), writes)));
      if (best >= KeyEffect::named || contains(last_error_, "unknown key")) break;
    }
    return best;
  }

  KeyEffect effect_of(const std::string& name, const KeyTrial& before, const KeyTrial& after) {
    last_error_ = after.error;
    if (!after.error.empty()) return KeyEffect::refused;
    bool named = false;
    for (const std::string& warning : after.warnings) {
      const std::string subject = warning.substr(0, warning.find(" no effect, because"));
      if (!contains(subject, "." + name + " ") && !contains(subject, "." + name + ",") &&
          !contains(subject, "." + name + ":"))
        continue;
      const bool is_called_idle = subject != warning;
      named = named || is_called_idle || std::ranges::count(before.warnings, warning) == 0;
      EXPECT_TRUE(!is_called_idle || after.result == before.result) << "a false warning: " << warning;
    }
    return after.result != before.result ? KeyEffect::changed : named ? KeyEffect::named : KeyEffect::silent;
  }

  const KeyTrial& baseline(const KeySetting& setting, bool writes = false) {
    const std::string id = fmt::format("{}{}{}", setting.toml, fmt::join(setting.overrides, "\n"), writes);
    if (baselines_.contains(id)) return baselines_.at(id);
    KeyTrial& trial = baselines_[id] = run(setting, writes);
    trial.table = toml::parse(trial.resolved);
    return trial;
  }

  /// The state hash is no measure here, since it covers people's speeds and radii even if nothing uses them.
  [[nodiscard]] KeyTrial run(const KeySetting& setting, bool writes = false) const {
    KeyTrial trial;
    const Folder output;
    Overrides overrides = setting.overrides;
    Options options = one_thread();
    if (writes) {
      options.output = output / "results";
      overrides.insert(overrides.begin(), {"output.maps=false", "output.report=false"});
    }
    trial.error = input_error_of([&] {
      const Scenario scenario = Scenario::parse(setting.toml, folder_ / "it.toml", overrides);
      trial.resolved = scenario.toml();
      Simulation simulation(scenario, options);
      const Summary summary = simulation.run();
      trial.warnings = summary.warnings;
      for (const auto& [name, people] : summary.exits) trial.result += name;
      for (const PersonResult& row : simulation.results()) {
        trial.result += fmt::format("{} {} {} {} {} {} {}\n", row.population, row.status, row.exit,
                                    row.exit_time.value_or(-1), row.x, row.y, row.floor);
      }
    });
    if (writes && trial.error.empty()) trial.result += files_in(output);
    return trial;
  }

  [[nodiscard]] Overrides values_for(const SchemaKey& key, const KeyTrial& before) const {
    if (values_.contains(key.path)) return values_.at(key.path);
    const auto now = before.table.at_path(key.toml_path());
    if (now.is_boolean()) return {now.value_or(false) ? "false" : "true"};
    Overrides values;
    for (const std::string& option : key.schema.value("enum", Overrides{})) {
      if (option != now.value_or(std::string())) values.push_back(option);
    }
    if (!values.empty()) return values;
    // Values far from the default come last, for the keys that act only beyond a threshold.
    const double number = now.value_or(0.0);
    for (const double other :
         {0.6 * number, number + 1, 0.5, 2.0, 0.1 * number, 10 * number, 0.0, 1.0, 16.0}) {
      if (other != number) values.push_back(fmt::format("{}", other));
    }
    return values;
  }

  Folder folder_;
  std::vector<SchemaKey> keys_;
  const KeySetting hall_ = plain_hall();
  std::string last_error_;

 private:
  static std::string files_in(const Folder& output) {
    std::set<std::string> files;
    for (const auto& entry : std::filesystem::directory_iterator(output / "results")) {
      const std::string name = entry.path().filename();
      const bool is_table = name.ends_with(".csv") || name.ends_with(".txt");
      files.insert(name + (is_table ? output.read("results/" + name) : ""));
    }
    return fmt::to_string(fmt::join(files, ""));
  }

  const KeySettings settings_ = key_settings();
  const KeyValues values_ = other_values();
  std::map<std::string, KeyTrial> baselines_;
};

/// These say how to read the file or what to call its parts in pictures and messages.
bool is_only_a_label(const std::string& path) {
  return path == "format" || path == "model_revision" || path == "title" || path == "stair.name";
}

TEST_F(EveryKey, ChangesTheResultOrIsNamedUnderEveryModel) {
  const std::vector<Overrides> all_models = models();
  ASSERT_GE(all_models.size(), 8);
  ASSERT_GE(keys_.size(), 200);
  for (const SchemaKey& key : keys_) {
    if (is_only_a_label(key.path)) continue;
    bool ever_works = contains(key.schema.at("description"), "has no effect");  // That is, it is retired.
    for (const KeySetting& setting : settings_to_try(key)) {
      std::vector<std::string> silent_under;
      for (const Overrides& model : all_models) {
        const KeyEffect effect = effect_of(key, setting.set(model));
        if (effect == KeyEffect::silent) silent_under.push_back(fmt::to_string(fmt::join(model, " ")));
        ever_works = ever_works || effect == KeyEffect::changed;
      }
      EXPECT_EQ(silent_under, Overrides{})
          << key.path << " is ignored in " << (setting.toml == hall_.toml ? "the hall" : "its own setting");
    }
    EXPECT_TRUE(ever_works) << key.path << " changes no result under any model. " << last_error_;
  }
}

TEST_F(EveryKey, HasASettingThatOnlyTheGridModelsRefuse) {
  for (const Overrides& model : models()) {
    const bool on_lattice = model[0] == "model.name=cellular" || model[0] == "model.name=fine-grid";
    for (const auto& [path, setting] : key_settings()) {
      const std::string error = input_error_of([&, own = setting.set(model)] {
        (void)Scenario::parse(own.toml, folder_ / "it.toml", own.overrides);
      });
      const bool lacks_key = path.starts_with("model.") && contains(error, "unknown key");
      EXPECT_TRUE(error.empty() || lacks_key || (on_lattice && contains(error, " model")))
          << path << ": " << error;
    }
  }
}

TEST_F(EveryKey, OfAGeometryIsHeededOrNamedInEveryKindOfFile) {
  const std::map<std::string, std::string> odd_options = {
      {"layer", "nowhere"}, {"where", "1 = 0"}, {"crs", "nonsense"}, {"field", "absent"}, {"unit", "cm"}};
  int tried = 0;
  for (const SchemaKey& key : keys_) {
    if (!key.has_option("file")) continue;
    const KeySetting setting = settings_to_try(key).at(0);
    Overrides files{values_for(key, {}).at(0)};
    if (contains(files[0], "(")) {
      folder_.write("shape.wkt", files[0]);
      folder_.write("shape.csv", "WKT,id\n\"" + files[0] + "\",1\n");
      files = {"shape.wkt", "shape.csv"};
    }
    for (const std::string& file : files) {
      const auto with = [&](const std::string& option) {
        return run(setting.set({key.target + "={ file = '" + file + "'" + option + " }"}),
                   key.writes_files());
      };
      const KeyTrial before = with("");
      ASSERT_EQ(before.error, "") << key.path;
      for (const auto& [option, schema] : key.schema["properties"].items()) {
        if (option == "file") continue;
        const KeyTrial after = with(fmt::format(", {} = '{}'", option, odd_options.at(option)));
        EXPECT_NE(effect_of(key.name() + "." + option, before, after), KeyEffect::silent)
            << key.path << "." << option << " in " << file;
        ++tried;
      }
    }
  }
  EXPECT_GT(tried, 200);
}

TEST_F(EveryKey, OfADistributionChangesTheDraws) {
  const std::map<std::string, std::string> distributions = {
      {"normal", "normal = [2, 1]"},        {"lognormal", "lognormal = [2, 1]"},
      {"uniform", "uniform = [1, 2]"},      {"rayleigh", "rayleigh = 2"},
      {"quadratic", "quadratic = 2"},       {"min", "uniform = [0, 3], min = 1.5"},
      {"max", "uniform = [0, 3], max = 1"}, {"offset", "uniform = [0, 3], offset = 1"}};
  const auto result_with = [&](const std::string& keys) {
    return run(hall_.set({"population.1.delay={ " + keys + " }"})).result;
  };
  std::set<std::string> results{"", result_with("uniform = [0, 3]")};
  for (const auto& [name, schema] : key("population.delay").schema.at("properties").items())
    EXPECT_TRUE(results.insert(result_with(distributions.at(name))).second) << name;
}

/// A run's scenario.toml states every key, and nobody chose those.
TEST_F(EveryKey, OfAResolvedScenarioAddsNoWarning) {
  for (const Overrides& model : models()) {
    std::set<std::string> seen;
    for (const auto& [path, setting] : key_settings()) {
      const KeyTrial first = run(setting.set(model).set({"time.limit=0"}));
      if (!first.error.empty() || !seen.insert(first.resolved).second) continue;
      const KeyTrial again = run({first.resolved});
      EXPECT_EQ(again.error, "");
      EXPECT_LE(again.warnings.size(), first.warnings.size())
          << path << " with " << model[0] << ": " << fmt::to_string(fmt::join(again.warnings, "\n"));
    }
  }
}

}  // namespace
}  // namespace throng::test
