// Debris as it lies on the ground. It stops people whether or not they know of it.
#pragma once
#include "models/step_context.hpp"

namespace throng {

struct DebrisPile {
  int falls;   ///< The step at which it falls.
  int blocks;  ///< The step from which it blocks a street, alone or with other piles.
};

/// No debris has fallen if `pile_at` is null.
struct DebrisView {
  const int* pile_at;  ///< For each node, the first pile to cover it, or 0.
  const DebrisPile* piles;
};

/// Removes the component of the velocity that leads into debris. It runs between the motion model and the
/// move.
struct SlideAlongDebris {
  static constexpr const char* name = "meet_hazards";
  static constexpr bool simd = false;
  StepContext context;
  DebrisView debris;
};

inline namespace THRONG_TARGET {

/// Returns the pile that lies on a node at step `now`, or 0.
THRONG_FN int pile_on(const DebrisView& debris, int node, int now) {
  const int pile = debris.pile_at != nullptr ? debris.pile_at[node] : 0;
  return pile != 0 && debris.piles[pile].falls <= now ? pile : 0;
}

THRONG_FN int pile_on(const DebrisView& debris, const StepContext& context, Position<float> at) {
  return debris.pile_at != nullptr ? pile_on(debris, node_at(context.map, at), context.now) : 0;
}

template <class F>
THRONG_FN void apply(const SlideAlongDebris& kernel, int index) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  if (!walking<float>(context, index)) return;
  const Position<float> at = load_position<float>(agents, index);
  Vec2<float> velocity = load_velocity<float>(agents, index);
  const auto is_free = [&](Vec2<float> tried) {
    const Vec2<float> stride = tried * context.step;
    return pile_on(kernel.debris, context, moved(at, stride * 0.5f)) == 0 &&
           pile_on(kernel.debris, context, moved(at, stride * 1.5f)) == 0 &&
           pile_on(kernel.debris, context, moved(at, stride)) == 0;
  };
  // Someone on whom the debris fell may climb out of it.
  if (!is_free(velocity) && pile_on(kernel.debris, context, at) == 0) {
    const Vec2<float> east{velocity.x, 0};
    const Vec2<float> north{0, velocity.y};
    velocity = is_free(east) ? east : is_free(north) ? north : zero_vector<float>();
  }
  store_velocity<float>(agents, index, true, velocity);
}

}  // namespace THRONG_TARGET
}  // namespace throng
