// Portals and the speed limits on a flight, against the portal's own frame of reference.
#include "facilities/stairs.hpp"

#include "support/device_crowd.hpp"

namespace throng::test {
namespace {

/// Level 0 is a floor from y = 0 to 20, and level 1 is a flight from y = 20 to 40. A slanting portal, 2 m
/// wide, leads from (3, 3) on the floor onto the bottom of the flight.
class StairKernels : public testing::Test {
 protected:
  static constexpr int pitch = 20 * 8192;

  [[nodiscard]] LevelsView view() const { return {levels.data(), &portal, 2, 0, pitch}; }

  const std::array<LevelView, 3> levels{{{0, 0, 0}, {1, 0.7f, 0.9f}, {1, 0, 0}}};
  const PortalLine portal{3 * 8192, 3 * 8192, 0.6f, 0.8f, 2, pitch, 1};
  Sampler random{1};
};

/// Only a strip 0.76 m deep beyond the portal counts, because the floor goes on behind the flight.
TEST_F(StairKernels, ThoseJustBeyondAPortalMoveToTheSamePointOfTheFlight) {
  DeviceCrowd crowd(random_agents(random, 1003, {{1, 1}, {6, 6}}));
  const Buffer<int> climbs = crowd.filled(crowd.count(), 0);
  crowd.run(ChangeLevel{crowd.context(), view(), climbs.get(), nullptr, nullptr});
  const std::vector<AgentRow> after = crowd.read();
  const std::vector<int> climbing = crowd.read(climbs);
  const Point along{0.6, 0.8};
  for (int index = 0; index < crowd.count(); ++index) {
    const Point at = position_of(crowd.before[index]);
    const double sideways = dot(along, at - Point{3, 3});
    const double beyond = cross(along, at - Point{3, 3});
    const bool passed = sideways > 0 && sideways < 2 && beyond > 0.002 && beyond < 0.76;
    ASSERT_TRUE(position_of(after[index]) == (at + Point{0, passed ? 20.0 : 0.0})) << index;
    ASSERT_EQ(climbing[index], int{passed}) << index;
  }
  EXPECT_GT(std::ranges::count(climbing, 1), 30);
}

TEST_F(StairKernels, AFlightCapsThePreferredSpeedUpAndDownAndAFloorDoesNot) {
  DeviceCrowd crowd(random_agents(random, 301, {{0, 0}, {5, 40}}));
  const Buffer<int> climbs = crowd.column([](const AgentRow& row) { return row.id % 2; });
  crowd.run(Climb{crowd.context(), view(), climbs.get()});
  const std::vector<AgentRow> after = crowd.read();
  int capped = 0;
  for (int index = 0; index < crowd.count(); ++index) {
    const AgentRow& agent = crowd.before[index];
    const double limit = position_of(agent).y < 20 ? HUGE_VAL : agent.id % 2 == 1 ? 0.7 : 0.9;
    const Point expected = heading_of(agent) * std::min(limit, double{agent.speed});
    ASSERT_LT(length(heading_of(after[index]) * agent.speed - expected), 2e-4) << agent.id;
    capped += int{limit < agent.speed};
  }
  EXPECT_GT(capped, 80);
}

}  // namespace
}  // namespace throng::test
