// Keeps the agents who have just left moving, so that the flow through an exit stays realistic.
#pragma once

#include "neighbors/cell_list.hpp"

namespace throng {

/// Agents who have left walk straight on for a moment, and remain visible to the others. If they vanished,
/// those behind would have nobody to keep a time gap to, and a door that is an exit would pass too many
/// people.
struct WalkOut {
  static constexpr const char* name = "walk_out";
  static constexpr bool simd = true;
  Crowd crowd;
  float step;
};

inline namespace THRONG_TARGET {

/// Returns one step of WalkOut along an axis. It is in fixed point, so that the host can undo it exactly.
template <class F>
THRONG_FN Int<F> walk_out_step(F velocity, float step) {
  return round_to_int(velocity * (step * units_per_metre));
}

template <class F>
THRONG_FN void apply(const WalkOut& kernel, int first) {
  const Columns& agents = kernel.crowd.agents;
  const Mask<F> leaves = load<F>(agents.phase + first) == Phase::gone && present<F>(kernel.crowd, first);
  if (!any(leaves)) return;
  store_if<F>(leaves, agents.x + first,
              load<F>(agents.x + first) + walk_out_step(load<F>(agents.vx + first), kernel.step));
  store_if<F>(leaves, agents.y + first,
              load<F>(agents.y + first) + walk_out_step(load<F>(agents.vy + first), kernel.step));
}

}  // namespace THRONG_TARGET
}  // namespace throng
