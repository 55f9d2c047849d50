// The social force model (Helbing and Molnar, 1995), with the group forces of Almeida (2023).
// Forces are accelerations, m/s2. Everyone within the search radius counts, however many they are.
#pragma once

#include "models/crowding.hpp"
#include "neighbors/within.hpp"

namespace throng {

struct ForceParameters {
  float relaxation;       ///< s
  float strength, range;  ///< The repulsion between people is strength * exp(-gap / range).
  /// The gap is reduced by the time gap times the agent's speed towards the neighbour. This is the share of
  /// that for neighbours beside the path.
  float beside;
  float anticipation;  ///< The gap is also reduced by this times the closing speed, s.
  /// The gap grows by the neighbour's braking distance at this deceleration, m/s2. With 0, it does not.
  float braking;
  float rear_weight;  ///< The weight of a neighbour behind, relative to one ahead (anisotropy).
  float dodge;  ///< The share of the force from someone oncoming that acts sideways, per m/s of their speed.
  float stiffness;        ///< The stiffness of bodies in contact, 1/s2.
  float skew;             ///< With 1, forces are scaled by 1 - sin(bearing - heading).
  float shoulder_length;  ///< The distance at which the gap is zero, m. With 0, it is where the bodies touch.
  float wall_strength, wall_range, wall_distance;
  float group_attraction, group_repulsion, group_distance;
  float patience;  ///< s
};

struct SocialForce {
  static constexpr const char* name = "social_force";
  static constexpr bool simd = true;
  static constexpr int grain = 256;
  static constexpr bool needs_walls = true;
  /// An agent who is pushed from behind may exceed its free speed by this factor.
  static constexpr float speed_factor = 1.3f;
  /// Between two who approach, the contact force acts on the overlap that is expected after this time, s, so
  /// that bodies do not bounce.
  static constexpr float contact_damping = 0.07f;
  StepContext context;
  ForceParameters parameters;
  Crowding crowding;  ///< Its pointers are null under the preset "almeida", which has none of those rules.
  const int* group;   ///< The column, or null.
};

inline namespace THRONG_TARGET {

template <class F>
struct ForceSubject : Pedestrian<F> {
  Vec2<F> course;  ///< The direction of the velocity.
  F politeness;    ///< Scales the forces, and falls from 1 to 0.5 as patience runs out.
  F strength;
  F half_stop_time;  ///< Half of a neighbour's braking time, per m/s of its speed.
  Int<F> group;
  Walker<F> walker;
};

template <class F>
THRONG_FN F skew_factor(const ForceParameters& rules, const ForceSubject<F>& self, Vec2<F> direction) {
  return 1.0f - rules.skew * cross(self.course, direction);
}

/// The matrix I + step * J of a linearly implicit Euler step, where J is how steeply the forces fall with the
/// agent's own velocity. The time gap and contacts are so stiff that an explicit step would make a jam
/// tremble.
template <class F>
struct ImplicitStep {
  F xx = 1.0f, xy = 0.0f, yy = 1.0f;

  THRONG_FN void add(Vec2<F> normal, F slope) {
    const Vec2<F> scaled = normal * slope;
    xx = xx + scaled.x * normal.x;
    xy = xy + scaled.x * normal.y;
    yy = yy + scaled.y * normal.y;
  }
  [[nodiscard]] THRONG_FN Vec2<F> solve(Vec2<F> force) const {
    return Vec2<F>{yy * force.x - xy * force.y, xx * force.y - xy * force.x} * (1.0f / (xx * yy - xy * xy));
  }
};

/// The forces of all neighbours on an agent.
template <class F>
struct CrowdForce {
  Vec2<F> sum = zero_vector<F>();
  ImplicitStep<F> step;
  F dodge = 0.0f;  ///< A force to the left.
  Surroundings<F> around;
};

/// What the rules of a crowd make of one neighbour.
template <class F>
struct Regard {
  F bodies, touching;  ///< The distances at which the gap is zero, and at which the contact force begins.
  Vec2<F> away;        ///< The direction of the contact force.
  F time_gap, in_path, facing;  ///< As in Encounter.
  F oncoming;  ///< The speed at which the neighbour comes on, m/s. It is negative if it is to the right.
};

template <class F>
THRONG_FN Regard<F> regard_in_crowd(const SocialForce& kernel, const ForceSubject<F>& self,
                                    const NeighborWithDistance<F>& other, CrowdForce<F>& force) {
  const Crowding& crowding = kernel.crowding;
  const Encounter<F> both = encounter_of(crowding, self.walker, other);
  observe(crowding.rules, self.walker, other, both, force.around);
  const F oncoming = min(dot(other.velocity, other.towards), F(0.0f)) * min(both.alignment, F(0.0f)) *
                     max(both.facing, F(0.0f));
  return {.bodies = both.bodies,
          .touching = both.touching,
          .away = select(self.stands && !both.intent.stands(), out_of_the_way(other, both), -other.towards),
          .time_gap = both.time_gap,
          .in_path = both.in_path,
          .facing = both.facing,
          .oncoming = select(both.leftwards > -0.05f, oncoming, -oncoming)};
}

template <class F>
THRONG_FN Regard<F> regard_alone(const SocialForce& kernel, const ForceSubject<F>& self,
                                 const NeighborWithDistance<F>& other) {
  return {.bodies = self.radius + other.radius,
          .touching = self.radius + other.radius,
          .away = -other.towards,
          .time_gap = kernel.crowding.rules.time_gap,
          .in_path = saturate(2.5f - abs(cross(self.heading, other.offset)) * (1.0f / self.radius)),
          .facing = dot(self.heading, other.towards),
          .oncoming = 0.0f};
}

/// Adds one neighbour's force, -n (w A exp(-(gap - T v.n - t (v - u).n + (u.n)^2 / 2b) / B) + k overlap).
/// Here n points to the neighbour, v is the agent's velocity and u the neighbour's.
template <class F>
THRONG_FN void add_person(const SocialForce& kernel, const ForceSubject<F>& self,
                          const NeighborWithDistance<F>& other, CrowdForce<F>& force) {
  const ForceParameters& rules = kernel.parameters;
  const Regard<F> regard = kernel.crowding.intents != nullptr ? regard_in_crowd(kernel, self, other, force)
                                                              : regard_alone(kernel, self, other);
  const F distance = other.distance;
  const Vec2<F> towards = other.towards;
  const F retreat = dot(other.velocity, towards);
  const F allowance =
      rules.anticipation + min(max(retreat, F(0.0f)) * self.half_stop_time, 0.5f * regard.time_gap);
  const F attention = rules.beside + (1.0f - rules.beside) * regard.in_path;
  const F lead =
      (dot(self.velocity, towards) * (regard.time_gap + rules.anticipation) - retreat * allowance) *
      attention;
  const F gap = distance - (rules.shoulder_length > 0 ? F(rules.shoulder_length) : regard.bodies);
  const F weight = rules.rear_weight + (1.0f - rules.rear_weight) * max(regard.facing, F(0.0f));
  // The cap keeps a step stable when someone runs into a crowd.
  F social = self.strength * weight * exp_capped((lead - gap) * (1.0f / rules.range), 1.5f);
  if (rules.group_repulsion > 0 && kernel.group != nullptr) {
    const F within = select(distance < rules.group_distance, F(rules.group_repulsion), F(0.0f));
    social = select(self.group == gather(kernel.group, other.index) && self.group >= 0, within, social);
  }
  if (rules.skew != 0) social = social * skew_factor(rules, self, -towards);
  social = select(other.valid, social, F(0.0f));
  force.sum = force.sum - towards * social;
  const F impact = max(dot(self.velocity, towards) - retreat, F(0.0f));
  const F pressed = regard.touching - distance + SocialForce::contact_damping * impact;
  const Mask<F> touches = other.valid && pressed > 0.0f;
  force.sum = force.sum + regard.away * select(touches, pressed * rules.stiffness, F(0.0f));
  const float step = kernel.context.step;
  const F slope =
      social * attention * (regard.time_gap + rules.anticipation) * (1.0f / rules.range) +
      select(touches,
             rules.stiffness * select(impact > 0.0f, F(max(step, SocialForce::contact_damping)), F(step)),
             F(0.0f));
  force.step.add(towards, slope * step);
  force.dodge = force.dodge - social * regard.oncoming;
}

/// Sums the neighbours' forces. The work is split into short loops, whose iterations a CPU can pipeline.
template <class F>
THRONG_FN CrowdForce<F> crowd_force(const SocialForce& kernel, int first, const ForceSubject<F>& self) {
  constexpr int at_once = Lanes<F>::width > 1 ? 16 : 1;
  const Crowd& crowd = kernel.context.crowd;
  CrowdForce<F> force;
  for (NeighborsInRadius<F> near(crowd, first, self.active); near.more();) {
    NeighborWithDistance<F> others[at_once];
    int count = 0;
    do {
      others[count++].index = near.next();
    } while (count < at_once && near.more());
    for (int k = 0; k < count; ++k)
      static_cast<Neighbor<F>&>(others[k]) = load_neighbor(crowd, self.index, self.at, others[k].index);
    for (int k = 0; k < count; ++k) {
      others[k].distance = length(others[k].offset);
      others[k].towards = others[k].offset * select(others[k].valid, 1.0f / others[k].distance, F(0.0f));
    }
    for (int k = 0; k < count; ++k) add_person(kernel, self, others[k], force);
  }
  return force;
}

/// Updates the agent's state in the crowd, and returns the force that makes it step aside.
template <class F>
THRONG_FN Vec2<F> sideways_force(const SocialForce& kernel, int first, const ForceSubject<F>& self,
                                 const CrowdForce<F>& others, const NearWalls<F>& walls) {
  const ForceParameters& rules = kernel.parameters;
  // Walls push people just out of their layer, where the crowd field would turn them back into it. Someone
  // who waits therefore stays beside the wall.
  NearWalls<F> felt = walls;
  const Mask<F> was_beside = CrowdingState<F>::of(load<F>(kernel.crowding.states + first)).beside_wall;
  felt.square[0] = select(was_beside && self.walker.pace < 0.25f, F(0.0f), walls.square[0]);
  const F sidestep = adapt(kernel.context, kernel.crowding, self.walker, self.stuck_time, others.around, felt,
                           BatchRows<F>{first, self.active});
  const F dodge = clamp(others.dodge * (rules.dodge * rules.relaxation), F(-1.0f), F(1.0f));
  return left_of(self.walker.direction) *
         ((sidestep + dodge) * (1.0f / max(rules.relaxation, kernel.context.step)));
}

template <class F>
THRONG_FN Vec2<F> wall_force(const ForceParameters& rules, const ForceSubject<F>& self,
                             const NearWalls<F>& walls) {
  const F body = rules.shoulder_length > 0 ? F(rules.shoulder_length) : self.radius;
  Vec2<F> sum = zero_vector<F>();
  for (int k = 0; k < max_walls; ++k) {
    const Mask<F> near = walls.square[k] < rules.wall_distance * rules.wall_distance && !self.stands;
    if (!any(near)) break;
    const F distance = sqrt(walls.square[k]);
    const Vec2<F> away = walls.offset[k] * (-1.0f / max(distance, F(1e-6f)));
    const F size = rules.wall_strength * exp_capped((body - distance) * (1.0f / rules.wall_range), 3.0f);
    sum = sum + away * select(near, size * skew_factor(rules, self, away), F(0.0f));
  }
  return sum;
}

/// Walls only turn people aside. If they braked too, a door's two jambs would hold a slow person back for
/// good. Someone who keeps right goes up to the wall, to leave room in a narrow passage, and on a stair
/// people walk at the handrail.
template <class F>
THRONG_FN Vec2<F> turning_from_walls(const Walker<F>& self, Vec2<F> force) {
  const F share = select(self.is_slowed, F(0.0f), 1.0f - self.keeping_right);
  return (force - self.direction * min(dot(force, self.direction), F(0.0f))) * share;
}

/// Under the preset "almeida" walls do brake, but by at most 0.7 of the driving force.
template <class F>
THRONG_FN Vec2<F> short_of_halting(const ForceParameters& rules, const ForceSubject<F>& self, Vec2<F> force) {
  const Vec2<F> direction = unit(self.heading);
  const F drive = length(self.heading) * self.speed * (1.0f / rules.relaxation);
  return force - direction * min(dot(force, direction) + 0.7f * drive, F(0.0f));
}

/// Nobody takes a step for a force under a tenth of their drive, so those who wait stand still. The friction
/// fades out by a tenth of the preferred speed.
template <class F>
THRONG_FN Vec2<F> with_static_friction(const SocialForce& kernel, const Walker<F>& self, Vec2<F> velocity) {
  const float step = kernel.context.step;
  const F speed = length(velocity);
  const F loss =
      max(0.1f * self.preferred_speed - speed, F(0.0f)) * (step / max(kernel.parameters.relaxation, step));
  return velocity * (max(speed - loss, F(0.0f)) / max(speed, F(1e-6f)));
}

template <class F>
THRONG_FN Vec2<F> group_force(const SocialForce& kernel, int first, const ForceSubject<F>& self) {
  const GroupOffsets& group_offsets = kernel.context.group_offsets;
  const Vec2<F> direction = unit(Vec2<F>{load<F>(group_offsets.x + first), load<F>(group_offsets.y + first)});
  const F size = kernel.parameters.group_attraction * skew_factor(kernel.parameters, self, direction);
  return direction * select(self.stands, F(0.0f), size * self.politeness);
}

template <class F, class Search = WallSearch>
THRONG_FN void apply(const SocialForce& kernel, int first, const Search& search_walls = {}) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const ForceParameters& rules = kernel.parameters;
  ForceSubject<F> self{load_pedestrian<F>(context, first), {}, {}, {}, {}, {}, {}};
  if (!any(self.active)) return;
  self.course = rules.skew != 0 ? unit(self.velocity) : zero_vector<F>();
  // Standing agents yield only to contact. Agents who have been stuck for long close up, which breaks arches.
  const F overdue = rules.patience > 0 ? self.stuck_time - rules.patience : F(0.0f);
  self.politeness = 1.0f - 0.5f * saturate(overdue * 0.2f);
  self.strength = select(self.stands, F(0.0f), self.politeness * rules.strength);
  self.half_stop_time = rules.braking > 0 ? 0.5f / rules.braking : 0.0f;
  self.group = kernel.group != nullptr ? load<F>(kernel.group + first) : Int<F>(-1);
  const Crowding& crowding = kernel.crowding;
  if (crowding.intents != nullptr)
    self.walker = walker_of(crowding.rules, self, load<F>(crowding.states + first));

  const CrowdForce<F> others = crowd_force(kernel, first, self);
  const NearWalls<F> walls = search_walls(context, first, self);
  const bool in_crowd = crowding.intents != nullptr;
  Vec2<F> force = others.sum;
  if (in_crowd) force = force + sideways_force(kernel, first, self, others, walls);
  const Vec2<F> from_walls = wall_force(rules, self, walls) * self.politeness;
  force = force + (in_crowd ? turning_from_walls(self.walker, from_walls)
                            : short_of_halting(rules, self, from_walls));
  if (context.group_offsets.x != nullptr) force = force + group_force(kernel, first, self);
  force = force + (self.heading * self.speed - self.velocity) * F(1.0f / max(rules.relaxation, context.step));
  Vec2<F> velocity = self.velocity + others.step.solve(force) * F(context.step);
  if (in_crowd) {
    velocity =
        with_static_friction(kernel, self.walker, holding_ground(self.walker, others.around, velocity));
    velocity = select(stands_at_wall(self, walls), zero_vector<F>(), velocity);
  }
  const F limit = context.max_speed > 0 ? self.max_speed : self.speed * SocialForce::speed_factor;
  store_velocity(agents, first, self.active, limit_length(velocity, limit));
}

}  // namespace THRONG_TARGET
}  // namespace throng
