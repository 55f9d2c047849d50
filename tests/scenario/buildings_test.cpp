// CAD drawings, floors and stairs, explorers, signals and shaking.
#include <fmt/format.h>

#include <set>

#include "support/support.hpp"

namespace throng::test {
namespace {

std::string dxf_line(const char* layer, double x0, double y0, double x1, double y1) {
  return fmt::format("0\nLINE\n8\n{}\n10\n{}\n20\n{}\n11\n{}\n21\n{}\n", layer, x0, y0, x1, y1);
}

/// Returns a DXF drawing in millimetres. Four lines that do not quite meet outline a room of 10 x 6 m, and a
/// block holds a round pillar.
std::string room_drawing() {
  return "0\nSECTION\n2\nHEADER\n9\n$"
         "INSUNITS\n70\n4\n0\nENDSEC\n0\nSECTION\n2\nBLOCKS\n0\nBLOCK\n8\n0\n2\nPILLAR\n10\n0\n20\n0\n"
         "0\nCIRCLE\n8\n0\n10\n0\n20\n0\n40\n1000\n0\nENDBLK\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n" +
         dxf_line("floor", 0, 0, 10000, 0) + dxf_line("floor", 10000, 6000, 10000, 10) +
         dxf_line("floor", 9990, 6000, 0, 6000) + dxf_line("floor", 0, 6000, 0, 20) +
         "0\nINSERT\n8\npillars\n2\nPILLAR\n10\n5000\n20\n3000\n0\nENDSEC\n0\nEOF\n";
}

TEST(CadDrawings, ADxfInMillimetresWithABlockAndAnOutlineThatDoesNotClose) {
  const Folder folder;
  folder.write("room.dxf", room_drawing());
  Simulation simulation = folder.start(
      "[map]\nwalkable = { file = 'room.dxf', layer = 'floor' }\nobstacles = { file = 'room.dxf', layer = "
      "'pillars' }\n"
      "[[exit]]\narea = 'LINESTRING (9.9 0, 9.9 6)'\n[[population]]\ncount = 60");
  const Summary summary = observe_run(simulation, [](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) ASSERT_GT(std::hypot(agent.x - 5, agent.y - 3), 1.1);
  });
  EXPECT_EQ(summary.evacuated, 60);
  EXPECT_TRUE(summary.warnings.empty());
}

TEST(CadDrawings, WallsAloneEncloseTheGroundAndKerbsTheStreet) {
  const std::string people = "[[population]]\ncount = 40\n";
  Simulation indoors = start(
      "[map]\nwalls = 'MULTILINESTRING ((10 4, 10 6, 0 6, 0 0, 10 0, 10 2), (5 0, 5 4.5))'\n[[exit]]\narea = "
      "'LINESTRING (10 2, 10 4)'\n" +
      people);
  for (const Agent& agent : indoors.agents())
    EXPECT_TRUE(agent.x > 0 && agent.x < 10 && agent.y > 0 && agent.y < 6);
  EXPECT_EQ(indoors.run().evacuated, 40);
  // Only the four corners of this crossroads are drawn.
  Simulation outdoors = start(
      "[map]\nkerbs = 'MULTILINESTRING ((-40 3, -3 3, -3 40), (3 40, 3 3, 40 3), (40 -3, 3 -3, 3 -40), (-3 "
      "-40, -3 -3, -40 -3))'\n"
      "[[exit]]\narea = 'LINESTRING (39 -3, 39 3)'\n" +
      people);
  for (const Agent& agent : outdoors.agents()) EXPECT_LT(std::min(std::abs(agent.x), std::abs(agent.y)), 3);
  EXPECT_EQ(outdoors.run().evacuated, 40);
}

TEST_P(FittedModel, PeopleMeetEachOtherAcrossTheEndsOfAStair) {
  Simulation simulation(bundled("validation/rimea-13", {GetParam()}), one_thread());
  EXPECT_GT(closest_approach(simulation), 0.29);
  EXPECT_EQ(simulation.summary().evacuated, 100);
  EXPECT_EQ(simulation.results()[0].start_floor, "room");
  EXPECT_EQ(simulation.results()[0].floor, "ground");
}

TEST(Floors, OneFieldLeadsDownATowerAndHeightsOnlyFall) {
  Simulation simulation(bundled("tower", {"population.count=60", "floor.copies=4", "population.speed=1.3"}),
                        one_thread());
  std::vector<double> heights(60, 14);
  std::set<long> whole_metres;
  const Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) {
      ASSERT_LE(agent.z, heights[agent.id] + 0.2);
      ASSERT_TRUE(agent.y >= 0 && agent.y <= 20);
      whole_metres.insert(std::lround(heights[agent.id] = agent.z));
    }
  });
  EXPECT_EQ(summary.evacuated, 60);
  EXPECT_EQ(whole_metres.size(), 15);
}

TEST(Floors, NobodyGoesDownAnEscalatorThatRunsUp) {
  const auto over_the_bridge = [](const char* runs) {
    Simulation simulation(bundled("validation/rimea-14",
                                  {"stair.east.kind=escalator", fmt::format("stair.east.runs={}", runs)}),
                          one_thread());
    double highest = 0;
    EXPECT_EQ(observe_run(simulation,
                          [&](const std::vector<Agent>& agents) {
                            for (const Agent& agent : agents) highest = std::max(highest, agent.z);
                          })
                  .evacuated,
              20);
    return highest > 2;
  };
  EXPECT_TRUE(over_the_bridge("down"));
  EXPECT_FALSE(over_the_bridge("up"));
}

TEST(Floors, MistakesAreNamed) {
  const auto with = [](const std::string& change) {
    return input_error_of([&] { Simulation(bundled("validation/rimea-13", {change}), one_thread()); });
  };
  EXPECT_TRUE(contains(with("exit.floor=attic"), "there is no floor 'attic'"));
  EXPECT_TRUE(contains(with("stair.top=LINESTRING (12 4, 12 6)"), "not on the outline"));
  EXPECT_TRUE(contains(with("floor.height=-3"), "Check their heights"));
}

TEST_P(EveryModel, ExplorersBackOutOfDeadEnds) {
  if (on_lattice()) GTEST_SKIP() << "cellular and fine-grid have no kinds of people, so no explorers";
  const std::string comb =
      "POLYGON ((0 0, 30 0, 30 -12, 40 -12, 40 -9, 33 -9, 33 3, 23 3, 23 15, 20 15, 20 3, 13 3, 13 15, 10 "
      "15, 10 3, 0 3, 0 0))";
  const std::string text = scenario(comb, "LINESTRING (40 -12, 40 -9)",
                                    "count = 10\nspeed = 1.3\narea = '" + box(0, 0, 8, 3) + "'");
  const Summary explorers = start(text, {GetParam(), "population.kind=explorer", "time.limit=900"}).run();
  EXPECT_EQ(explorers.evacuated, 10);
  EXPECT_GT(explorers.p100.value(), start(text, {GetParam()}).run().p100.value());
}

TEST(Signals, NobodyStepsOntoACrossingWhileItIsRed) {
  Simulation simulation =
      start(scenario(box(0, 0, 40, 4), "LINESTRING (40 0, 40 4)",
                     "count = 20\narea = '" + box(0, 0, 8, 4) + "'\n[[crossing]]\narea = '" +
                         box(10, -1, 20, 5) + "'\ngreen = 30\nred = 40\noffset = 40"));
  const Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) ASSERT_TRUE(simulation.time() > 40 || agent.x <= 10);
  });
  EXPECT_NEAR(summary.p50.value_or(0), 40 + 30 / 1.3, 5);
}

TEST(Earthquake, TheWarnedLeaveEarlyAndAllStopWhileItShakes) {
  Simulation simulation =
      start(scenario(box(0, 0, 100, 200), "LINESTRING (100 0, 100 200)",
                     "count = 200\nspeed = 2\narea = '" + box(0, 0, 10, 200) +
                         "'\n[earthquake]\narrives = 10\nlasts = 30\nwarned = 0.3\nspeed_after = 1"),
            {"model.name=see-think-move"});
  const auto moving_at = [&](double time, double speed) {
    while (simulation.time() < time) simulation.step();
    return std::ranges::count_if(simulation.agents(),
                                 [&](const Agent& agent) { return std::hypot(agent.vx, agent.vy) > speed; });
  };
  EXPECT_NEAR(static_cast<double>(moving_at(9, 0.1)), 60, 18);
  EXPECT_EQ(moving_at(11, 0), 0);
  EXPECT_EQ(moving_at(39, 0), 0);
  EXPECT_EQ(moving_at(42, 0.1), 200);
  EXPECT_EQ(moving_at(43, 1.001), 0);
}

TEST(SeeThinkMove, PassesOnTheFreeSideAndStopsOnlyIfItMayNotForce) {
  const Folder folder;
  const auto first_velocity = [&](const std::string& others, double forcing) {
    folder.write("people.csv", "x,y,delay\n1,5,0\n" + others);
    Simulation simulation = folder.start(
        scenario(box(0, 0, 30, 10), "LINESTRING (30 0, 30 10)", "positions = 'people.csv'\nspeed = 1"),
        {"model.name=see-think-move", fmt::format("population.forcing={}", forcing)});
    simulation.step();
    return simulation.agents()[0];
  };
  EXPECT_NEAR(first_velocity("1.7,5.1,99\n", 1).vx, 1, 0.01);
  const Agent passing = first_velocity("1.4,5.1,99\n", 1);
  EXPECT_NEAR(passing.vx, 0.5 * 0.5, 0.01);
  EXPECT_NEAR(passing.vy, -0.5 * 0.866, 0.01);
  EXPECT_EQ(first_velocity("1.4,5.3,99\n1.4,4.7,99\n", 0).vx, 0);
  EXPECT_NEAR(first_velocity("1.4,5.3,99\n1.4,4.7,99\n", 1).vx, 0.25, 0.01);
}

}  // namespace
}  // namespace throng::test
