// The quickest exit. The exits are shared out among a few floor fields that count the crowd, so that
// neighbouring exits are in different fields, and people compare those fields where they stand.
#pragma once

#include "behavior/steer.hpp"

namespace throng {

/// Halves the crowd that the fields remember, so that they follow it smoothly.
struct FadeCrowd : WideKernel {
  static constexpr const char* name = "fade_crowd";
  static constexpr int grain = 1 << 15;
  int* density;
};

/// Adds each agent to the density at the nodes round it.
struct SpreadCrowd : NarrowKernel {
  static constexpr const char* name = "spread_crowd";
  static constexpr int grain = 256;
  Crowd crowd;
  MapView map;
  int* density;
  float weight;  ///< Of this look, against what is remembered.
};

/// Only some think again at a time, and only a clear gain counts. Both keep a crowd from swinging to and fro.
struct Reconsider : NarrowKernel {
  static constexpr const char* name = "reconsider";
  Scene scene;
  const float* distances;  ///< One field after the other.
  const int* first_goals;  ///< Per goal: the first of the goals that it may change to, or -1.
  int fields;
  float chance, gain;
  std::uint64_t seed;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const FadeCrowd& kernel, int first) {
  store(kernel.density + first, load<F>(kernel.density + first) >> 1);
}

template <class F>
THRONG_FN void apply(const SpreadCrowd& kernel, int index) {
  if (!present<float>(kernel.crowd, index)) return;
  const MapView& map = kernel.map;
  const Position<float> at = load_position<float>(kernel.crowd.agents, index);
  const float radius = max(1.0f, 1.5f * to_float(map.cell) * metres_per_unit);
  const float peak = kernel.weight * density_unit * 2.0f / (3.14159265f * radius * radius);
  const int reach = to_int(radius * units_per_metre);
  for (int j = (at.y - reach) / map.cell; j <= (at.y + reach) / map.cell; ++j) {
    for (int i = (at.x - reach) / map.cell; i <= (at.x + reach) / map.cell; ++i) {
      const Vec2<float> apart = offset<float>(at, {i * map.cell + map.cell / 2, j * map.cell + map.cell / 2});
      const float share = 1.0f - dot(apart, apart) / (radius * radius);
      if (share > 0) atomic_add(kernel.density + node_index(map, i, j), to_int(share * peak));
    }
  }
}

/// A corner of the agent's cell that it can see and stand on, or 0.
THRONG_FN int visible_node(const MapView& map, Position<float> at) {
  const int i = (at.x - map.cell / 2) / map.cell;
  const int j = (at.y - map.cell / 2) / map.cell;
  Corners<float> corners;
  for (int k = 0; k < 4; ++k) {
    const int node = node_index(map, i + k % 2, j + k / 2);
    corners.word[k] = terrain_byte(map.terrain[node], Terrain::clearance) != 0 ? node : 0;
  }
  hide_corners(map, at, locate(map, at, true), corners);
  return max(max(corners.word[0], corners.word[1]), max(corners.word[2], corners.word[3]));
}

template <class F>
THRONG_FN void apply(const Reconsider& kernel, int index) {
  const Scene& scene = kernel.scene;
  const Columns& agents = scene.crowd.agents;
  const int first_goal = kernel.first_goals[agents.goal[index]];
  if (agents.state[index] > Phase::waiting || first_goal < 0) return;
  const float* at_node = kernel.distances + visible_node(scene.map, load_position<float>(agents, index));
  const std::int64_t nodes = std::int64_t{scene.map.tile_count} * tile_nodes;
  int best = 0;
  for (int field = 1; field < kernel.fields; ++field) {
    if (at_node[field * nodes] < at_node[best * nodes]) best = field;
  }
  const float own = at_node[(agents.goal[index] - first_goal) * nodes];
  const bool undecided = to_float(scene.now - agents.start[index]) * scene.step < 1.0f || own >= unreached;
  const bool persuaded =
      at_node[best * nodes] < own * (1.0f - kernel.gain) &&
      draw(kernel.seed, agents.id[index], scene.now, Purpose::reconsider).uniform(0) < kernel.chance;
  if (at_node[best * nodes] < own && (undecided || persuaded)) agents.goal[index] = first_goal + best;
}

}  // namespace THRONG_TARGET
}  // namespace throng
