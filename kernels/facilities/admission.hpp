// Agents that appear during a run enter the map as soon as their start position is free.
#pragma once

#include "neighbors/cell_list.hpp"

namespace throng {

/// Runs before the move. A position is free if no body overlaps it, now or after a step at its present
/// velocity.
struct CheckStartPositions {
  static constexpr const char* name = "find_room";
  static constexpr bool simd = false;
  Crowd crowd;
  int* is_free;
  float step;
};

/// Resolves conflicts. Of agents with free positions who would overlap each other, the one due first is
/// admitted.
struct Admit {
  static constexpr const char* name = "admit";
  static constexpr bool simd = false;
  Crowd crowd;
  const int* is_free;
  int* admitted;
};

/// Puts the admitted agents on the map.
struct Enter {
  static constexpr const char* name = "enter";
  static constexpr bool simd = false;
  Columns agents;
  const int* admitted;
  int now;
};

inline namespace THRONG_TARGET {

/// Whether `blocks(other)` holds for any agent near the cell `key` whose body overlaps that of agent `index`,
/// now or after `step` seconds.
template <class Blocks>
THRONG_FN bool overlaps_any(const Crowd& crowd, int index, int key, float step, Blocks blocks) {
  const Columns& agents = crowd.agents;
  const CandidateRanges ranges = ranges_around(crowd, key, key);
  for (int range = 0; range < 3; ++range) {
    for (int other = ranges.begin[range]; other < ranges.end[range]; ++other) {
      const Vec2<float> apart =
          offset(load_position<float>(agents, index), load_position<float>(agents, other));
      const float reach = agents.radius[index] + agents.radius[other];
      const Vec2<float> next = apart + load_velocity<float>(agents, other) * step;
      if (min(dot(apart, apart), dot(next, next)) < reach * reach && blocks(other)) return true;
    }
  }
  return false;
}

template <class F>
THRONG_FN void apply(const CheckStartPositions& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  const auto anyone = [](int /*other*/) { return true; };
  kernel.is_free[index] = static_cast<int>(
      agents.phase[index] == Phase::waiting &&
      !overlaps_any(kernel.crowd, index, agents.cell[index] - waiting_key, kernel.step, anyone));
}

template <class F>
THRONG_FN void apply(const Admit& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  const auto comes_first = [&](int other) {
    const int lead = agents.start[index] - agents.start[other];
    return kernel.is_free[other] != 0 && (lead > 0 || (lead == 0 && agents.id[other] < agents.id[index]));
  };
  kernel.admitted[index] =
      static_cast<int>(kernel.is_free[index] != 0 &&
                       !overlaps_any(kernel.crowd, index, agents.cell[index], 0.0f, comes_first));
}

template <class F>
THRONG_FN void apply(const Enter& kernel, int index) {
  if (kernel.admitted[index] == 0) return;
  kernel.agents.phase[index] = Phase::walking;
  kernel.agents.start[index] = max(kernel.agents.start[index], kernel.now + 1);
}

}  // namespace THRONG_TARGET
}  // namespace throng
