// The wall search. It finds the nearest points at which the distance to the boundary has a local minimum. A
// pillar gives one such point however many segments it has, and a corridor gives two.
#pragma once

#include "core/goals.hpp"

namespace throng {

constexpr int max_walls = 4;

inline namespace THRONG_TARGET {

template <class F>
struct NearWalls {
  Vec2<F> offset[max_walls];  ///< The vectors to the walls, nearest first.
  F square[max_walls];        ///< The squared distances. An empty slot holds the square of the reach.
  F clearance;                ///< The distance to the nearest segment of any kind, up to the reach.
};

template <class F>
THRONG_FN Mask<F> is_local_minimum(const RelativeSegment<F>& wall) {
  const Mask<F> at_start = wall.foot <= 0.0f && dot(wall.start, wall.before) <= 1e-6f;
  const Mask<F> in_front = wall.foot > 0.0f && wall.foot <= 1.0f && cross(wall.start, wall.along) > 0.0f;
  return at_start || in_front;
}

template <class F>
THRONG_FN void insert_wall(NearWalls<F>& walls, Vec2<F> offset, F square) {
  THRONG_UNROLL
  for (int k = 0; k < max_walls; ++k) {
    const Mask<F> nearer = square < walls.square[k];
    const Vec2<F> pushed = select(nearer, walls.offset[k], offset);
    walls.offset[k] = select(nearer, offset, walls.offset[k]);
    offset = pushed;
    const F pushed_square = max(walls.square[k], square);
    walls.square[k] = min(walls.square[k], square);
    square = pushed_square;
  }
}

template <class F>
THRONG_FN NearWalls<F> no_walls(float reach) {
  NearWalls<F> walls;
  THRONG_UNROLL
  for (int k = 0; k < max_walls; ++k) {
    walls.offset[k] = zero_vector<F>();
    walls.square[k] = reach * reach;
  }
  walls.clearance = sqrt(reach * reach);
  return walls;
}

template <class F>
THRONG_FN NearWalls<F> find_walls(const MapView& map, const GoalView& goals, Position<F> at, Int<F> goal,
                                  SegmentList<F> list, float reach) {
  NearWalls<F> walls = no_walls<F>(reach);
  const F empty = reach * reach;
  F nearest = empty;
  while (any(list.begin < list.end)) {
    const RelativeSegment<F> segment = next_segment(map, list, at);
    const F square = select(segment.valid, dot(segment.nearest, segment.nearest), empty);
    if (!any(square < empty)) continue;
    nearest = min(nearest, square);
    const Mask<F> counts = role_of(segment, goals, goal).wall && is_local_minimum(segment);
    insert_wall(walls, segment.nearest, select(counts, square, empty));
  }
  walls.clearance = sqrt(nearest);
  return walls;
}

}  // namespace THRONG_TARGET
}  // namespace throng
