// What holds on any map, for any crowd, under every model.
#include <map>

#include "support/random_hall.hpp"

namespace throng::test {
namespace {

class AnyHall : public testing::TestWithParam<std::string> {};

TEST_P(AnyHall, PeopleAreConservedKeepToTheGroundAndTheRunEnds) {
  for (int seed = 1; seed <= 12; ++seed) {
    SCOPED_TRACE(seed);
    RandomHall hall(seed);
    hall.overrides.push_back("model.name=" + GetParam());
    Simulation simulation = start(hall.text, hall.overrides);
    std::map<std::int64_t, Point> before;
    int faults = 0;
    const Summary summary = watch(simulation, [&](const std::vector<Agent>& agents) {
      for (const Agent& agent : agents) {
        const Point at{agent.x, agent.y};
        const LineSegment stride{std::exchange(before.try_emplace(agent.id, at).first->second, at), at};
        faults += static_cast<int>(!Box{{}, hall.size}.grown(0.01).holds(at) ||
                                   !std::isfinite(agent.vx + agent.vy));
        for (const LineSegment& wall : hall.walls)
          faults += static_cast<int>(stride.from != stride.to && stride.meets(wall));
      }
    });
    EXPECT_EQ(faults, 0);
    EXPECT_EQ(summary.evacuated + summary.trapped + summary.remaining, hall.people);
    EXPECT_EQ(std::ranges::count(simulation.results(), "evacuated", &PersonResult::status),
              summary.evacuated);
    EXPECT_EQ(summary.remaining, 0);
  }
}

INSTANTIATE_TEST_SUITE_P(Models, AnyHall,
                         testing::Values("orca", "social-force", "see-think-move", "cellular", "fine-grid"));

}  // namespace
}  // namespace throng::test
