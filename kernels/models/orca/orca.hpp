// Optimal reciprocal collision avoidance, exactly as in van den Berg, Guy, Lin and Manocha (2011).
#pragma once

#include <cassert>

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
  static constexpr bool needs_walls = true;
  StepContext context;
  OrcaParameters parameters;
  /// Few agents need the second program, and their whole warp would wait for them. A GPU therefore compacts
  /// them into this list, for RelaxOrca.
  int* backlog;
  int* backlog_size;
};

/// Solves the agents of the backlog again, in full warps and with the second program.
template <int K>
struct RelaxOrca {
  static constexpr const char* name = "relax_orca";
  static constexpr bool simd = false;
  PlainOrca<K> orca;
  const int* limit;
};

inline namespace THRONG_TARGET {

/// The smallest change, `depth * normal`, that takes a relative velocity to the boundary of a velocity
/// obstacle. The paper calls it u.
template <class F>
struct VelocityChange {
  Vec2<F> normal;  ///< Points out of the obstacle.
  F depth;         ///< Is negative if the velocity is outside already.
};

/// The velocity obstacle is the cone from the origin round the disc of radius `reach` at `offset`. It is
/// truncated by that disc scaled by `rate`, the inverse of the time horizon. For agents who overlap, it is
/// only the truncating disc, scaled by `overlap_rate`.
template <class F>
THRONG_FN VelocityChange<F> leave_velocity_obstacle(Vec2<F> offset, Vec2<F> relative, F reach, F rate,
                                                    F overlap_rate) {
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

/// Writes the walls' half-planes and returns their number. Section 5.4 takes zero as the optimisation
/// velocity for walls, which gives dot(towards, v) <= gap / horizon. Standing still is always feasible.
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
    planes[count++] = half_plane_if<F>(seen, {away, min(radius - distance, F(0.0f)) * (1.0f / horizon)});
  }
  return count;
}

template <bool Defers, class F, int K, class Search>
THRONG_FN void solve_plain_orca(const PlainOrca<K>& kernel, int first, const Search& search_walls) {
  const StepContext& context = kernel.context;
  const Pedestrian<F> self = load_pedestrian<F>(context, first);
  if (!any(self.active)) return;
  assert(kernel.parameters.max_neighbors <= K);
  Nearest<F, K> nearest;
  find_nearest(context.crowd, first, self.active, nearest);

  HalfPlane<F> planes[max_walls + K];
  const int walls = wall_half_planes(search_walls(context, first, self), self.radius, context.wall_reach,
                                     kernel.parameters.wall_time_horizon, planes);
  int count = walls;
  const F rate = 1.0f / kernel.parameters.time_horizon;
  const F overlap_rate = 1.0f / context.step;
  for (int k = 0; k < kernel.parameters.max_neighbors && any(nearest.index[k] >= 0); ++k) {
    const Neighbor<F> other = load_neighbor(context.crowd, self.index, self.at, nearest.index[k]);
    const VelocityChange<F> change = leave_velocity_obstacle(other.offset, self.velocity - other.velocity,
                                                             self.radius + other.radius, rate, overlap_rate);
    planes[count++] = half_plane_if<F>(
        other.valid, {change.normal, dot(change.normal, self.velocity) + 0.5f * change.depth});
  }

  Solution<F> best = optimise<false>(planes, count, self.max_speed, self.heading * self.speed, self.active);
  if (any(best.satisfied < count)) {
    if constexpr (Defers)
      return append_lanes<F>(self.active, first, kernel.backlog, kernel.backlog_size);
    else
      best.velocity = least_violation<max_walls + K>(planes, walls, count, self.max_speed, best);
  }
  store_velocity(context.crowd.agents, first, self.active, best.velocity);
}

template <class F, int K, class Search = WallSearch>
THRONG_FN void apply(const PlainOrca<K>& kernel, int first, const Search& search_walls = {}) {
  solve_plain_orca<Lanes<F>::width == 1, F>(kernel, first, search_walls);
}

template <class F, int K>
THRONG_FN void apply(const RelaxOrca<K>& kernel, int item) {
  solve_plain_orca<false, F>(kernel.orca, kernel.orca.backlog[item], WallSearch());
}

}  // namespace THRONG_TARGET
}  // namespace throng
