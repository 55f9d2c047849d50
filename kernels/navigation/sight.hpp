// What can be seen from a spot, past walls and debris.
#pragma once

#include "hazards/debris.hpp"
#include "navigation/steer.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// The node from which someone looks, or 0, and its place on the grid.
struct Lookout {
  Position<float> at;
  int node, i, j;
};

THRONG_FN Lookout lookout_at(const MapView& map, Position<float> at) {
  const int node = visible_node(map, at);
  const int place = node != 0 ? map.places[node / tile_nodes] : 0;
  return {at, node, place % map.tiles_across * tile_side + node % tile_side,
          place / map.tiles_across * tile_side + node % tile_nodes / tile_side};
}

/// A direction as equal steps over the grid.
struct Ray {
  static constexpr int one = 1 << 20;

  float stride;          ///< m
  Position<float> each;  ///< In 2^-20 of a cell, and at most one cell either way.
};

THRONG_FN Ray ray_along(const MapView& map, Vec2<float> way) {
  constexpr int one = Ray::one;
  const float stride = to_float(map.cell) * metres_per_unit / max(max(abs(way.x), abs(way.y)), 0.5f);
  const Vec2<float> cells = way * (stride * units_per_metre / to_float(map.cell) * one);
  return {stride, {clamp(to_int(cells.x), -one, one), clamp(to_int(cells.y), -one, one)}};
}

/// How far one sees over open ground, m. It goes from node to node along their links.
template <class Visit>
THRONG_FN float sight_along(const StepContext& context, const DebrisView& debris, const Lookout& from,
                            const Ray& ray, float most, Visit visit) {
  constexpr int one = Ray::one;
  const MapView& map = context.map;
  const auto [stride, each] = ray;
  int node = from.node;
  if (node == 0) return 0;
  const bool minds_debris = debris.pile_at != nullptr && pile_on(debris, node, context.now) == 0;
  Position<float> within{one / 2, one / 2};
  for (int k = 1, i = from.i, j = from.j; to_float(k) * stride < most; ++k) {
    const int east = (within.x + each.x) >> 20;
    const int north = (within.y + each.y) >> 20;
    within = {(within.x + each.x) & (one - 1), (within.y + each.y) & (one - 1)};
    const int link = static_cast<int>(0x123084765 >> 4 * (3 * north + east + 4) & 15);
    if ((map.terrain[node] >> link & 1) == 0) return to_float(k - 1) * stride;
    node = node_index(map, i += east, j += north);
    if (minds_debris && pile_on(debris, node, context.now) != 0) return to_float(k - 1) * stride;
    visit(node);
  }
  return most;
}

/// Whether no wall hides a spot. The last cells do not count, since the nodes are not just where people are.
THRONG_FN bool in_sight(const StepContext& context, const Lookout& from, Position<float> to) {
  const Vec2<float> way = offset(from.at, to);
  const float distance = length(way) - to_float(context.map.cell) * metres_per_unit;
  return distance <= 0 || sight_along(context, {}, from, ray_along(context.map, unit(way)), distance,
                                      [](int /*node*/) {}) >= distance;
}

THRONG_FN bool in_sight(const StepContext& context, Position<float> from, Position<float> to) {
  return in_sight(context, lookout_at(context.map, from), to);
}

}  // namespace THRONG_TARGET
}  // namespace throng
