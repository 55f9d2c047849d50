// The quickest exit. The exits are shared out among a few floor fields that count the crowd, so that
// neighbouring exits are in different fields, and people compare those fields where they stand.
#pragma once

#include "navigation/steer.hpp"

namespace throng {

/// Halves the crowd that the fields remember, so that they follow it smoothly.
struct FadeCrowd {
  static constexpr const char* name = "fade_crowd";
  static constexpr bool simd = true;
  static constexpr int grain = 1 << 15;
  int* delay;
};

/// Adds the time that each agent loses to the delay at the nodes round it. Summed along the way through a
/// queue, that is about the wait in it.
struct SpreadCrowd {
  static constexpr const char* name = "spread_crowd";
  static constexpr bool simd = false;
  static constexpr int grain = 256;
  Crowd crowd;
  MapView map;
  int* delay;
  float weight;  ///< Of this look, against what is remembered.
};

/// Only some think again at a time, and only a clear gain counts. Both keep a crowd from swinging to and fro.
struct Reconsider {
  static constexpr const char* name = "reconsider";
  static constexpr bool simd = false;
  StepContext context;
  const float* distances;   ///< One field after the other.
  int first_field, fields;  ///< The goals that lead to these lie next to each other, in the same order.
  int first_agent;
  float chance, gain;
  float least_gain;  ///< s
  std::uint64_t seed;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const FadeCrowd& kernel, int first) {
  store(kernel.delay + first, load<F>(kernel.delay + first) >> 1);
}

/// The ground that someone takes up in a queue, m2, times the share by which they take longer than they
/// would.
THRONG_FN float hindrance(const Columns& agents, int index) {
  constexpr float ground = 0.3f;
  constexpr float least_speed_factor = 0.04f;
  const Vec2<float> wish = unpack_direction<float>(agents.heading[index]) * agents.speed[index];
  if (agents.heading[index] == 0) return ground;
  const float speed_factor = dot(load_velocity<float>(agents, index), wish) / dot(wish, wish);
  return ground * (1.0f / clamp(speed_factor, least_speed_factor, 1.0f) - 1.0f);
}

template <class F>
THRONG_FN void apply(const SpreadCrowd& kernel, int index) {
  if (!owned<float>(kernel.crowd, index)) return;
  const MapView& map = kernel.map;
  const Position<float> at = load_position<float>(kernel.crowd.agents, index);
  const float radius = max(1.0f, 1.5f * to_float(map.cell) * metres_per_unit);
  const float peak = kernel.weight * hindrance(kernel.crowd.agents, index) * delay_unit * 2.0f /
                     (3.14159265f * radius * radius);
  const int reach = to_int(radius * units_per_metre);
  for (int j = (at.y - reach) / map.cell; j <= (at.y + reach) / map.cell; ++j) {
    for (int i = (at.x - reach) / map.cell; i <= (at.x + reach) / map.cell; ++i) {
      const Vec2<float> apart = offset<float>(at, {i * map.cell + map.cell / 2, j * map.cell + map.cell / 2});
      const float share = 1.0f - dot(apart, apart) / (radius * radius);
      if (share > 0) atomic_add(kernel.delay + node_index(map, i, j), to_int(share * peak));
    }
  }
}

template <class F>
THRONG_FN void apply(const Reconsider& kernel, int item) {
  const int index = kernel.first_agent + item;
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  if (agents.phase[index] > Phase::waiting) return;
  const int colour = context.goals.goals[agents.goal[index]].field - kernel.first_field;
  if (colour < 0 || colour >= kernel.fields) return;
  const float* at_node = kernel.distances + visible_node(context.map, load_position<float>(agents, index));
  const std::int64_t nodes = std::int64_t{context.map.tile_count} * tile_nodes;
  int best = 0;
  for (int field = 1; field < kernel.fields; ++field) {
    if (at_node[field * nodes] < at_node[best * nodes]) best = field;
  }
  const float own = at_node[colour * nodes];
  const bool undecided =
      to_float(context.now - agents.start[index]) * context.step < 1.0f || own >= unreached;
  const bool persuaded =
      own - at_node[best * nodes] > max(own * kernel.gain, kernel.least_gain * agents.speed[index]) &&
      draw(kernel.seed, agents.id[index], context.now, Purpose::reconsider).uniform(0) < kernel.chance;
  if (at_node[best * nodes] < own && (undecided || persuaded)) agents.goal[index] += best - colour;
}

}  // namespace THRONG_TARGET
}  // namespace throng
