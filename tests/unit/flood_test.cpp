// Wading and drowning in a random raster of depths, against the closed form.
#include "hazards/flood.hpp"

#include "support/device_crowd.hpp"

namespace throng::test {
namespace {

/// The raster has 5 x 3 pixels of 2 x 4 m, and starts at (3, 1). The crowd reaches beyond it on every side.
class FloodKernels : public testing::Test {
 protected:
  static constexpr float fatal_depth = 0.5f;
  static constexpr float wading_factor = 0.3f;

  FloodKernels() : crowd(agents()), depths(15) {
    for (float& depth : depths) depth = static_cast<float>(std::max(random.between(-0.2, 0.9), 0.0));
    depths[7] = fatal_depth;
  }

  std::vector<AgentRow> agents() {
    std::vector<AgentRow> rows = random_agents(random, 601, {{0, 0}, {15, 15}});
    const std::array<int, 6> phases{Phase::walking, Phase::walking, Phase::waiting,
                                    Phase::queued,  Phase::driving, Phase::gone};
    for (AgentRow& row : rows) {
      row.phase = phases.at(random.below(phases.size()));
      if (row.phase == Phase::gone || row.phase == Phase::queued) row.exit = 2;
    }
    return rows;
  }

  [[nodiscard]] WaterView water() const {
    return {depths.data(), 3 * 8192,     1 * 8192, 1.0 / (2 * 8192), 1.0 / (4 * 8192), 5, 3,
            fatal_depth,   wading_factor};
  }
  [[nodiscard]] double depth_under(const AgentRow& agent) const {
    const Point at = position_of(agent);
    if (at.x < 3 || at.x >= 13 || at.y < 1 || at.y >= 13) return 0;
    return depths.at(static_cast<int>((at.y - 1) / 4) * 5 + static_cast<int>((at.x - 3) / 2));
  }

  Sampler random{1};
  DeviceCrowd crowd;
  std::vector<float> depths;
};

TEST_F(FloodKernels, TheTopSpeedOnFootFallsLinearlyWithTheDepth) {
  crowd.run(Wade{crowd.context(), water()});
  const std::vector<AgentRow> after = crowd.read();
  int slowed = 0;
  for (int index = 0; index < crowd.count(); ++index) {
    const AgentRow& agent = crowd.before[index];
    const double top_speed =
        agent.speed * std::lerp(1.0, wading_factor, std::min(depth_under(agent) / fatal_depth, 1.0));
    const double scale =
        agent.phase == Phase::walking ? std::min(top_speed / length(velocity_of(agent)), 1.0) : 1;
    ASSERT_LT(length(velocity_of(after[index]) - velocity_of(agent) * scale), 1e-5) << agent.id;
    slowed += int{scale < 1};
  }
  EXPECT_GT(slowed, 10);
}

TEST_F(FloodKernels, WaterDeeperThanTheFatalDepthDrownsAllWhoHaveNotLeft) {
  crowd.run(Drown{crowd.store.crowd().agents, water(), 41});
  const std::vector<AgentRow> after = crowd.read();
  int drowned = 0;
  for (int index = 0; index < crowd.count(); ++index) {
    const AgentRow& agent = crowd.before[index];
    const bool drowns = agent.phase != Phase::gone && depth_under(agent) > fatal_depth;
    ASSERT_EQ(after[index].phase, drowns ? Phase::gone : agent.phase) << agent.id;
    ASSERT_EQ(after[index].exit, drowns ? no_exit : agent.exit) << agent.id;
    ASSERT_EQ(after[index].exit_step, drowns ? 42 : 0) << agent.id;
    drowned += int{drowns};
  }
  EXPECT_GT(drowned, 30);
}

}  // namespace
}  // namespace throng::test
