// Groups, and the five patterns of egress that Almeida (2023) asks of a model.
#include "import/build_world.hpp"
#include "population/population.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

constexpr const char* families =
    "population.groups={ sizes = [0, 0.5, 0.3, 0.2], speeds = [1, 1.1, 1, 0.9], linger = { uniform = [0, 8] "
    "} }";

std::string square(int count, double width = 1.5) {
  return scenario(box(0, 0, 24, 24), fmt::format("LINESTRING (0 {}, 0 {})", 12 - width / 2, 12 + width / 2),
                  fmt::format("count = {}", count));
}

std::string second_exit(double width = 1.5) {
  return fmt::format("[[exit]]\narea = 'LINESTRING (24 {}, 24 {})'\n", 12 - width / 2, 12 + width / 2);
}

double egress_time(const std::string& toml, const Overrides& overrides) {
  return start(toml, overrides).run().p100.value();
}

/// Returns the ids of each group's members.
std::vector<std::vector<int>> groups_of(const std::string& toml, const Overrides& overrides) {
  const ScenarioSpec spec = parse_scenario(toml, "test.toml", overrides);
  const Population population = sample_population(spec, build_world(spec, 1), 1);
  std::vector<std::vector<int>> groups;
  for (int id = 0; id < std::ssize(population.people); ++id) {
    if (population[id].group == id) groups.emplace_back();
    if (population[id].group >= 0) groups.back().push_back(id);
  }
  return groups;
}

TEST_P(FittedModel, Pattern1MoreAndWiderExitsEmptyASquareSooner) {
  const double one_narrow = egress_time(square(300), {GetParam()});
  EXPECT_LT(egress_time(square(300, 3), {GetParam()}), 0.7 * one_narrow);
  EXPECT_LT(egress_time(square(300) + second_exit(), {GetParam()}), 0.7 * one_narrow);
}

TEST_P(FittedModel, Pattern2ChaoticChoiceTakesLongerThanOrderly) {
  const std::string toml = square(400, 16) + "speed = 1.34\n" + second_exit(16);
  EXPECT_GT(egress_time(toml, {GetParam(), "population.exit=weighted"}),
            1.2 * egress_time(toml, {GetParam()}));
}

TEST_P(FittedModel, Pattern3ADenseCrowdLosesMoreTime) {
  EXPECT_GT(egress_time(square(500), {GetParam()}), 3 * egress_time(square(50), {GetParam()}));
}

TEST_P(FittedModel, Pattern4PeopleWalkRoundEachOther) {
  const Folder folder;
  folder.write("people.csv", "x,y,delay\n20,12,0\n10,12,60\n");
  Simulation simulation = folder.start(
      scenario(box(0, 0, 24, 24), "LINESTRING (0 0, 0 24)", "positions = 'people.csv'\nspeed = 1.3"),
      {GetParam(), "time.limit=30"});
  EXPECT_GT(closest_approach(simulation), 0.39);
  EXPECT_LT(simulation.results()[0].exit_time.value_or(HUGE_VAL), 20 / 1.3 + 2);
  EXPECT_NEAR(simulation.results()[1].x, 10, 0.1) << "walked round, not pushed along";
}

/// Returns the mean distance between the first and the last member of a group at the end of the run.
double spread_of_groups(const std::string& toml, const Overrides& overrides) {
  const std::vector<std::vector<int>> groups = groups_of(toml, overrides);
  Simulation simulation = start(toml, overrides);
  simulation.run();
  const std::vector<PersonResult> people = simulation.results();
  double sum = 0;
  for (const std::vector<int>& ids : groups)
    sum += std::hypot(people[ids[0]].x - people[ids.back()].x, people[ids[0]].y - people[ids.back()].y);
  return sum / static_cast<double>(groups.size());
}

TEST_P(FittedModel, Pattern5GroupsKeepTogetherInACounterflow) {
  const std::string toml = scenario(box(-80, 0, 100, 10), "LINESTRING (-80 0, -80 10)",
                                    "count = 200\nexit = 'weighted'\narea = '" + box(0, 0, 20, 10) +
                                        "'\n[[exit]]\narea = 'LINESTRING (100 0, 100 10)'");
  Overrides overrides = {GetParam(), families, "time.limit=45"};
  const double together = spread_of_groups(toml, overrides);
  overrides.emplace_back("model.cohesion=0");
  if (GetParam().ends_with("force")) overrides.emplace_back("model.group_attraction=0");
  EXPECT_LT(together, 1.6);
  EXPECT_LT(together, 0.8 * spread_of_groups(toml, overrides));
}

TEST(Groups, ShareTheirSpeedStartAndExit) {
  const std::string toml = square(600, 6) + second_exit(6);
  for (const std::string rule : {"weighted", "nearest", "quickest"}) {
    const Overrides overrides = {families, "population.exit=" + rule};
    const std::vector<std::vector<int>> groups = groups_of(toml, overrides);
    const auto pairs = static_cast<double>(std::ranges::count(groups, 2, &std::vector<int>::size));
    EXPECT_NEAR(pairs / static_cast<double>(groups.size()), 0.5, 0.1);
    Simulation simulation = start(toml, overrides);
    EXPECT_EQ(simulation.run().evacuated, 600);
    const std::vector<PersonResult> people = simulation.results();
    for (const std::vector<int>& ids : groups) {
      for (const int id : ids) {
        EXPECT_NEAR(people[id].speed, 1.3 - 0.1 * static_cast<double>(ids.size()), 1e-6);
        EXPECT_EQ(people[id].start_time, people[ids[0]].start_time);
        EXPECT_EQ(people[id].exit, people[ids[0]].exit) << rule << " " << id;
      }
    }
  }
}

TEST(Groups, ARunCanEndWhenAShareIsLeft) {
  const Summary summary = start(square(200), {"time.stop_at_share=0.1"}).run();
  EXPECT_LE(summary.remaining, 20);
  EXPECT_GE(summary.remaining, 15);
}

}  // namespace
}  // namespace throng::test
