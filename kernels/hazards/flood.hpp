// Water and debris: the truth on the ground, whatever people know of it.
#pragma once
#include "models/step_context.hpp"

namespace throng {

/// One raster of the flood. Without `depths` there is no water.
struct WaterView {
  const float* depths;  ///< m, row by row from the south.
  double west, south;   ///< Fixed point.
  double per_x, per_y;  ///< Pixels a unit.
  int across, up;
  float fatal_depth, wading_speed;
};

struct DebrisPile {
  int falls;   ///< The step.
  int blocks;  ///< The step from which it is part of what blocks a street.
};

/// Without `pile_at` no debris has fallen.
struct DebrisView {
  const int* pile_at;  ///< Per node: the first heap to cover it, or 0.
  const DebrisPile* piles;
};

/// Before the move. It also finds those in cars, in queues, or waiting to enter.
struct Drown : ScalarKernel {
  static constexpr const char* name = "drown";
  Columns agents;
  WaterView water;
  int now;
};

/// Between the model and the move: water slows people, and they slide along debris.
struct MeetHazards : ScalarKernel {
  static constexpr const char* name = "meet_hazards";
  StepContext context;
  WaterView water;
  DebrisView debris;
};

inline namespace THRONG_TARGET {

THRONG_FN float depth_at(const WaterView& water, Position<float> at) {
  const double i = (at.x - water.west) * water.per_x;
  const double j = (at.y - water.south) * water.per_y;
  if (water.depths == nullptr || i < 0 || j < 0 || i >= water.across || j >= water.up) return 0;
  return water.depths[static_cast<int>(j) * water.across + static_cast<int>(i)];
}

/// The share of the free speed, which falls evenly with the depth.
THRONG_FN float speed_factor_in(const WaterView& water, Position<float> at) {
  const float depth = depth_at(water, at);
  return depth > 0 ? 1 - (1 - water.wading_speed) * min(depth / max(water.fatal_depth, 1e-3f), 1.0f) : 1;
}

/// The heap that lies there now, or 0.
THRONG_FN int pile_on(const DebrisView& debris, int node, int now) {
  const int pile = debris.pile_at != nullptr ? debris.pile_at[node] : 0;
  return pile != 0 && debris.piles[pile].falls <= now ? pile : 0;
}

THRONG_FN int pile_on(const DebrisView& debris, const StepContext& context, Position<float> at) {
  return debris.pile_at != nullptr ? pile_on(debris, node_at(context.map, at), context.now) : 0;
}

template <class F>
THRONG_FN void apply(const Drown& kernel, int index) {
  const Columns& agents = kernel.agents;
  const int phase = agents.state[index] & Phase::mask;
  if (phase == Phase::gone || phase == Phase::dropped) return;
  if (depth_at(kernel.water, load_position<float>(agents, index)) <= kernel.water.fatal_depth) return;
  agents.state[index] = no_way_out << Phase::bits | Phase::gone;
  agents.ticket[index] = kernel.now + 1;
  agents.vx[index] = agents.vy[index] = 0;
}

template <class F>
THRONG_FN void apply(const MeetHazards& kernel, int index) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  if (!walking<float>(context, index)) return;
  const Position<float> at = load_position<float>(agents, index);
  Vec2<float> velocity = load_velocity<float>(agents, index);
  if (const float speed_factor = speed_factor_in(kernel.water, at); speed_factor < 1)
    velocity = limit_length(velocity, agents.speed[index] * speed_factor);
  const auto is_free = [&](Vec2<float> tried) {
    const Vec2<float> stride = tried * context.step;
    return pile_on(kernel.debris, context, moved(at, stride * 0.5f)) == 0 &&
           pile_on(kernel.debris, context, moved(at, stride * 1.5f)) == 0 &&
           pile_on(kernel.debris, context, moved(at, stride)) == 0;
  };
  // Those on whom it fell can climb out.
  if (!is_free(velocity) && pile_on(kernel.debris, context, at) == 0) {
    const Vec2<float> east{velocity.x, 0};
    const Vec2<float> north{0, velocity.y};
    velocity = is_free(east) ? east : is_free(north) ? north : zero_vector<float>();
  }
  store_velocity<float>(agents, index, true, velocity);
}

}  // namespace THRONG_TARGET
}  // namespace throng
