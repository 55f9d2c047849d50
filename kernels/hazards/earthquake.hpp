// The speed limit that an earthquake puts on everyone.
#pragma once
#include "core/random.hpp"
#include "models/step_context.hpp"

namespace throng {

/// Limits both the velocity and the preferred velocity. It runs before the move and again after steering.
struct LimitSpeed {
  static constexpr const char* name = "hold_back";
  static constexpr bool simd = false;
  StepContext context;
  const int* group;  ///< The column, or null. The members of a group are warned together.
  float speed;       ///< m/s
  float exempt;      ///< The share of people whom the limit does not apply to.
  std::uint64_t seed;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const LimitSpeed& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  if (!walking<float>(kernel.context, index)) return;
  const int leader =
      kernel.group == nullptr || kernel.group[index] < 0 ? agents.id[index] : kernel.group[index];
  if (kernel.exempt > 0 && draw(kernel.seed, leader, 0, Purpose::warned).uniform(0) < kernel.exempt) return;
  store_velocity<float>(agents, index, true, limit_length(load_velocity<float>(agents, index), kernel.speed));
  agents.heading[index] = pack_direction(
      limit_length(unpack_direction<float>(agents.heading[index]), kernel.speed / agents.speed[index]));
}

}  // namespace THRONG_TARGET
}  // namespace throng
