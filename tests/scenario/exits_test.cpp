// Exit choice, exits with a capacity, a flow limit or opening times, and slow ground.
#include "support/engine_harness.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

/// People start near `a`, a wide exit to the west; `b` is 30 m to the east.
Simulation two_exits(const std::string& rule, const Overrides& overrides, int count = 100) {
  return start(
      fmt::format("[map]\nwalkable = '{}'\n[[exit]]\nname = 'a'\narea = 'LINESTRING (0 0, 0 "
                  "10)'\n[[exit]]\nname = 'b'\n"
                  "area = 'LINESTRING (40 0, 40 10)'\n[[population]]\ncount = {}\narea = '{}'\nexit = '{}'",
                  box(0, 0, 40, 10), count, box(1, 0, 12, 10), rule),
      overrides);
}

std::vector<double> times_at(Simulation simulation, const std::string& exit) {
  const Summary summary = simulation.run();
  EXPECT_EQ(summary.evacuated, summary.people);
  std::vector<double> times;
  for (const PersonResult& person : simulation.results()) {
    if (person.exit == exit) times.push_back(person.exit_time.value_or(0));
  }
  std::ranges::sort(times);
  return times;
}

TEST(Exits, NearestNamedAndWeighted) {
  EXPECT_EQ(times_at(two_exits("nearest", {}), "a").size(), 100);
  EXPECT_EQ(times_at(two_exits("b", {}), "b").size(), 100);
  const auto by_weight =
      static_cast<double>(times_at(two_exits("weighted", {"exit.b.weight=3"}, 200), "b").size());
  EXPECT_NEAR(by_weight, 150, 3 * std::sqrt(200 * 0.75 * 0.25));
}

TEST_P(FittedModel, AFullExitTakesExactlyItsCapacity) {
  for (const std::string rule : {"nearest", "a", "quickest"}) {
    EXPECT_EQ(times_at(two_exits(rule, {GetParam(), "exit.a.capacity=37"}), "a").size(), 37) << rule;
  }
}

TEST_P(FittedModel, AFlowLimitHolds) {
  const std::vector<double> times =
      times_at(two_exits("nearest", {GetParam(), "exit.a.flow_limit=0.8"}), "a");
  ASSERT_EQ(times.size(), 100);
  EXPECT_NEAR(99 / (times.back() - times.front()), 0.8, 0.015);
}

TEST(Exits, PeopleTurnAwayFromAnExitThatCloses) {
  const std::vector<double> times = times_at(two_exits("nearest", {"exit.a.closes=4"}), "a");
  ASSERT_GT(times.size(), 10);
  EXPECT_LE(times.back(), 4);
}

TEST(Exits, PeopleWaitForTheirExitToOpen) {
  const std::vector<double> times = times_at(two_exits("a", {"exit.a.opens=30"}), "a");
  ASSERT_EQ(times.size(), 100);
  EXPECT_NEAR(times.front(), 30.1, 0.11);
}

TEST(Exits, WithNoExitLeftPeopleAreTrapped) {
  const Summary summary = two_exits("nearest", {"exit.a.capacity=10", "exit.b.capacity=20"}).run();
  EXPECT_EQ(summary.evacuated, 30);
  EXPECT_EQ(summary.trapped, 70);
  EXPECT_LT(summary.simulated_s, 100);
}

std::string two_doors(const std::string& people) {
  return scenario(box(0, 0, 30, 20), "LINESTRING (0 9.5, 0 10.5)",
                  people + "\n[[exit]]\narea = 'LINESTRING (30 9.5, 30 10.5)'");
}

TEST_P(FittedModel, TheQuickestChoiceRelievesAJam) {
  const std::string toml = two_doors("count = 300\narea = '" + box(0, 0, 13, 20) + "'");
  const Summary nearest = start(toml, {GetParam()}).run();
  const Summary quickest = start(toml, {GetParam(), "population.exit=quickest"}).run();
  EXPECT_EQ(nearest.exits[1].people, 0);
  EXPECT_LT(quickest.p100.value_or(HUGE_VAL), 0.75 * nearest.p100.value_or(0));
}

TEST_P(FittedModel, ReroutingDoesNotOscillate) {
  EngineHarness harness(
      parse_scenario(two_doors("count = 500\nexit = 'quickest'"), "test.toml", {GetParam()}));
  Engine& engine = harness.engine;
  std::vector<int> goals(500, -1);
  std::vector<int> changes(500, -1);
  for (; !engine.finished(); engine.step()) {
    if (engine.now() % 10 != 0) continue;
    for (const AgentState& row : engine.present())
      changes[row.id] += static_cast<int>(std::exchange(goals[row.id], row.goal) != row.goal);
  }
  EXPECT_EQ(engine.can_leave(), 0);
  EXPECT_LE(std::ranges::max(changes), 3);
  EXPECT_GT(std::ranges::count(changes, 0), 375);
}

/// Forty people are spread over the bundled town, and each heads for an exit drawn at random. Without memory
/// for whole fields, they follow the hierarchical field.
TEST(Exits, RoutesByLandmarksAreNearlyAsShortAsWholeFields) {
  const auto times_with = [](const std::string& memory) {
    Simulation simulation(
        bundled("town", {"population.count=40", "population.exit=weighted", "population.delay=0",
                         "population.speed=2", "routing.field_memory=" + memory}),
        one_thread());
    EXPECT_EQ(simulation.run().evacuated, 40);
    return simulation.results();
  };
  const std::vector<PersonResult> exact = times_with("512");
  const std::vector<PersonResult> hierarchical = times_with("0");
  double longer = 0;
  for (std::size_t id = 0; id < exact.size(); ++id) {
    EXPECT_EQ(hierarchical[id].exit, exact[id].exit);
    const double ratio = (hierarchical[id].exit_time.value_or(0) + 1) / (exact[id].exit_time.value_or(0) + 1);
    EXPECT_LT(ratio, 1.15) << id;
    longer += (ratio - 1) / 40;
  }
  EXPECT_LT(longer, 0.03);
  EXPECT_NE(longer, 0);
}

TEST(SlowGround, SlowsThoseOnItAndIsAvoidedWhereThatIsQuicker) {
  const Folder folder;
  folder.write("one.csv", "x,y\n0.5,5\n");
  const auto time_with = [&](const std::string& area) {
    return folder
        .start(scenario(box(0, 0, 30, 10), "LINESTRING (30 0, 30 10)",
                        "positions = 'one.csv'\nspeed = 1\n[[slow]]\nfactor = 0.25\narea = '" + area + "'"))
        .run()
        .p100.value_or(0);
  };
  EXPECT_NEAR(time_with(box(10, 0, 20, 10)), 19.5 + 40, 0.7);
  EXPECT_NEAR(time_with(box(10, 0, 20, 8)), std::hypot(9.5, 3) + 20, 1.2);
}

}  // namespace
}  // namespace throng::test
