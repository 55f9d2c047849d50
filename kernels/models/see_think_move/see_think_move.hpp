// The see-think-move model ("Multi-Agent Simulation for Evacuation Process Analysis", section 14.3). An agent
// who sees someone in one half of the zone ahead turns to the other side and slows down. If both halves are
// occupied, it forces its way past or stops. The Move kernel slides it along walls.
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
  const float* forcing;   ///< For each population, the probability of forcing a way past.
  std::uint64_t seed;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const SeeThinkMove& kernel, int index) {
  const StepContext& context = kernel.context;
  const Crowd& crowd = context.crowd;
  const Pedestrian<float> self = load_pedestrian<float>(context, index);
  if (!self.active) return;
  WallSearch()(context, index, self);
  const Vec2<float> ahead = unit(self.heading);
  const CandidateRanges ranges = candidate_ranges<float>(crowd, index);
  bool left = false;
  bool right = false;
  for (int range = 0; range < 3; ++range) {
    for (int other = ranges.begin[range]; other < ranges.end[range]; ++other) {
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
    if (random.uniform(0) > kernel.forcing[kernel.population[index]]) velocity = zero_vector<float>();
  }
  if (left || right) velocity = rotate(velocity, left ? -kernel.angle : kernel.angle) * kernel.slowing;
  store_velocity<float>(crowd.agents, index, true, velocity);
}

}  // namespace THRONG_TARGET
}  // namespace throng
