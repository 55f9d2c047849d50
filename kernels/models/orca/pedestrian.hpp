// Pedestrian ORCA, the default model, solves two linear programs. The first, ORCA's, only steers round people
// who stand, cross or come the other way. The second does all the braking, by a time gap to each neighbour.
// It is always feasible, because standing still satisfies it.
#pragma once

#include "models/crowding.hpp"
#include "models/orca/forward_search.hpp"

namespace throng {

/// Two agents close the gap between them no faster than in this time, s.
constexpr float least_time_gap = 0.2f;
/// The relaxation time of someone who follows nobody, s.
constexpr float free_inertia = 0.13f;
/// The share of the sum of two radii that is never compressed.
constexpr float hard_core = 0.76f;

struct PedestrianRules {
  float view_shift;      ///< How far ahead the centre of the ForwardView lies, m.
  float beside;          ///< The share of the time gap that is kept to neighbours beside the path.
  float half_stop_time;  ///< Half of a neighbour's braking time, per m/s of its speed.
  float squeeze;         ///< The share of a body by which the agent with priority may overlap in passing.
  float creep;         ///< The speed at which that agent may always come nearer, down to the hard core, m/s.
  float softness;      ///< The speed at which bodies move apart, per metre of overlap.
  float inertia;       ///< The relaxation time of someone who follows another, s.
  float acceleration;  ///< The highest acceleration, m/s2.
};

template <int K>
struct PedestrianOrca {
  static constexpr const char* name = "pedestrian_orca";
  static constexpr bool simd = true;
  static constexpr int grain = 256;
  static constexpr bool needs_walls = true;
  static constexpr int neighbors = K;
  StepContext context;
  OrcaParameters orca;
  PedestrianRules rules;
  Crowding crowding;
};

inline namespace THRONG_TARGET {

/// Returns the highest speed towards a neighbour: (gap + the neighbour's braking distance) / time gap, as in
/// Gipps (1981). The braking distance offsets at most half of the time gap, or fast walkers would keep closer
/// than slow ones.
template <class F, int K>
THRONG_FN F approach_limit(const PedestrianOrca<K>& kernel, const Walker<F>& self,
                           const NeighborWithDistance<F>& other, const Encounter<F>& both) {
  const PedestrianRules& rules = kernel.rules;
  constexpr float least = least_time_gap;
  const F has_priority = 1.0f - both.gives_way;
  const F time = least + both.gives_way * (rules.beside + (1.0f - rules.beside) * both.in_path) *
                             max(both.time_gap - least, F(0.0f));
  const F room = max(other.distance - both.bodies * (1.0f - rules.squeeze * has_priority), F(0.0f));
  const F retreat = max(dot(other.velocity, other.towards), F(0.0f));
  const F stopping = retreat * min(retreat * rules.half_stop_time, 0.5f * self.time_gap);
  const F limit = min((room + stopping) / time, room * (1 / least) + retreat * 0.3f);
  const F to_core = max(other.distance - both.touching * hard_core, F(0.0f));
  // Both may close in at once, so each takes at most half of the way to the core in a step.
  return min(max(limit, rules.creep * has_priority), to_core * (1 / max(least, 2 * kernel.context.step)));
}

/// What nearby bodies do to the velocity that an agent wants.
template <class F>
struct Contact {
  F drive = 1.0f;  ///< The share of the preferred velocity that is left. Someone who is pressed yields.
  Vec2<F> pressure = zero_vector<F>();
};

/// Of two bodies that overlap, the one who gives way is pushed off. Someone who stands makes way for those
/// who walk up to them.
template <class F>
THRONG_FN void add_contact(const PedestrianRules& rules, Mask<F> stands, const NeighborWithDistance<F>& other,
                           const Encounter<F>& both, Contact<F>& contact) {
  const F reach = both.bodies + select(stands, 0.1f * max(both.faced, F(0.0f)), F(0.0f));
  const Mask<F> presses = other.valid && !(stands && both.intent.stands());
  const F overlap = select(presses, max(reach - other.distance, F(0.0f)), F(0.0f));
  if (!any(overlap > 0.0f)) return;
  const Vec2<F> push = select(stands, out_of_the_way(other, both), other.towards * -both.gives_way);
  contact.pressure = contact.pressure + push * (rules.softness * overlap);
  const F softness_depth = max(both.bodies - both.touching * hard_core, F(0.01f));
  contact.drive = min(contact.drive, 1.0f - both.gives_way * min(overlap / softness_depth, F(1.0f)));
}

/// Someone who stands takes on no share of the evasion.
template <class F>
THRONG_FN HalfPlane<F> orca_half_plane(const Pedestrian<F>& self, const NeighborWithDistance<F>& other,
                                       F reach, Mask<F> other_stands, float rate) {
  const VelocityChange<F> change =
      leave_velocity_obstacle(other.offset, self.velocity - other.velocity, reach, F(rate), F(rate));
  return {change.normal,
          dot(change.normal, self.velocity) + select(other_stands, F(1.0f), F(0.5f)) * change.depth};
}

/// The half-planes of one linear program.
template <class F, int K>
struct Constraints {
  HalfPlane<F> planes[max_walls + K];
  int count;

  THRONG_FN void add_if(Mask<F> mask, const HalfPlane<F>& plane) {
    planes[count++] = half_plane_if<F>(mask, plane);
  }
};

/// Returns the sidestep to the left that ORCA asks for. If its program is infeasible, the farthest neighbours
/// are dropped. The sidestep is limited by the forward speed, or people in a jam would dart from side to
/// side.
template <class F, int K>
THRONG_FN F evasion(const Constraints<F, K>& avoid, const Walker<F>& self, Mask<F> evades) {
  if (!any(evades)) return 0.0f;
  const Vec2<F> free = optimise<false>(avoid.planes, avoid.count, self.preferred_speed,
                                       self.direction * self.preferred_speed, evades)
                           .velocity;
  const F most = 0.1f + 0.7f * abs(self.progress);
  return select(evades, clamp(cross(self.direction, free), -most, most), F(0.0f));
}

/// What an agent makes of its walls and neighbours.
template <class F, int K>
struct Assessment {
  Constraints<F, K> brake, avoid;
  Surroundings<F> around;
  Contact<F> contact;
  Mask<F> evades;  ///< `avoid` holds a neighbour.
};

template <class F, int K>
THRONG_FN void add_neighbor(const PedestrianOrca<K>& kernel, const Pedestrian<F>& self,
                            const Walker<F>& walker, const NeighborWithDistance<F>& other,
                            Assessment<F, K>& found) {
  const Encounter<F> both = encounter_of(kernel.crowding, walker, other);
  observe(kernel.crowding.rules, walker, other, both, found.around);
  add_contact(kernel.rules, self.stands, other, both, found.contact);
  // Agents who were placed inside each other are not constrained, or they would block each other for good.
  const F limit = approach_limit(kernel, walker, other, both);
  const Mask<F> binds = other.valid && limit < self.max_speed && other.distance > 0.5f * both.touching;
  if (any(binds)) found.brake.add_if(binds, {-other.towards, -limit});
  const F reach = (self.radius + other.radius) * walker.body_scale;
  const Mask<F> crosses =
      other.valid && both.facing > 0.0f && both.alignment < 0.5f && other.distance > reach;
  if (any(crosses))
    found.avoid.add_if(
        crosses, orca_half_plane(self, other, reach, both.intent.stands(), 1 / kernel.orca.time_horizon));
  found.evades = found.evades || crosses;
}

/// Returns the velocity that an agent reaches in one step on the way to `wanted`. People react to the step
/// before, which is a part of their inertia. Otherwise a longer step would slow a queue.
template <class F>
THRONG_FN Vec2<F> with_inertia(const PedestrianRules& rules, float step, F following, Vec2<F> velocity,
                               Vec2<F> wanted) {
  const F inertia = max(rules.inertia * following - 1.5f * step, F(min(rules.inertia, free_inertia)));
  return velocity + (wanted - velocity) * min(step / (inertia + 0.5f * step), F(1.0f));
}

/// The part of the model after the neighbour search. The lanes may hold any agents, in any order.
template <class F, int K, class Rows>
THRONG_FN Vec2<F> choose_velocity(const PedestrianOrca<K>& kernel, const Pedestrian<F>& self,
                                  const Nearest<F, K>& nearest, const NearWalls<F>& near, const Rows& rows) {
  const auto& [context, orca, rules, crowding] = kernel;
  const Walker<F> walker = walker_of(crowding.rules, self, rows.read(crowding.states));
  Assessment<F, K> found;
  auto& [brake, avoid, around, contact, evades] = found;
  evades = self.active && !self.active;
  brake.count = avoid.count =
      wall_half_planes(near, self.radius, context.wall_reach, orca.wall_time_horizon, brake.planes);
  for (int k = 0; k < brake.count; ++k) avoid.planes[k] = brake.planes[k];
  NeighborWithDistance<F> others[K];
  const int seen = load_nearest(context.crowd, self, nearest, orca.max_neighbors, others);
  for (int k = 0; k < seen; ++k) add_neighbor(kernel, self, walker, others[k], found);

  const F sidestep = adapt(context, crowding, walker, self.stuck_time, around, near, rows) +
                     contact.drive * evasion(avoid, walker, evades);
  Vec2<F> wanted = walker.direction * (walker.preferred_speed * contact.drive) +
                   left_of(walker.direction) * sidestep +
                   select(stands_at_wall(self, near), zero_vector<F>(), contact.pressure);
  wanted = with_inertia(rules, context.step, around.following, self.velocity, wanted);
  const F limit = min(self.max_speed, length(self.velocity) + rules.acceleration * context.step);
  return optimise<false>(brake.planes, brake.count, limit, holding_ground(walker, around, wanted),
                         self.active)
      .velocity;
}

template <class F, int K>
THRONG_FN void apply(const PedestrianOrca<K>& kernel, int first) {
  search_and_choose<F>(kernel, first);
}

}  // namespace THRONG_TARGET
}  // namespace throng
