// Nobody who can leave is left: at debris, on planned routes, at metered exits and on a lattice.
#include <cmath>
#include <map>
#include <ranges>

#include "support/support.hpp"

namespace throng::test {
namespace {

Simulation stranding_case(const std::string& name, const Overrides& overrides = {}) {
  return Simulation(Scenario::load(THRONG_STORED "/../files/silent/" + name + "/scenario.toml", overrides),
                    one_thread());
}

/// Returns how near the person who kept farthest from a point came to it.
double worst_miss(Simulation& simulation, double x, double y) {
  std::map<std::int64_t, double> nearest;
  observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) {
      double& least = nearest.try_emplace(agent.id, HUGE_VAL).first->second;
      least = std::min(least, std::hypot(agent.x - x, agent.y - y));
    }
  });
  return std::ranges::max(nearest | std::views::values);
}

class NobodyIsLeft : public testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(, NobodyIsLeft,
                         testing::Values("cellular-dithers", "dithers-at-debris", "fine-grid-trapped-midway",
                                         "official-stuck"));

TEST_P(NobodyIsLeft, AndNobodyIsTrapped) {
  const Summary summary = stranding_case(GetParam()).run();
  EXPECT_EQ(summary.evacuated, summary.people);
  EXPECT_TRUE(summary.stuck.empty());
}

TEST(Stranding, VisitorsBesideDebrisTurnBackAndLeave) {
  const Summary summary = stranding_case("visitors-stuck-at-debris").run();
  EXPECT_EQ(summary.remaining, 0);
  EXPECT_GT(summary.evacuated, 590);
}

TEST(Stranding, VisitorsWhomDebrisHasCutOffAreTrapped) {
  const Summary summary =
      start(scenario(box(0, 0, 80, 4), "LINESTRING (80 0, 80 4)",
                     fmt::format("count = 5\nkind = 'visitor'\narea = '{}'\n[[debris]]\narea = '{}'",
                                 box(0, 0, 20, 4), box(40, -1, 42, 5))))
          .run();
  EXPECT_EQ(summary.trapped, 5);
  EXPECT_LT(summary.simulated_s, 100);
}

TEST_P(FittedModel, AGapBesideDebrisIsTakenOnlyIfABodyFitsThrough) {
  for (const auto& [gap, out] : {std::pair(0.22, 0), {0.9, 6}}) {
    const Summary summary = start(scenario(box(0, 0, 20, 3), "LINESTRING (20 0, 20 3)",
                                           fmt::format("count = 6\narea = '{}'\n[[debris]]\narea = '{}'",
                                                       box(0, 0, 6, 3), box(10, gap, 12, 4))),
                                  {GetParam(), "map.cell=0.125"})
                                .run();
    EXPECT_EQ(summary.evacuated, out) << gap;
    EXPECT_EQ(summary.trapped, 6 - out) << gap;
  }
}

TEST(Stranding, MembersOfAGroupWhoseRoutesPartDoNotHoldEachOtherBack) {
  const Summary summary =
      start(scenario(
                "POLYGON ((0 0, 60 0, 60 30, 0 30, 0 0), (4 4, 4 26, 56 26, 56 4, 4 4))",
                "LINESTRING (60 13, 60 17)",
                fmt::format(
                    "count = 24\narea = '{}'\ngroups = {{ sizes = [0, 1] }}\nroute = {{ alternatives = 2 }}",
                    box(0, 10, 4, 20))),
            {"model.name=social-force", "model.preset=almeida", "time.limit=400"})
          .run();
  EXPECT_EQ(summary.evacuated, 24);
}

TEST(Waypoints, EveryonePassesOneInAHall) {
  Simulation simulation = stranding_case("waypoint-missed");
  EXPECT_LT(worst_miss(simulation, 15, 18), 2);
  EXPECT_EQ(simulation.summary().evacuated, 10);
}

TEST(Waypoints, OneHalfWayAlongAStreetIsPassedAlthoughAnExitOpensOnTheWay) {
  const Folder folder;
  folder.write("streets.csv",
               "WKT,width\n\"LINESTRING (0 0, 120 0)\",5\n\"LINESTRING (0 0, 0 50, 120 50, 120 0)\",5\n");
  Simulation simulation =
      folder.start(fmt::format("[map]\nstreets = 'streets.csv'\n[[exit]]\narea = 'POINT (120 0)'\nradius = "
                               "3\n[[exit]]\narea = 'POINT (90 0)'\nradius = 3\nopens = 10\n"
                               "[[population]]\ncount = 30\narea = '{}'\nroute = {{ via = 'POINT (55 51)' }}",
                               box(0, -2, 20, 2)));
  EXPECT_LT(worst_miss(simulation, 55, 51), 2);
  EXPECT_EQ(simulation.summary().evacuated, 30);
}

TEST(Waypoints, OneOffTheGroundIsNamed) {
  const Summary summary = stranding_case("waypoint-missed", {"population.route.via=POINT (15 40)"}).run();
  EXPECT_TRUE(warns(summary, "is not on ground"));
  EXPECT_EQ(summary.evacuated, 10);
}

/// The far door alone would pass all 200 within a minute of their reaching it.
TEST(QuickestExit, CountsTheQueueAtAMeteredExit) {
  for (const char* limit : {"exit.near.flow_limit=0.42", "exit.near.flow_limit=0.1"}) {
    const Summary summary = stranding_case("quickest-ignores-flow-limit", {limit}).run();
    EXPECT_LT(summary.p95.value(), 90) << limit;
    EXPECT_GT(summary.exits.at(0).people, 3) << limit;
  }
  EXPECT_NEAR(stranding_case("quickest-ignores-flow-limit").run().p100.value(), 80, 20);
}

}  // namespace
}  // namespace throng::test
