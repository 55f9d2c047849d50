// ORCA for people, in two programs. The first looks ahead, by the rules of Aguilar Melgar (2015), and gives
// up half-planes farthest first. The second keeps a time gap; standing still always satisfies it.
#pragma once

#include "models/orca/anticipation.hpp"
#include "models/passing.hpp"

namespace throng {

struct SpacingParameters {
  float time_gap;  ///< s. 0 leaves the second program out.
  float beside;    ///< The share of it that is kept to those who are not in the way.
  float braking;   ///< How hard the one ahead is expected to stop, m/s2.
  PassingParameters passing;
  float squeeze;         ///< The share of a diameter by which whoever goes first may brush past.
  float merge_angle;     ///< The difference in bearing at which one goes first and the other gives way.
  float personal_space;  ///< Between bodies, m.
  float repulsion;       ///< From someone who touches, m/s.
  float inertia;         ///< The time taken to follow a change of mind, s.
  float acceleration;    ///< The most at which people speed up, m/s2.
};

template <int K>
struct PedestrianOrca {
  static constexpr const char* name = "pedestrian_orca";
  static constexpr bool simd = true;
  static constexpr int grain = 256;
  static constexpr bool senses_walls = true;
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
  Urge<F> urge;
};

/// Nobody closes in faster than (gap + the other's braking distance) / time_gap, as in Gipps (1981).
/// That distance makes up for half of the time gap at most, or the fast would keep closer than the slow.
/// Of two whose ways merge, the one who has the other more squarely ahead gives way, and the other goes
/// first.
template <class F>
THRONG_FN Spacing<F> keep_distance(const StepContext& context, const SpacingParameters& rules,
                                   const Walker<F>& self, F composure, const Sighting<F>& other) {
  const Int<F> intent = gather(context.crowd.headings, other.index);
  const Int<F> packed_heading = intent & intent_heading;
  const Vec2<F> other_heading = unpack_direction<F>(packed_heading);
  const F facing = dot(other.towards, self.heading);
  const F faced = -dot(other.towards, other_heading);
  const F gives_way = saturate(0.5f + (facing - faced) * (0.5f / rules.merge_angle));
  const F bodies = self.radius + other.radius;
  const F gap = other.distance - bodies;

  const float least_time = 2 * context.step;  // both may close in at once
  const F in_way = in_the_way(self.heading, other.offset, 1.0f / bodies);
  const F time = least_time + gives_way * (rules.beside + (1.0f - rules.beside) * in_way) *
                                  max(rules.time_gap - least_time, 0.0f);
  const F room = max(gap + bodies * rules.squeeze * (1.0f - gives_way), F(0.0f));
  const F retreat = dot(other.velocity, other.towards);
  const F stopping = max(retreat, F(0.0f)) * min(retreat * (0.5f / rules.braking), F(0.5f * rules.time_gap));
  const F approach = min((room + stopping) / time, room * (1.0f / least_time) + max(retreat, F(0.0f)) * 0.3f);
  // People who were placed inside each other must be free to pass, or a heap would lock itself.
  const Mask<F> binds = other.valid && other.distance > 0.5f * bodies;

  // Those who stand move only for someone who walks into them, and nobody shies away from them.
  const F heed = select(self.stands, select(gap < -0.01f, F(1.0f), max(faced, F(0.0f))),
                        select(packed_heading == 0, F(0.0f), gives_way * composure));
  const F closeness = max(1.0f - gap / select(self.stands, F(0.1f), F(rules.personal_space)), F(0.0f));
  const F push = heed * min(closeness * closeness, F(4.0f)) * rules.repulsion;
  const Urge<F> urge = urge_to_pass(rules.passing, self, other, other.towards, intent, in_way);
  return {only_if<F>(binds, {-other.towards, -approach}),
          select(other.valid, left_of(self.heading) * urge.all - other.towards * push, zero_vector<F>()),
          urge};
}

/// In a queue, looking ahead would have people dart from side to side. The slow swerve only slowly.
template <class F>
THRONG_FN Vec2<F> swerve_gently(const Walker<F>& self, Vec2<F> wanted) {
  const F most = 0.1f + 0.7f * abs(dot(self.velocity, self.heading));
  const F sideways = cross(self.heading, wanted);
  return wanted + left_of(self.heading) * (clamp(sideways, -most, most) - sideways);
}

template <class F, int K>
THRONG_FN ForwardView<F> view_of(const PedestrianOrca<K>& kernel, const Walker<F>& self) {
  const float radius = kernel.context.crowd.grid.radius;
  const float shift = min(kernel.anticipation.view_shift, 0.4f * radius);
  return {self.heading * F(shift * units_per_metre), (radius - shift) * units_per_metre};
}

/// All that follows the search. The lanes may hold any agents, in any order.
template <class F, int K>
THRONG_FN Vec2<F> choose_velocity(const PedestrianOrca<K>& kernel, const Walker<F>& self,
                                  const Nearest<F, K>& nearest, const NearWalls<F>& near) {
  const StepContext& context = kernel.context;
  const SpacingParameters& spacing = kernel.spacing;
  Sighting<F> others[K];
  const int seen = sight(context.crowd, self, nearest, kernel.orca.max_neighbors, others);
  HalfPlane<F> planes[max_walls + K + 1];
  const int walls =
      wall_half_planes(near, self.radius, context.wall_reach, kernel.orca.wall_time_horizon, planes);

  Vec2<F> velocity =
      anticipate(context, kernel.orca, kernel.anticipation, self, near, others, seen, planes, walls);

  if (spacing.inertia > 0) velocity = swerve_gently(self, velocity);
  int count = walls;
  // Those who have long made no way stop making room for others.
  const F composure = saturate(2.0f - 0.5f * self.stuck_time);
  F retreat = min(dot(velocity, self.heading), F(0.0f));
  const F reach = self.radius + max(self.max_speed * spacing.time_gap, F(spacing.personal_space));
  F spreading = 0.0f;
  Mask<F> opposed = self.active && !self.active;
  for (int k = 0; k < seen && spacing.time_gap > 0; ++k) {
    Sighting<F>& other = others[k];
    other.valid = other.valid && other.distance < reach + other.radius;
    if (!any(other.valid)) continue;
    const Spacing<F> keep = keep_distance(context, spacing, self, composure, other);
    planes[count++] = keep.plane;
    velocity = velocity + keep.push;
    spreading = select(other.valid, spreading + keep.urge.spreading, spreading);
    opposed = opposed || (other.valid && keep.urge.opposed);
    retreat = select(other.valid,
                     min(retreat, 4.0f * (other.distance - (self.radius + other.radius) * 0.84f)), retreat);
  }
  // Beside an opposing stream people stay in file. If they spread into its way, both could lock.
  velocity = select(opposed, velocity - left_of(self.heading) * spreading, velocity);
  // Only those who give way feel the repulsion, so it would drive a packed crowd backwards. It takes a
  // squeeze to do that.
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
  const Walker<F> self = load_walker<F>(context, first);
  if (!any(self.active)) return;
  Nearest<F, K> nearest;
  find_nearest(context.crowd, first, self.active, nearest, view_of(kernel, self));
  store_velocity(context.crowd.agents, first, self.active,
                 choose_velocity(kernel, self, nearest, WallSense()(context, first, self)));
}

}  // namespace THRONG_TARGET
}  // namespace throng
