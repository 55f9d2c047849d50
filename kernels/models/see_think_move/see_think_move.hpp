// See, think, move ("Multi-Agent Simulation for Evacuation Process Analysis", section 14.3). Whoever sees
// someone in one half of the zone ahead turns to the other side and slows down. With both halves taken they
// force their way past, or stop. The move that all models share slides them along walls.
#pragma once
#include "core/random.hpp"
#include "models/step_context.hpp"

namespace throng {

struct SeeThinkMove {
  static constexpr const char* name = "see_think_move";
  static constexpr bool simd = false;
  static constexpr int grain = 256;
  StepContext context;
  float zone, angle, slowing;
  const int* population;  ///< The column.
 const float* forcing;  ///< Per population.
  std::uint64_t seed;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const SeeThinkMove& kernel, int index) {
  const StepContext& context = kernel.context;
  const Crowd& crowd = context.crowd;
  const Walker<float> self = load_walker<float>(context, index);
  if (!self.active) return;
  WallSense()(context, index, self);
  const Vec2<float> ahead = unit(self.heading);
  const Runs runs = candidate_runs<float>(crowd, index);
  bool left = false;
  bool right = false;
  for (int run = 0; run < 3; ++run) {
    for (int other = runs.begin[run]; other < runs.end[run]; ++other) {
      const Vec2<float> apart = offset<float>(self.at, {crowd.bodies[other].x, crowd.bodies[other].y});
      const float aside = cross(ahead, apart);
      if (dot(ahead, apart) <= 0 || dot(ahead, apart) > kernel.zone || abs(aside) > kernel.zone) continue;
      left = left || aside >= 0;
      right = right || aside < 0;
    }
  }
  Vec2<float> velocity = self.heading * self.speed;
  if (left && right) {
    const Draw random = draw(kernel.seed, crowd.agents.id[index], context.now, Purpose::passing);
    left = random.uniform(1) < 0.5f;
    if (random.uniform(0) > kernel.forcing[kernel.population[index]])
      velocity = zero_vector<float>();
  }
  if (left || right) velocity = rotate(velocity, left ? -kernel.angle : kernel.angle) * kernel.slowing;
  store_velocity<float>(crowd.agents, index, true, velocity);
}

}  // namespace THRONG_TARGET
}  // namespace throng
