// Planned routes. A route is a linked list of legs, and routes that merge share their remaining legs.
#pragma once
#include "core/shared_columns.hpp"
#include "navigation/sight.hpp"

namespace throng {

/// A straight line to a waypoint. Leg 0 means none. Checkpoints hold these words in this order, so add new
/// ones at the end.
struct Leg {
  int x, y;                ///< The waypoint. For a car, it lies in the kerbside lane.
  float shift_x, shift_y;  ///< The offset to the next lane, or on foot to the side of the street, m.
  int next;
  int link;          ///< The link of the street graph, or -1.
  int blocked_from;  ///< The step from which debris blocks the leg.
  int block_x, block_y;
  int exit;  ///< The exit that a car reaches at the waypoint, or -1.
  /// The section or junction that the leg is in. Section s is 2 s along the street and 2 s + 1 against it,
  /// and junction j is -1 - j.
  int road_part;
  int lanes, slots;  ///< The road's lanes, and the cars that fit in one lane of the section.
  float turn;        ///< The turn at the waypoint, rad.
  /// The distance from the middle of the kerbside lane to the street's edge, m. It is negative if the edge is
  /// on the left.
  float to_street_edge;
};

/// Runs after Steer, and overrides the floor field for agents who follow a planned route or go by sight.
struct FollowLegs {
  static constexpr const char* name = "follow_legs";
  static constexpr bool simd = false;
  StepContext context;
  RouteColumns routes;
  const int* visitor_heading;  ///< The column, or null.
  const Leg* legs;
  DebrisView debris;
  bool slow_ground;
};

inline namespace THRONG_TARGET {

THRONG_FN Position<float> waypoint(const Leg& leg, float shifts) {
  return moved<float>({leg.x, leg.y}, Vec2<float>{leg.shift_x, leg.shift_y} * shifts);
}

/// Returns the point that this agent makes for. Each keeps to their own side of the street.
THRONG_FN Position<float> own_waypoint(const Leg& leg, int id) {
  return waypoint(leg, scatter_by_id<float>(id, 0));
}

/// Whether a wall or debris lies on the first few metres of the straight way to a target.
THRONG_FN bool is_obstructed(const StepContext& context, const DebrisView& debris, Position<float> at,
                             Position<float> target) {
  const Vec2<float> apart = offset(at, target);
  const float cell = to_float(context.map.cell) * metres_per_unit;
  const float distance = min(length(apart) - cell, 3 + cell);
  return distance > 0 &&
         cast_ray(context, debris, viewpoint_at(context.map, at), ray_along(context.map, unit(apart)),
                  distance, [](int /*node*/) {}) < distance;
}

/// An agent is done with a leg near its waypoint, or on sweeping past it, but not while a corner still hides
/// the next one. A street's waypoint that debris covers is given up sooner.
THRONG_FN bool has_finished(const FollowLegs& kernel, int index, const Leg& leg) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const Position<float> at = load_position<float>(agents, index);
  const Position<float> target = own_waypoint(leg, agents.id[index]);
  const float distance = length(offset(at, target));
  const float near = 0.4f + 0.7f * length(Vec2<float>{leg.shift_x, leg.shift_y});
  const float stride = agents.speed[index] * context.step;
  if (distance < max(0.15f, 0.6f * stride) ||
      (leg.link >= 0 && distance < 6 && pile_on(kernel.debris, context, target) != 0))
    return true;
  const Vec2<float> velocity = load_velocity<float>(agents, index);
  const bool sweeps_past =
      distance < near + 1 && length(velocity) > 0.3f && dot(velocity, offset(at, target)) < 0;
  if (leg.next == 0) return distance <= near;
  return (distance <= near || sweeps_past) &&
         !is_obstructed(context, kernel.debris, at, own_waypoint(kernel.legs[leg.next], agents.id[index]));
}

/// Returns the offset to the agent's waypoint, or zero at the end of its route.
THRONG_FN Vec2<float> advance_along_legs(const FollowLegs& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  int& number = kernel.routes.leg[index];
  while (number != 0 && has_finished(kernel, index, kernel.legs[number])) number = kernel.legs[number].next;
  if (number == 0) return zero_vector<float>();
  return offset(load_position<float>(agents, index), own_waypoint(kernel.legs[number], agents.id[index]));
}

/// Turns a direction by the smallest angle that clears the debris just ahead, and short of `reach`. It tries
/// the side to which the agent is already moving first.
THRONG_FN Vec2<float> steer_round_debris(const FollowLegs& kernel, int index, Vec2<float> direction,
                                         float reach) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const Position<float> at = load_position<float>(agents, index);
  const float stride = min(0.7f * max(to_float(context.map.cell) * metres_per_unit, 0.5f), reach / 3);
  const auto is_free = [&](Vec2<float> tried, bool of_walls) {
    for (int k = 1; k <= 3; ++k) {
      const int node = node_at(context.map, moved(at, tried * (stride * to_float(k))));
      if (pile_on(kernel.debris, node, context.now) != 0 ||
          (of_walls && k < 3 && context.map.terrain[node] == 0))
        return false;
    }
    return true;
  };
  if (is_free(direction, false) || pile_on(kernel.debris, context, at) != 0) return direction;
  const float side = cross(direction, load_velocity<float>(agents, index)) < 0 ? -1.0f : 1.0f;
  for (int turn = 0; turn < 10; ++turn) {
    const Vec2<float> tried = rotate(direction, to_float(turn % 5 + 1) * (turn < 5 ? side : -side) * 0.36f);
    if (is_free(tried, true)) return tried;
  }
  return direction;
}

template <class F>
THRONG_FN void apply(const FollowLegs& kernel, int index) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const int role = kernel.routes.role[index];
  const bool goes_by_sight = (role & (Role::visitor | Role::sees_exit)) == Role::visitor;
  const bool stands = (role & Role::stranded) != 0;
  if (!goes_by_sight && !stands && kernel.routes.leg[index] == 0 && kernel.debris.pile_at == nullptr) return;
  if (agents.phase[index] != context.moving_phase || agents.start[index] > context.now + 1) return;
  const Vec2<float> to_waypoint = advance_along_legs(kernel, index);
  Vec2<float> direction = goes_by_sight && kernel.routes.leg[index] == 0
                              ? unpack_direction<float>(kernel.visitor_heading[index])
                              : unit(to_waypoint);
  if (goes_by_sight || stands || kernel.routes.leg[index] != 0) {
    if (kernel.slow_ground)
      direction = direction * speed_factor_at<float>(context.map, load_position<float>(agents, index), true);
    if (agents.stuck_time[index] > 2)
      direction = rotate(direction, scatter_by_id<float>(agents.id[index], context.salt));
    agents.heading[index] = pack_direction(direction);
  }
  // A path over the grid already leads round the debris.
  const int leg = kernel.routes.leg[index];
  if (kernel.debris.pile_at == nullptr || agents.heading[index] == 0 ||
      (leg != 0 && kernel.legs[leg].link < 0))
    return;
  const float reach = leg != 0 ? length(to_waypoint) : 1e9f;
  agents.heading[index] = pack_direction(
      steer_round_debris(kernel, index, unpack_direction<float>(agents.heading[index]), reach));
}

}  // namespace THRONG_TARGET
}  // namespace throng
