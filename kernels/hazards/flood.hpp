// Flood water. It slows people and cars, and deep water makes casualties.
#pragma once
#include "models/step_context.hpp"

namespace throng {

/// The current raster of the flood. There is no water if `depths` is null.
struct WaterView {
  const float* depths;  ///< m, row by row from the south.
  double west, south;   ///< The raster's corner, in fixed point.
  double per_x, per_y;  ///< Pixels per unit of fixed point.
  int across, up;
  float fatal_depth, wading_speed;
};

/// Makes a casualty of everyone in deep water, whether on foot, in a car, in a queue or waiting to enter.
struct Drown {
  static constexpr const char* name = "drown";
  static constexpr bool simd = false;
  Columns agents;
  WaterView water;
  int now;
};

/// Limits the speed of those in water. It runs between the motion model and the move.
struct Wade {
  static constexpr const char* name = "meet_hazards";
  static constexpr bool simd = false;
  StepContext context;
  WaterView water;
};

/// Tells a lattice model, which has no velocity to limit, how much the water slows each agent.
struct WadeOnCells {
  static constexpr const char* name = "wade_on_cells";
  static constexpr bool simd = false;
  Columns agents;
  WaterView water;
  float* wading;  ///< The column.
};

inline namespace THRONG_TARGET {

THRONG_FN float depth_at(const WaterView& water, Position<float> at) {
  const double i = (at.x - water.west) * water.per_x;
  const double j = (at.y - water.south) * water.per_y;
  if (water.depths == nullptr || i < 0 || j < 0 || i >= water.across || j >= water.up) return 0;
  return water.depths[static_cast<int>(j) * water.across + static_cast<int>(i)];
}

/// The speed factor falls linearly with the depth, down to `wading_speed` at the fatal depth.
THRONG_FN float speed_factor_in(const WaterView& water, Position<float> at) {
  const float depth = depth_at(water, at);
  return depth > 0 ? 1 - (1 - water.wading_speed) * min(depth / max(water.fatal_depth, 1e-3f), 1.0f) : 1;
}

template <class F>
THRONG_FN void apply(const Drown& kernel, int index) {
  const Columns& agents = kernel.agents;
  if (agents.phase[index] == Phase::gone || agents.phase[index] == Phase::dropped) return;
  if (depth_at(kernel.water, load_position<float>(agents, index)) <= kernel.water.fatal_depth) return;
  agents.phase[index] = Phase::gone;
  agents.exit[index] = no_exit;
  agents.exit_step[index] = kernel.now + 1;
  agents.vx[index] = agents.vy[index] = 0;
}

template <class F>
THRONG_FN void apply(const Wade& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  if (!walking<float>(kernel.context, index)) return;
  Vec2<float> velocity = load_velocity<float>(agents, index);
  const float speed_factor = speed_factor_in(kernel.water, load_position<float>(agents, index));
  if (speed_factor < 1) velocity = limit_length(velocity, agents.speed[index] * speed_factor);
  store_velocity<float>(agents, index, true, velocity);
}

template <class F>
THRONG_FN void apply(const WadeOnCells& kernel, int index) {
  if (kernel.agents.phase[index] != Phase::walking) return;
  kernel.wading[index] = speed_factor_in(kernel.water, load_position<float>(kernel.agents, index));
}

}  // namespace THRONG_TARGET
}  // namespace throng
