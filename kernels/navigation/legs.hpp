// Routes that people have planned: chains of way-points, which all who go the same way share.
#pragma once
#include "core/shared_columns.hpp"
#include "hazards/debris.hpp"
#include "navigation/steer.hpp"

namespace throng {

/// The straight way to a way-point. Leg 0 is none. Checkpoints hold these words in this order: add to the
/// end.
struct Leg {
  int x, y;                ///< The way-point; for a car, in the lane by the kerb.
  float shift_x, shift_y;  ///< To the next lane; on foot, to the side of the street, m.
  int next;
  int link;          ///< Of the street graph, or -1.
  int blocked_from;  ///< The step.
  int block_x, block_y;
  int exit;          ///< That a car reaches at the way-point, or -1.
  int place;         ///< Twice its section, plus one against the street; or -1 less its junction.
  int lanes, slots;  ///< Of the road, and the cars that fit in a lane of the section.
  float turn;        ///< At the way-point, rad.
  float
      verge;  ///< From the middle of the lane by the kerb to the edge of the street, m; negative on the left.
};

/// After the steering: it overrides the floor field for those who go by a route or by sight.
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

THRONG_FN Position<float> way_point(const Leg& leg, float shifts) {
  return moved<float>({leg.x, leg.y}, Vec2<float>{leg.shift_x, leg.shift_y} * shifts);
}

/// Moves on to the next leg near a way-point, or where debris lies on it. Zero at the route's end.
THRONG_FN Vec2<float> way_along_legs(const FollowLegs& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  const Position<float> at = load_position<float>(agents, index);
  const float side = scatter_by_id<float>(agents.id[index], 0);
  for (int& number = kernel.routes.leg[index]; number != 0; number = kernel.legs[number].next) {
    const Leg& leg = kernel.legs[number];
    const Position<float> target = way_point(leg, side);
    const float near = pile_on(kernel.debris, kernel.context, target) != 0
                           ? 6
                           : 0.4f + 0.7f * length(Vec2<float>{leg.shift_x, leg.shift_y});
    if (length(offset(at, target)) > near) return unit(offset(at, target));
  }
  return zero_vector<float>();
}

/// The least turn that clears the debris just ahead, by preference to the side that one is moving to.
THRONG_FN Vec2<float> round_debris(const FollowLegs& kernel, int index, Vec2<float> way) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const Position<float> at = load_position<float>(agents, index);
  const float stride = max(to_float(context.map.cell) * metres_per_unit, 0.5f);
  const auto is_free = [&](Vec2<float> tried, bool of_walls) {
    for (int k = 1; k <= 3; ++k) {
      const int node = node_at(context.map, moved(at, tried * (stride * 0.7f * to_float(k))));
      if (pile_on(kernel.debris, node, context.now) != 0 ||
          (of_walls && k < 3 && context.map.terrain[node] == 0))
        return false;
    }
    return true;
  };
  if (is_free(way, false) || pile_on(kernel.debris, context, at) != 0) return way;
  // Feeling one's way counts as making none, so whoever is caught in a bay plans again in the end.
  agents.stuck_time[index] = min(agents.stuck_time[index] + 3 * context.step, 30.0f);
  const float side = cross(way, load_velocity<float>(agents, index)) < 0 ? -1.0f : 1.0f;
  for (int turn = 0; turn < 10; ++turn) {
    const Vec2<float> tried = rotate(way, to_float(turn % 5 + 1) * (turn < 5 ? side : -side) * 0.36f);
    if (is_free(tried, true)) return tried;
  }
  return way;
}

template <class F>
THRONG_FN void apply(const FollowLegs& kernel, int index) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const int role = kernel.routes.role[index];
  const bool wanders = (role & (Role::visitor | Role::sees_exit)) == Role::visitor;
  const bool stands = (role & Role::stranded) != 0;
  if (!wanders && !stands && kernel.routes.leg[index] == 0 && kernel.debris.pile_at == nullptr) return;
  if (agents.phase[index] != context.walks || agents.start[index] > context.now + 1) return;
  Vec2<float> way =
      wanders ? unpack_direction<float>(kernel.visitor_heading[index]) : way_along_legs(kernel, index);
  if (wanders || stands || kernel.routes.leg[index] != 0) {
    if (kernel.slow_ground)
      way = way * speed_factor_at<float>(context.map, load_position<float>(agents, index), true);
    if (agents.stuck_time[index] > 2) way = rotate(way, scatter_by_id<float>(agents.id[index], context.salt));
    agents.heading[index] = pack_direction(way);
  }
  if (kernel.debris.pile_at == nullptr || agents.heading[index] == 0) return;
  agents.heading[index] =
      pack_direction(round_debris(kernel, index, unpack_direction<float>(agents.heading[index])));
}

}  // namespace THRONG_TARGET
}  // namespace throng
