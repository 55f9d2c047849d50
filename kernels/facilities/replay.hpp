// People who replay a measured track come onto the map already walking.
#pragma once

#include "models/step_context.hpp"

namespace throng {

/// Runs after steering. Whoever starts in the next step gets their measured speed along their preferred
/// direction, but no more than their preferred speed. From rest, they would hold up those behind them.
struct EnterWalking {
  static constexpr const char* name = "enter_walking";
  static constexpr bool simd = false;
  StepContext context;
  const float* entry_speed;  ///< The column, m/s.
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const EnterWalking& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  if (agents.start[index] != kernel.context.now + 1 || agents.phase[index] != kernel.context.moving_phase ||
      kernel.entry_speed[index] == 0)
    return;
  const Vec2<float> preferred = unpack_direction<float>(agents.heading[index]) * agents.speed[index];
  store_velocity<float>(agents, index, true, limit_length(preferred, kernel.entry_speed[index]));
}

}  // namespace THRONG_TARGET
}  // namespace throng
