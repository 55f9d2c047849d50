// Pedestrian ORCA, the default model, solves two linear programs. The first anticipates collisions by the
// rules of Aguilar Melgar (2015), and drops the farthest neighbours' half-planes if it is infeasible. The
// second keeps a time gap, and is always feasible, because standing still satisfies it.
#pragma once

#include "models/orca/anticipation.hpp"
#include "models/passing.hpp"

namespace throng {

struct SpacingParameters {
  float time_gap;  ///< In seconds. With 0, there is no second program.
  float beside;    ///< The fraction of the time gap that is kept to neighbours beside the path.
  float braking;   ///< The deceleration that is expected of the person ahead, m/s2.
  PassingParameters passing;
  float squeeze;      ///< The fraction of a diameter by which the agent with priority may overlap in passing.
  float merge_angle;  ///< The difference in bearing at which one agent has priority and the other gives way.
  float personal_space;  ///< The gap between bodies within which they repel each other, m.
  float repulsion;       ///< The repulsion from a neighbour in contact, m/s.
  float inertia;         ///< The relaxation time towards a new velocity, s.
  float acceleration;    ///< The highest acceleration, m/s2.
};

template <int K>
struct PedestrianOrca {
  static constexpr const char* name = "pedestrian_orca";
  static constexpr bool simd = true;
  static constexpr int grain = 256;
  static constexpr bool needs_walls = true;
  StepContext context;
  OrcaParameters orca;
  AnticipationParameters anticipation;
  SpacingParameters spacing;
};

inline namespace THRONG_TARGET {

template <class F>
struct Spacing {
  HalfPlane<F> plane;
  Vec2<F> push;
  Sidestep<F> sidestep;
};

/// Returns the time-gap half-plane and the repulsion for one neighbour. The closing speed is at most (gap +
/// the neighbour's braking distance) / time_gap, as in Gipps (1981). The braking distance offsets at most
/// half of the time gap, or fast walkers would keep closer than slow ones. Where two paths merge, the agent
/// who has the other more directly ahead gives way.
template <class F>
THRONG_FN Spacing<F> keep_distance(const StepContext& context, const SpacingParameters& rules,
                                   const Pedestrian<F>& self, F politeness, const VisibleNeighbor<F>& other) {
  const Int<F> packed = gather(context.crowd.headings, other.index);
  const Int<F> packed_heading = packed & packed_heading_mask;
  const Vec2<F> other_heading = unpack_direction<F>(packed_heading);
  const F facing = dot(other.towards, self.heading);
  const F faced = -dot(other.towards, other_heading);
  const F gives_way = saturate(0.5f + (facing - faced) * (0.5f / rules.merge_angle));
  const F bodies = self.radius + other.radius;
  const F gap = other.distance - bodies;

  const float least_time = 2 * context.step;  // Both agents may close in at once.
  const F overlap = path_overlap(self.heading, other.offset, 1.0f / bodies);
  const F time = least_time + gives_way * (rules.beside + (1.0f - rules.beside) * overlap) *
                                  max(rules.time_gap - least_time, 0.0f);
  const F free_gap = max(gap + bodies * rules.squeeze * (1.0f - gives_way), F(0.0f));
  const F retreat = dot(other.velocity, other.towards);
  const F stopping = max(retreat, F(0.0f)) * min(retreat * (0.5f / rules.braking), F(0.5f * rules.time_gap));
  const F approach =
      min((free_gap + stopping) / time, free_gap * (1.0f / least_time) + max(retreat, F(0.0f)) * 0.3f);
  // Agents who were placed inside each other are not constrained, or they would block each other for good.
  const Mask<F> binds = other.valid && other.distance > 0.5f * bodies;

  // A standing agent is repelled only by someone who walks into it, and does not repel those who walk.
  const F attention = select(self.stands, select(gap < -0.01f, F(1.0f), max(faced, F(0.0f))),
                             select(packed_heading == 0, F(0.0f), gives_way * politeness));
  const F closeness = max(1.0f - gap / select(self.stands, F(0.1f), F(rules.personal_space)), F(0.0f));
  const F push = attention * min(closeness * closeness, F(4.0f)) * rules.repulsion;
  const Sidestep<F> sidestep = passing_sidestep(rules.passing, self, other, other.towards, packed, overlap);
  return {
      half_plane_if<F>(binds, {-other.towards, -approach}),
      select(other.valid, left_of(self.heading) * sidestep.total - other.towards * push, zero_vector<F>()),
      sidestep};
}

/// Limits the sideways speed by the forward speed. In a queue, anticipation would otherwise make people dart
/// from side to side.
template <class F>
THRONG_FN Vec2<F> limit_swerve(const Pedestrian<F>& self, Vec2<F> wanted) {
  const F max_sidestep = 0.1f + 0.7f * abs(dot(self.velocity, self.heading));
  const F sideways = cross(self.heading, wanted);
  return wanted + left_of(self.heading) * (clamp(sideways, -max_sidestep, max_sidestep) - sideways);
}

template <class F, int K>
THRONG_FN ForwardView<F> view_of(const PedestrianOrca<K>& kernel, const Pedestrian<F>& self) {
  const float radius = kernel.context.crowd.grid.radius;
  const float shift = min(kernel.anticipation.view_shift, 0.4f * radius);
  return {self.heading * F(shift * units_per_metre), (radius - shift) * units_per_metre};
}

/// The part of the model after the neighbour search. The lanes may hold any agents, in any order.
template <class F, int K>
THRONG_FN Vec2<F> choose_velocity(const PedestrianOrca<K>& kernel, const Pedestrian<F>& self,
                                  const Nearest<F, K>& nearest, const NearWalls<F>& near) {
  const StepContext& context = kernel.context;
  const SpacingParameters& spacing = kernel.spacing;
  VisibleNeighbor<F> others[K];
  const int seen = load_visible(context.crowd, self, nearest, kernel.orca.max_neighbors, others);
  HalfPlane<F> planes[max_walls + K + 1];
  const int walls =
      wall_half_planes(near, self.radius, context.wall_reach, kernel.orca.wall_time_horizon, planes);

  Vec2<F> velocity =
      anticipate(context, kernel.orca, kernel.anticipation, self, near, others, seen, planes, walls);

  if (spacing.inertia > 0) velocity = limit_swerve(self, velocity);
  int count = walls;
  // Agents who have been stuck for long stop yielding to the repulsion of others.
  const F politeness = saturate(2.0f - 0.5f * self.stuck_time);
  F retreat = min(dot(velocity, self.heading), F(0.0f));
  const F reach = self.radius + max(self.max_speed * spacing.time_gap, F(spacing.personal_space));
  F spreading = 0.0f;
  Mask<F> opposed = self.active && !self.active;
  for (int k = 0; k < seen && spacing.time_gap > 0; ++k) {
    VisibleNeighbor<F>& other = others[k];
    other.valid = other.valid && other.distance < reach + other.radius;
    if (!any(other.valid)) continue;
    const Spacing<F> keep = keep_distance(context, spacing, self, politeness, other);
    planes[count++] = keep.plane;
    velocity = velocity + keep.push;
    spreading = select(other.valid, spreading + keep.sidestep.spreading, spreading);
    opposed = opposed || (other.valid && keep.sidestep.opposed);
    retreat = select(other.valid,
                     min(retreat, 4.0f * (other.distance - (self.radius + other.radius) * 0.84f)), retreat);
  }
  // Beside a counterflow, people stay in their lane. If they spread into its path, both streams could lock.
  velocity = select(opposed, velocity - left_of(self.heading) * spreading, velocity);
  // Only agents who give way feel the repulsion, so it would drive a dense crowd backwards. It may therefore
  // push an agent back only when bodies are compressed.
  velocity = velocity + self.heading * max(retreat - dot(velocity, self.heading), F(0.0f));
  if (spacing.inertia > 0)
    velocity = self.velocity + (velocity - self.velocity) * F(min(context.step / spacing.inertia, 1.0f));
  const F limit = min(self.max_speed, length(self.velocity) + spacing.acceleration * context.step);
  return optimise<false>(planes, count, limit, velocity, self.active).velocity;
}

/// A CPU regroups the agents between the search and the choice: see models/orca/pedestrian.cpu.hpp.
template <class F, int K>
THRONG_FN void apply(const PedestrianOrca<K>& kernel, int first) {
  const StepContext& context = kernel.context;
  const Pedestrian<F> self = load_pedestrian<F>(context, first);
  if (!any(self.active)) return;
  Nearest<F, K> nearest;
  find_nearest(context.crowd, first, self.active, nearest, view_of(kernel, self));
  store_velocity(context.crowd.agents, first, self.active,
                 choose_velocity(kernel, self, nearest, WallSearch()(context, first, self)));
}

}  // namespace THRONG_TARGET
}  // namespace throng
