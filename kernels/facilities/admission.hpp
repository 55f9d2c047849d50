// People who come onto the map later enter as soon as their spot is free.
#pragma once

#include "neighbors/cell_list.hpp"

namespace throng {

/// Runs before the move. A spot is free if nobody is on it, or will be at their present velocity.
struct FindRoom {
  static constexpr const char* name = "find_room";
  static constexpr bool simd = false;
  Crowd crowd;
  int* has_room;
  float step;
};

/// Of those with room who would overlap each other, the one who was due first enters.
struct Admit {
  static constexpr const char* name = "admit";
  static constexpr bool simd = false;
  Crowd crowd;
  const int* has_room;
  int* admitted;
};

struct Enter {
  static constexpr const char* name = "enter";
  static constexpr bool simd = false;
  Columns agents;
  const int* admitted;
  int now;
};

inline namespace THRONG_TARGET {

/// Whether `blocks(other)` holds for anyone around `key` whose body overlaps that of agent `index`, now or
/// after `step`.
template <class Blocks>
THRONG_FN bool overlaps_any(const Crowd& crowd, int index, int key, float step, Blocks blocks) {
  const Columns& agents = crowd.agents;
  const Runs runs = runs_around(crowd, key, key);
  for (int run = 0; run < 3; ++run) {
    for (int other = runs.begin[run]; other < runs.end[run]; ++other) {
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
THRONG_FN void apply(const FindRoom& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  const auto anyone = [](int /*other*/) { return true; };
  kernel.has_room[index] = static_cast<int>(
      agents.phase[index] == Phase::waiting &&
      !overlaps_any(kernel.crowd, index, agents.cell[index] - waiting_key, kernel.step, anyone));
}

template <class F>
THRONG_FN void apply(const Admit& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  const auto comes_first = [&](int other) {
    const int lead = agents.start[index] - agents.start[other];
    return kernel.has_room[other] != 0 && (lead > 0 || (lead == 0 && agents.id[other] < agents.id[index]));
  };
  kernel.admitted[index] =
      static_cast<int>(kernel.has_room[index] != 0 &&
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
