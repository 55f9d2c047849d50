// Visibility past walls and debris, by casting rays over the grid.
#pragma once

#include "hazards/debris.hpp"
#include "navigation/steer.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// A position, the node from which its rays start (or 0), and that node's grid coordinates.
struct Viewpoint {
  Position<float> at;
  int node, i, j;
};

THRONG_FN Viewpoint viewpoint_at(const MapView& map, Position<float> at) {
  const int node = visible_node(map, at);
  const int directory_index = node != 0 ? map.directory_indices[node / tile_nodes] : 0;
  return {at, node, directory_index % map.tiles_across * tile_side + node % tile_side,
          directory_index / map.tiles_across * tile_side + node % tile_nodes / tile_side};
}

/// A direction as equal steps over the grid, for a digital differential analyser (DDA).
struct Ray {
  static constexpr int one = 1 << 20;

  float stride;          ///< m
  Position<float> step;  ///< One step, in 2^-20 of a cell. It is at most one cell along each axis.
};

THRONG_FN Ray ray_along(const MapView& map, Vec2<float> direction) {
  constexpr int one = Ray::one;
  const float stride =
      to_float(map.cell) * metres_per_unit / max(max(abs(direction.x), abs(direction.y)), 0.5f);
  const Vec2<float> cells = direction * (stride * units_per_metre / to_float(map.cell) * one);
  return {stride, {clamp(to_int(cells.x), -one, one), clamp(to_int(cells.y), -one, one)}};
}

/// Returns the distance to the first obstacle, m. The ray follows the links between nodes, and calls `visit`
/// for each node that it reaches.
template <class Visit>
THRONG_FN float cast_ray(const StepContext& context, const DebrisView& debris, const Viewpoint& from,
                         const Ray& ray, float max_distance, Visit visit) {
  constexpr int one = Ray::one;
  const MapView& map = context.map;
  const auto [stride, step] = ray;
  int node = from.node;
  if (node == 0) return 0;
  const bool debris_blocks = debris.pile_at != nullptr && pile_on(debris, node, context.now) == 0;
  Position<float> within{one / 2, one / 2};
  for (int k = 1, i = from.i, j = from.j; to_float(k) * stride < max_distance; ++k) {
    const int east = (within.x + step.x) >> 20;
    const int north = (within.y + step.y) >> 20;
    within = {(within.x + step.x) & (one - 1), (within.y + step.y) & (one - 1)};
    const int link = static_cast<int>(0x123084765 >> 4 * (3 * north + east + 4) & 15);
    if ((map.terrain[node] >> link & 1) == 0) return to_float(k - 1) * stride;
    node = node_index(map, i += east, j += north);
    if (debris_blocks && pile_on(debris, node, context.now) != 0) return to_float(k - 1) * stride;
    visit(node);
  }
  return max_distance;
}

/// Whether no wall hides a position. The last cell is not tested, because nodes are not exactly where agents
/// stand.
THRONG_FN bool in_sight(const StepContext& context, const Viewpoint& from, Position<float> to) {
  const Vec2<float> apart = offset(from.at, to);
  const float distance = length(apart) - to_float(context.map.cell) * metres_per_unit;
  return distance <= 0 || cast_ray(context, {}, from, ray_along(context.map, unit(apart)), distance,
                                   [](int /*node*/) {}) >= distance;
}

THRONG_FN bool in_sight(const StepContext& context, Position<float> from, Position<float> to) {
  return in_sight(context, viewpoint_at(context.map, from), to);
}

}  // namespace THRONG_TARGET
}  // namespace throng
