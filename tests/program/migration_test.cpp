// Retired keys, and the scenarios and checkpoints that earlier releases stored.
#include "scenario/toml/migration.hpp"
#include "output/checkpoint/records.hpp"
#include "scenario/reference/reference.hpp"
#include "scenario/toml/toml_reader.hpp"
#include "support/program.hpp"

namespace throng::test {
namespace {

void describe_hat(KeyVisitor& keys) {
  keys.table({"hat", "A hat."}, false, true, [](KeyVisitor& hat) {
    std::string style = "new";
    double brim = 1;
    hat.choice({"style", "The style."}, style, {"new", "old"});
    if (style == "old") hat.number({"brim", "The brim.", "m"}, brim, {0, 2});
    if (style == "new") hat.retired({"brim", "band", "feather"}, "New hats are plain.");
  });
}

std::vector<std::string> warnings_about_hat(const std::string& text) {
  const toml::table root = parse_toml("[hat]\n" + text, "hat.toml");
  TomlReader reader(root, {"hat.toml"}, "");
  reader.read(describe_hat);
  std::vector<std::string> warnings;
  for (const RetiredKeys& keys : reader.retired_keys()) warnings.push_back(keys.warning());
  return warnings;
}

TEST(RetiredKey, TakesAnyValueWithOneWarningAndOnlyWhereItIsRetired) {
  EXPECT_EQ(warnings_about_hat("brim = 7\nband = true"),
            Overrides{"hat.brim, hat.band are retired and have no effect. New hats are plain."});
  EXPECT_TRUE(warnings_about_hat("").empty());
  EXPECT_TRUE(warnings_about_hat("style = 'old'\nbrim = 2").empty());
  EXPECT_TRUE(contains(input_error_of([] { warnings_about_hat("style = 'old'\nbrim = 7"); }), "from 0 to 2"));
  EXPECT_TRUE(contains(input_error_of([] { warnings_about_hat("brin = 1"); }), "The keys here are: style."));
  EXPECT_TRUE(
      contains(markdown_of_keys(describe_hat),
               "| `band` | retired | not used |  |  | Accepted with a warning, and has no effect. New "
               "hats are plain."));
}

/// Runs in a copy of tests/stored. Those files are as earlier releases wrote them, and must never be
/// rewritten.
class Stored : public Program {
 protected:
  Stored() { std::filesystem::copy(THRONG_STORED, folder / "", std::filesystem::copy_options::recursive); }

  /// Whether the model of a resolved scenario has changed since 0.1.0.
  [[nodiscard]] bool has_changed(const std::string& file) const {
    return read_scenario(folder / file, {}).model.traits().revision > 1;
  }

  /// Returns the resolved scenario of 0.1.0 for a room, with the fitted preset of `model`.
  [[nodiscard]] std::string resolved_by_0_1(const std::string& model) const {
    return folder.read("resolved-1/" + model + ".toml");
  }

  /// Writes the same room by hand, as room.toml.
  void write_room() const {
    folder.write("room.toml",
                 "title = 'room'\n" + scenario(box(0, 0, 8, 6), "LINESTRING (8 2, 8 4)", "count = 20"));
  }

  [[nodiscard]] std::size_t printed(const std::string& text) const {
    const std::string all = folder.read("err");
    std::size_t count = 0;
    for (std::size_t at = all.find(text); at != std::string::npos; at = all.find(text, at + 1)) ++count;
    return count;
  }
};

/// Returns the paths of the keys that are retired under the defaults.
std::vector<std::string> retired_by_default() {
  std::vector<std::string> paths;
  for (const KeyTable& table : record_keys([](KeyVisitor& keys) {
         ScenarioSpec defaults;
         describe(keys, defaults);
       })) {
    for (const KeyRow& row : table.rows) {
      if (row.type == "retired") paths.push_back(table.path + "." + row.name);
    }
  }
  return paths;
}

TEST_F(Stored, EveryRetiredKeyWarnsAndChangesNothing) {
  const std::vector<std::string> keys = retired_by_default();
  if (keys.empty()) GTEST_SKIP() << "no key is retired";
  write_room();
  const Scenario without = Scenario::load(folder / "room.toml");
  for (const std::string& key : keys) {
    const Scenario with = Scenario::load(folder / "room.toml", {key + "=1"});
    EXPECT_EQ(with.toml(), without.toml()) << key;
    EXPECT_TRUE(warns(Simulation(with, one_thread()).summary(), key + " is retired"));
  }
  for (const std::string command : {"check", "run --force", "ensemble --force --runs 2"}) {
    ASSERT_EQ(throng(command + " room.toml -o results --set " + keys[0] + "=1"), 0) << folder.read("err");
    EXPECT_EQ(printed(keys[0] + " is retired"), 1) << command;
  }
}

TEST_F(Stored, AStudyThatVariesARetiredKeySaysSo) {
  const std::vector<std::string> keys = retired_by_default();
  if (keys.empty()) GTEST_SKIP() << "no key is retired";
  write_room();
  folder.write("fit.toml", fmt::format("scenario = 'room.toml'\nseeds = 1\ntrials = 2\n"
                                       "parameter = [{{ key = '{}', min = 0, max = 1 }}]\n"
                                       "observation = [{{ at = 'p100', value = 9 }}]",
                                       keys[0]));
  for (const std::string& command :
       Overrides{"calibrate fit.toml", "ensemble room.toml --runs 2 --vary " + keys[0] + "=0,1"}) {
    ASSERT_EQ(throng(command + " -q --force -o study"), 0) << folder.read("err");
    EXPECT_EQ(printed("VARIES A RETIRED KEY, " + keys[0]), 1);
    EXPECT_TRUE(contains(summary("study").at("warnings").dump(), "VARIES A RETIRED KEY"));
  }
}

TEST_F(Stored, AResolvedScenarioRunsWithTodaysDefaultsAndItsOwnStep) {
  write_room();
  for (const auto& [model, step] : {std::pair{"orca", 0.1}, {"social-force", 0.05}}) {
    const std::string file = fmt::format("resolved-1/{}.toml", model);
    const ScenarioSpec old = read_scenario(folder / file, {});
    const ScenarioSpec by_hand = read_scenario(
        folder / "room.toml", {fmt::format("model.name={}", model), fmt::format("time.step={}", step),
                               fmt::format("map.cell={}", old.map.cell.value_or(0))});
    EXPECT_EQ(write_scenario(old), write_scenario(by_hand));
    EXPECT_EQ(old.warnings.size(), has_changed(file) ? 1 : 0);
    EXPECT_TRUE(parse_scenario(write_scenario(old), "again.toml", {}).warnings.empty());
  }
}

TEST_F(Stored, OnlyUntouchedDefaultsOfAResolvedScenarioAreRemoved) {
  const toml::table stored = parse_toml(resolved_by_0_1("orca"), "orca.toml");
  toml::table edited = stored;
  for (const char* change : {"model.time_gap=0.9", "model.avoid_groups=true", "routing.patience=2.0"})
    apply_override(edited, change);
  ASSERT_TRUE(remove_defaults_of_0_1(edited, RunStart::afresh));
  EXPECT_EQ(*edited["model"].as_table(),
            toml::parse("name = 'orca'\nrules = 'pedestrian'\npreset = 'fitted'\ntime_gap = 0.9\n"
                        "avoid_groups = true"));
  EXPECT_TRUE(edited["routing"].as_table()->empty());

  toml::table force = parse_toml(resolved_by_0_1("social-force"), "social-force.toml");
  ASSERT_TRUE(remove_defaults_of_0_1(force, RunStart::from_checkpoint));
  EXPECT_EQ(*force["model"].as_table(),
            toml::parse("name = 'social-force'\npreset = 'fitted'\nwalk_out = 1"));
  EXPECT_EQ(force["population"][0]["radius"], 0.2);

  toml::table marked = stored;
  marked.insert("model_revision", latest_model_revision);
  toml::table by_hand = toml::parse("format = 1\n[model]\npreset = 'fitted'\ntime_gap = 1.164");
  EXPECT_FALSE(remove_defaults_of_0_1(marked, RunStart::afresh));
  EXPECT_FALSE(remove_defaults_of_0_1(by_hand, RunStart::afresh));
  EXPECT_TRUE(contains(
      input_error_of([&] { parse_scenario(resolved_by_0_1("orca"), "orca.toml", {"model_revision=99"}); }),
      "Upgrade Throng"));
}

/// What a run of 0.1.0 had when its checkpoint was cut, and the hash with which it ended.
struct StoredRun {
  std::string name, hash;
  std::size_t people, on_map, out;
  double sum_of_exit_times, sum_of_coordinates;
};

void expect_state_of(const StoredRun& stored, const Simulation& resumed) {
  double exit_times = 0;
  double coordinates = 0;
  for (const PersonResult& person : resumed.results()) exit_times += person.exit_time.value_or(0);
  for (const Agent& agent : resumed.agents()) coordinates += agent.x + agent.y;
  EXPECT_EQ(resumed.results().size(), stored.people);
  EXPECT_EQ(resumed.agents().size(), stored.on_map);
  EXPECT_EQ(resumed.summary().evacuated, stored.out);
  EXPECT_NEAR(exit_times, stored.sum_of_exit_times, 0.01);
  EXPECT_NEAR(coordinates, stored.sum_of_coordinates, 0.01);
}

/// Runs to the end. Nobody may jump in the first step, and nobody who was out may get another result.
Summary expect_to_go_on(Simulation& resumed) {
  const std::vector<PersonResult> before = resumed.results();
  const std::vector<Agent> stood = resumed.agents();
  const double start = resumed.time();
  resumed.step();
  for (const Agent& agent : resumed.agents()) {
    const auto was = std::ranges::find(stood, agent.id, &Agent::id);
    if (was == stood.end() || was->drives || agent.drives) continue;
    EXPECT_LE(std::hypot(agent.x - was->x, agent.y - was->y), 0.5 + 3 * (resumed.time() - start)) << agent.id;
  }
  const Summary summary = resumed.run();
  const std::vector<PersonResult> after = resumed.results();
  for (const PersonResult& was : before) {
    const PersonResult& is = after.at(was.id);
    if (was.status != "evacuated") continue;
    EXPECT_EQ(std::tie(is.status, is.exit, is.exit_time, is.x, is.y),
              std::tie(was.status, was.exit, was.exit_time, was.x, was.y));
  }
  EXPECT_GT(summary.evacuated, std::ranges::count(before, "evacuated", &PersonResult::status));
  return summary;
}

using StoredOnRanks = WithRankCount<Stored>;
INSTANTIATE_TEST_SUITE_P(, StoredOnRanks, testing::Values(1, 3), testing::PrintToStringParamName());

/// The town has cars, officials, visitors, debris, signals, groups and a metered exit.
TEST_P(StoredOnRanks, CheckpointsKeepEveryoneAndEndAsTheirRunsDidUnlessTheModelHasChanged) {
  const StoredRun runs[] = {{"town-1", "7747888b6795b916", 75, 48, 7, 20.4, 4290.796},
                            {"town-2", "7747888b6795b916", 75, 48, 7, 20.4, 4290.796},
                            {"floors-1", "9bff7b9429abf65a", 40, 40, 0, 0, 622.098},
                            {"cellular-1", "ef54eec179a80947", 120, 76, 44, 155, 1401.5},
                            {"fine-grid-1", "29f2f288a9d160f4", 120, 60, 60, 246.5, 952.664}};
  for (const StoredRun& stored : runs) {
    SCOPED_TRACE(stored.name);
    std::filesystem::copy(folder / stored.name, folder / (stored.name + "-copy"));
    Simulation resumed = Simulation::resume({"cpu", "", 1, folder / (stored.name + "-copy")});
    expect_state_of(stored, resumed);
    const Summary end = expect_to_go_on(resumed);
    const bool changed = has_changed(stored.name + "-copy/scenario.toml");
    EXPECT_EQ(end.state_hash != stored.hash, changed);
    EXPECT_EQ(bool{warns(end, "go on from where they stood under today's model")}, changed);
    EXPECT_TRUE(warns(end, "the time above 4 and 6 per m2 counts only from then on"));
    resume_on(ranks(), stored.name);
    EXPECT_EQ(summary(stored.name).at("state_hash"), end.state_hash);
    EXPECT_EQ(printed("model has changed"), changed ? 1 : 0);
  }
}

TEST_F(Stored, ACheckpointKeepsValuesThatWereNotTheDefaults) {
  ASSERT_EQ(throng("resume run-1"), 0) << folder.read("err");
  EXPECT_EQ(summary("run-1").at("evacuated"), 40);
  EXPECT_TRUE(contains(folder.read("run-1/scenario.toml"), "time_gap = 1.118\n"));
}

/// Renames a column, so that the checkpoint both has one too many and lacks one.
TEST_F(Stored, AnUnknownColumnIsDroppedOnlyIfAnEarlierRevisionStoredIt) {
  const auto resume_with_renamed_column = [&](const std::string& results) {
    RecordReader file(folder / results / "checkpoint");
    std::string bytes = record_file_tag();
    while (const std::optional<RecordHead> head = file.next()) {
      std::string contents = file.contents();
      if (head->name == "engine") contents.replace(contents.find("stuck_time"), 5, "spare");
      bytes += pack_record(*head, contents);
    }
    folder.write(results + "/checkpoint", bytes);
    return throng("resume " + results);
  };
  EXPECT_EQ(resume_with_renamed_column("town-2"), 0) << folder.read("err");
  write_room();
  {
    Simulation today(Scenario::load(folder / "room.toml"), {"cpu", "", 1, folder / "today"});
    while (today.step()) today.request_checkpoint(true);
  }
  EXPECT_EQ(resume_with_renamed_column("today"), 2);
  EXPECT_EQ(printed("the column 'spare_time'"), 1);
}

TEST_F(Stored, AnEnsembleNeverMixesOldAndNewResults) {
  const std::string old = folder.read("ensemble-1/checkpoint");
  ASSERT_EQ(throng("resume ensemble-1"), 0) << folder.read("err");
  EXPECT_EQ(folder.table("ensemble-1/runs.csv").size(), 1 + 2 * 20);
  EXPECT_EQ(printed("are computed again"), 1);
  EXPECT_EQ(printed("model has changed"), has_changed("ensemble-1/scenario.toml") ? 1 : 0);
  EXPECT_TRUE(folder.read("ensemble-1/checkpoint.earlier-model") == old);
  ASSERT_EQ(throng("ensemble ensemble-1/scenario.toml --runs 1 -o fresh"), 0) << folder.read("err");
  const auto fresh = folder.table("fresh/runs.csv");
  const std::string hash = fresh.at(1).at(std::ranges::find(fresh[0], "state_hash") - fresh[0].begin());
  EXPECT_EQ(std::ranges::count(folder.table("ensemble-1/runs.csv").at(1), hash), 1);
}

}  // namespace
}  // namespace throng::test
