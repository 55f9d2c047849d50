// Optimal reciprocal collision avoidance, exactly as in van den Berg, Guy, Lin and Manocha (2011).
#pragma once

#include "core/atomic.hpp"
#include "models/orca/linear_program.hpp"
#include "models/step_context.hpp"
#include "neighbors/nearest.hpp"
#include "neighbors/neighbor.hpp"

namespace throng {

/// The neighbour counts that ORCA is compiled for. The search keeps that many in registers.
constexpr int pedestrian_neighbors = 8;
constexpr int few_neighbors = 10;
constexpr int many_neighbors = 32;

struct OrcaParameters {
  int max_neighbors;
  float time_horizon;       ///< s
  float wall_time_horizon;  ///< s
};

template <int K>
struct PlainOrca {
  static constexpr const char* name = "plain_orca";
  static constexpr bool simd = true;
  static constexpr int grain = 256;
  static constexpr bool senses_walls = true;
  StepContext context;
  OrcaParameters parameters;
  /// Few need the second program, and a warp would wait for them. So a GPU lists them here for RelaxOrca.
  int* backlog;
  int* backlog_size;
};

/// Does the backlog's agents again, in full warps, with the second program.
template <int K>
struct RelaxOrca {
  static constexpr const char* name = "relax_orca";
  static constexpr bool simd = false;
  PlainOrca<K> orca;
  const int* limit;
};

inline namespace THRONG_TARGET {

/// The least change `depth * normal` that takes a relative velocity to the edge of a velocity obstacle.
template <class F>
struct Escape {
  Vec2<F> normal;  ///< Out of the obstacle.
  F depth;         ///< Negative when already outside.
};

/// The obstacle is the cone from the origin round the disc of radius `reach` at `offset`, cut off by that
/// disc scaled by `rate`, the inverse of the time horizon. People who overlap have the cut-off alone, at
/// `overlap_rate`.
template <class F>
THRONG_FN Escape<F> escape_from(Vec2<F> offset, Vec2<F> relative, F reach, F rate, F overlap_rate) {
  const F distance_square = dot(offset, offset);
  const F reach_square = reach * reach;
  const Mask<F> overlap = distance_square <= reach_square;
  rate = select(overlap, overlap_rate, rate);
  const Vec2<F> from_centre = relative - offset * rate;
  const F from_centre_square = dot(from_centre, from_centre);
  const F towards = dot(from_centre, offset);
  const Mask<F> on_cutoff =
      overlap || (towards < 0.0f && towards * towards > reach_square * from_centre_square);

  const F root = sqrt(select(on_cutoff, from_centre_square, distance_square - reach_square));
  const F scale = 1.0f / max(select(on_cutoff, root, distance_square), F(1e-12f));
  const F leg = select(cross(offset, from_centre) > 0.0f, root, -root);
  const Vec2<F> normal = select(on_cutoff, from_centre, left_of(offset) * leg - offset * reach) * scale;
  return {normal, select(on_cutoff, reach * rate - root, -dot(relative, normal))};
}

/// Section 5.4 takes zero as the optimisation velocity for walls: dot(towards, v) <= gap / horizon.
/// Standing still is always allowed. Returns how many half-planes it wrote.
template <class F>
THRONG_FN int wall_half_planes(const NearWalls<F>& walls, F radius, float reach, float horizon,
                               HalfPlane<F>* planes) {
  int count = 0;
  THRONG_UNROLL
  for (int k = 0; k < max_walls; ++k) {
    const Mask<F> seen = walls.square[k] < reach * reach;
    if (!any(seen)) break;
    const F distance = sqrt(walls.square[k]);
    const Vec2<F> away = walls.offset[k] * (-1.0f / max(distance, F(1e-6f)));
    planes[count++] = only_if<F>(seen, {away, min(radius - distance, F(0.0f)) * (1.0f / horizon)});
  }
  return count;
}

template <bool Defers, class F, int K, class Sense>
THRONG_FN void avoid_plainly(const PlainOrca<K>& kernel, int first, const Sense& sense_walls) {
  const StepContext& context = kernel.context;
  const Walker<F> self = load_walker<F>(context, first);
  if (!any(self.active)) return;
  Nearest<F, K> nearest;
  find_nearest(context.crowd, first, self.active, nearest);

  HalfPlane<F> planes[max_walls + K];
  const int walls = wall_half_planes(sense_walls(context, first, self), self.radius, context.wall_reach,
                                     kernel.parameters.wall_time_horizon, planes);
  int count = walls;
  const F rate = 1.0f / kernel.parameters.time_horizon;
  const F overlap_rate = 1.0f / context.step;
  for (int k = 0; k < kernel.parameters.max_neighbors && any(nearest.index[k] >= 0); ++k) {
    const Neighbor<F> other = load_neighbor(context.crowd, self.index, self.at, nearest.index[k]);
    const Escape<F> escape = escape_from(other.offset, self.velocity - other.velocity,
                                         self.radius + other.radius, rate, overlap_rate);
    planes[count++] =
        only_if<F>(other.valid, {escape.normal, dot(escape.normal, self.velocity) + 0.5f * escape.depth});
  }

  Solution<F> best = optimise<false>(planes, count, self.max_speed, self.heading * self.speed, self.active);
  if (any(best.satisfied < count)) {
    if constexpr (Defers)
      return list_lanes<F>(self.active, first, kernel.backlog, kernel.backlog_size);
    else
      best.velocity = least_violation<max_walls + K>(planes, walls, count, self.max_speed, best);
  }
  store_velocity(context.crowd.agents, first, self.active, best.velocity);
}

template <class F, int K, class Sense = WallSense>
THRONG_FN void apply(const PlainOrca<K>& kernel, int first, const Sense& sense_walls = {}) {
  avoid_plainly<Lanes<F>::width == 1, F>(kernel, first, sense_walls);
}

template <class F, int K>
THRONG_FN void apply(const RelaxOrca<K>& kernel, int item) {
  avoid_plainly<false, F>(kernel.orca, kernel.orca.backlog[item], WallSense());
}

}  // namespace THRONG_TARGET
}  // namespace throng
