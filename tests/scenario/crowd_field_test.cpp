// The crowd field, which bends routes round the crowd ahead.
#include <set>

#include "support/support.hpp"

namespace throng::test {
namespace {

TEST(CrowdField, LeavesASparseCrowdAlone) {
  const auto hash = [](const std::string& cost, int count) {
    return start(scenario(box(0, 0, 80, 80), "LINESTRING (80 0, 80 80)", fmt::format("count = {}", count)),
                 {"model.density_cost=" + cost, "time.limit=10"})
        .run()
        .state_hash;
  };
  EXPECT_EQ(hash("1", 200), hash("0", 200));
  EXPECT_NE(hash("1", 8000), hash("0", 8000));
}

/// Two gates lead through a wall, and the way by the south one is the shorter for everyone.
TEST(CrowdField, AQueueSpillsOverToAGateBesideItsOwn) {
  const auto by_north_gate = [](const Overrides& overrides) {
    const std::string walls = fmt::format("map.obstacles=GEOMETRYCOLLECTION ({}, {}, {})",
                                          box(20, 0, 20.3, 5), box(20, 6, 20.3, 8), box(20, 9, 20.3, 14));
    Overrides all = overrides;
    all.push_back(walls);
    Simulation simulation = start(scenario(box(0, 0, 26, 14), "LINESTRING (26 0, 26 14)",
                                           "count = 150\narea = '" + box(0, 0, 15, 6) + "'"),
                                  all);
    std::set<std::int64_t> north;
    const Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
      for (const Agent& agent : agents) {
        if (std::abs(agent.x - 20.15) < 0.15 && agent.y > 7) north.insert(agent.id);
      }
    });
    EXPECT_EQ(summary.evacuated, 150);
    return north.size();
  };
  EXPECT_GT(by_north_gate({}), by_north_gate({"model.density_cost=0"}) + 15);
}

TEST(CrowdField, ACrowdBehindAThinWallTurnsNobody) {
  const Folder folder;
  std::string table = "x,y,speed\n";
  for (int k = 0; k < 150; ++k)
    table +=
        fmt::format("{},{},{}\n", 1 + 0.6 * std::floor(k / 5.0), 0.5 + 0.5 * (k % 5), k < 145 ? 1.3 : 0.2);
  folder.write("people.csv", table + "1,4.6,1\n");
  Simulation simulation =
      folder.start(scenario(box(0, 0, 60, 8), "LINESTRING (60 0, 60 8)", "positions = 'people.csv'"),
                   {"map.obstacles=LINESTRING (0 3, 60 3)", "time.limit=18"});
  simulation.run();
  EXPECT_NEAR(simulation.agents().at(150).y, 4.6, 0.02);
  EXPECT_GT(simulation.agents().at(150).x, 17);
}

}  // namespace
}  // namespace throng::test
