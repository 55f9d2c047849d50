// The device's side of route planning. Once a second, agents who have seen or heard of a blockage request a
// new route. The host's Planner answers, and a kernel applies the answers.
#pragma once

#include <cassert>

#include "navigation/field_trace.hpp"
#include "navigation/legs.hpp"

namespace throng {

enum class TravelState : int { on_foot, moving_car, stopped_car };

struct RouteRequest {
  int id;  ///< The agent's id, which for a car is the driver's.
  /// These are copies of the columns.
  int x, y, heading, goal, population, role, leg, blocked_set, patrol_goal, car_state;
  TravelState travel;
  int pile;         ///< The debris pile that the agent sees, or 0.
  int link;         ///< The link that the agent sees to be blocked, or -1.
  int heard_set;    ///< The blocked-edge set of an official who speaks to the agent, or 0.
  int needs_route;  ///< Whether a route is needed even if the agent has learnt nothing.
  int stuck;        ///< Whether the agent makes no way on its route.
};

struct RouteAnswer {
  int id;
  int x, y, heading, goal, population, role, leg, blocked_set, car_state;  ///< The new values of the columns.
  int leaves_car;  ///< Whether the occupants leave their car.
};

/// An official who is on the map. Lists of officials are sorted by x.
struct Official {
  int x, y, blocked_set, id;
};

/// What kernels need to work out what an agent sees and hears.
struct Perception {
  StepContext context;
  const Leg* legs;
  DebrisView debris;
  float sight;  ///< m
};

/// Lists this rank's officials who have set out, in any order.
struct ListOfficials {
  static constexpr const char* name = "list_officials";
  static constexpr bool simd = false;
  StepContext context;
  RouteColumns routes;
  Official* officials;
  int* count;
};

/// Lists a request for each agent who needs a route, or has seen or heard of a blockage.
struct RequestRoutes {
  static constexpr const char* name = "look_around";
  static constexpr bool simd = false;
  static constexpr int grain = 256;
  Perception perception;
  RouteColumns routes;
  CarColumns cars;
  const int* const* fields;  ///< The directions of each floor field, or null for a route by landmarks.
  const Official* officials;
  int official_count;
  const int* blocked_set_sizes;
  const int* patrol_ends;  ///< For each population, the step at which its patrol ends.
  bool exits_changed;
  RouteRequest* requests;
  int* counts;  ///< Receives the numbers of requests and of stranded agents.
};

/// Writes the answers, which must be sorted by id, into the columns.
struct ApplyAnswers {
  static constexpr const char* name = "take_answers";
  static constexpr bool simd = false;
  Columns agents;
  RouteColumns routes;
  CarColumns cars;
  const RouteAnswer* answers;
  int count;
  int now;
};

/// The distance up to which officials are heard, m.
constexpr float earshot = 30;

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const ListOfficials& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  if ((kernel.routes.role[index] & Role::official) == 0 || !owned<float>(kernel.context.crowd, index) ||
      agents.start[index] > kernel.context.now)
    return;
  kernel.officials[atomic_add(kernel.count, 1)] = {agents.x[index], agents.y[index],
                                                   kernel.routes.blocked_set[index], agents.id[index]};
}

/// Returns the largest blocked-edge set among the officials in earshot and in sight, or -1 if there is none.
THRONG_FN int hear_officials(const RequestRoutes& kernel, int id, Position<float> at) {
  const float reach = min(kernel.perception.sight, earshot);
  const int west = at.x - to_int(reach * units_per_metre);
  // The officials are sorted by x, so a binary search finds the first who may be in reach.
  int first = 0;
  for (int end = kernel.official_count; first < end;) {
    const int middle = (first + end) / 2;
    if (kernel.officials[middle].x < west) {
      first = middle + 1;
    } else {
      end = middle;
    }
  }
  int blocked_set = -1;
  for (int k = first; k < kernel.official_count && kernel.officials[k].x - at.x <= at.x - west; ++k) {
    const Official& official = kernel.officials[k];
    if (official.id == id || length(offset<float>(at, {official.x, official.y})) > reach) continue;
    if (blocked_set >= 0 &&
        kernel.blocked_set_sizes[official.blocked_set] <= kernel.blocked_set_sizes[blocked_set])
      continue;
    if (in_sight(kernel.perception.context, Position<float>{official.x, official.y}, at))
      blocked_set = official.blocked_set;
  }
  return blocked_set;
}

/// Returns the link ahead on which the agent sees a blockage, or -1. A road need not be on walkable ground,
/// where rays are cast, so drivers see as far as the road is straight.
THRONG_FN int block_on_route(const Perception& perception, Position<float> at, int leg_index, bool drives) {
  const float sight = max(perception.sight, drives ? 8.0f : 2.0f);
  Position<float> from = at;
  for (float done = 0; leg_index != 0 && done < sight; leg_index = perception.legs[leg_index].next) {
    const Leg& leg = perception.legs[leg_index];
    if (leg.blocked_from <= perception.context.now) {
      const Position<float> block{leg.block_x, leg.block_y};
      const float distance = length(offset(at, block));
      const bool visible = drives ? distance > 0.95f * (done + length(offset(from, block))) || distance < 8
                                  : in_sight(perception.context, at, block);
      return distance <= sight && visible ? leg.link : -1;
    }
    done += length(offset<float>(from, {leg.x, leg.y}));
    from = {leg.x, leg.y};
  }
  return -1;
}

/// Returns the visible debris pile that blocks the path down a floor field, or 0.
THRONG_FN int block_on_field(const Perception& perception, FieldTrace<float> trace) {
  const Position<float> at = trace.at;
  if (!trace.read(true)) return 0;
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float done = 0; done < perception.sight && trace.advance(true); done += trace.stride()) {
    const int pile = pile_on(perception.debris, perception.context, trace.at);
    if (pile != 0 && perception.debris.piles[pile].blocks <= perception.context.now)
      return in_sight(perception.context, at, trace.at) ? pile : 0;
  }
  return 0;
}

/// Casts rays all round an official, and returns a debris pile that blocks a street, or 0.
THRONG_FN int block_in_view(const Perception& perception, Position<float> at) {
  constexpr int rays = 12;
  const Viewpoint viewpoint = viewpoint_at(perception.context.map, at);
  // The fan turns by a third of its spacing every seven steps, so that successive looks cover its gaps.
  const int fan_offset = perception.context.now / 7 % 3;
  for (int ray = 0; ray < rays; ++ray) {
    const Vec2<float> direction =
        rotate(Vec2<float>{1, 0}, to_float(ray * 3 + fan_offset) * (6.2831853f / (3 * rays)));
    int found = 0;
    cast_ray(perception.context, {}, viewpoint, ray_along(perception.context.map, direction),
             perception.sight, [&](int node) {
               if (found == 0) found = pile_on(perception.debris, node, perception.context.now);
             });
    if (found != 0 && perception.debris.piles[found].blocks <= perception.context.now) return found;
  }
  return 0;
}

/// Whether debris lies on the next few metres down a floor field.
THRONG_FN bool debris_ahead(const Perception& perception, FieldTrace<float> trace) {
  if (perception.debris.pile_at == nullptr || pile_on(perception.debris, perception.context, trace.at) != 0)
    return false;
  // A trace that grazes a wall leaves the field, and goes straight on.
  trace.read(true);
  const int strides = 1 + to_int(3 / trace.stride());
  for (int k = 0; k < strides; ++k) {
    trace.at = moved(trace.at, trace.direction * trace.stride());
    if (pile_on(perception.debris, perception.context, trace.at) != 0) return true;
    if (trace.word() < inside_exit_words_end) return false;
    trace.read(true);
  }
  return false;
}

THRONG_FN bool debris_within_reach(const Perception& perception, Position<float> at) {
  const float reach = max(1.5f * to_float(perception.context.map.cell) * metres_per_unit, 1.0f);
  for (int direction = 0; direction < 8; ++direction) {
    if (pile_on(perception.debris, perception.context,
                moved(at, Vec2<float>{to_float(step_x(direction)), to_float(step_y(direction))} * reach)) !=
        0)
      return true;
  }
  return false;
}

/// Someone who dithers in front of an obstacle is never slow, and has it ahead only now and then. So each
/// second with it ahead outweighs several without, and after about six the agent counts as stuck.
THRONG_FN bool stays_obstructed(int& obstruction, bool is_obstructed_now) {
  obstruction = is_obstructed_now ? obstruction + 4 : max(obstruction - 1, 0);
  const bool is_stuck = obstruction >= 24;
  if (is_stuck) obstruction = 0;
  return is_stuck;
}

THRONG_FN void look_for_blocks(const RequestRoutes& kernel, int index, RouteRequest& request) {
  constexpr float replan_stuck_time = 12;
  const Perception& perception = kernel.perception;
  const Position<float> at{request.x, request.y};
  const int field = perception.context.goals.goals[request.goal].field;
  const bool walks = request.travel == TravelState::on_foot;
  bool obstructed = false;
  if (request.leg != 0) {
    request.link = block_on_route(perception, at, request.leg, !walks);
    obstructed = walks && is_obstructed(perception.context, perception.debris, at,
                                        own_waypoint(perception.legs[request.leg], request.id));
  } else if (perception.debris.pile_at != nullptr && field >= 0 && kernel.fields[field] != nullptr && walks) {
    request.pile = block_on_field(perception, {perception.context.map, kernel.fields[field], at});
    obstructed = debris_ahead(perception, {perception.context.map, kernel.fields[field], at});
  }
  if ((request.role & Role::official) != 0 && perception.debris.pile_at != nullptr)
    request.pile = block_in_view(perception, at);
  const bool stands = perception.context.crowd.agents.stuck_time[index] >= replan_stuck_time &&
                      (request.leg != 0 || debris_within_reach(perception, at));
  request.stuck = int{walks && (stays_obstructed(kernel.routes.obstruction[index], obstructed) || stands)};
}

/// Debris may have cut a visitor off, pen them in but for a narrow gap, or hide an exit that is close by.
/// Visitors cannot tell, so after a minute's search the planner is asked about each three times a minute.
THRONG_FN void ask_for_visitor(const RequestRoutes& kernel, int index, RouteRequest request) {
  const Perception& perception = kernel.perception;
  const StepContext& context = perception.context;
  const int searched = to_int(to_float(context.now - context.crowd.agents.start[index]) * context.step);
  const int second = searched + request.id;
  if (perception.debris.pile_at == nullptr || searched < 60 || second % 4 != 0) return;
  request.stuck = int{stays_obstructed(kernel.routes.obstruction[index],
                                       debris_within_reach(perception, {request.x, request.y}))};
  if (request.stuck != 0 || second % 20 == 0) kernel.requests[atomic_add(kernel.counts, 1)] = request;
}

/// Whether the agent needs a route regardless of what it sees.
THRONG_FN bool lacks_route(const RequestRoutes& kernel, const RouteRequest& request) {
  if ((request.role & Role::official) != 0) {
    return request.leg == 0 || kernel.perception.context.now >= kernel.patrol_ends[request.population];
  }
  const bool planned = request.leg != 0 || (request.role & Role::stranded) != 0;
  const Goal& goal = kernel.perception.context.goals.goals[request.goal];
  const bool has_exits_but_no_field = goal.field < 0 && goal.end_exit > 0;
  return (request.role & Role::unplanned) != 0 || (planned ? kernel.exits_changed : has_exits_but_no_field);
}

THRONG_FN RouteRequest request_of(const RequestRoutes& kernel, int index) {
  const Columns& agents = kernel.perception.context.crowd.agents;
  const RouteColumns& routes = kernel.routes;
  const int car_state = kernel.cars.car_state != nullptr ? kernel.cars.car_state[index] : 0;
  const bool stands = agents.stuck_time[index] > 1 || (car_state & CarState::parked) != 0;
  return {.id = agents.id[index],
          .x = agents.x[index],
          .y = agents.y[index],
          .heading = agents.heading[index],
          .goal = agents.goal[index],
          .population = routes.population[index],
          .role = routes.role[index],
          .leg = routes.leg[index],
          .blocked_set = routes.blocked_set[index],
          .patrol_goal = routes.patrol_goal != nullptr ? routes.patrol_goal[index] : 0,
          .car_state = car_state,
          .travel = agents.phase[index] != Phase::driving ? TravelState::on_foot
                    : stands                              ? TravelState::stopped_car
                                                          : TravelState::moving_car,
          .pile = 0,
          .link = -1,
          .heard_set = 0,
          .needs_route = 0,
          .stuck = 0};
}

/// This changes an agent only on its own rank. No other rank reads those columns before the next halo
/// exchange.
template <class F>
THRONG_FN void apply(const RequestRoutes& kernel, int index) {
  const StepContext& context = kernel.perception.context;
  const Columns& agents = context.crowd.agents;
  const bool drives = agents.phase[index] == Phase::driving;
  if (drives ? kernel.cars.driver[index] != agents.id[index] : agents.phase[index] != Phase::walking) return;
  const Position<float> at = load_position<float>(agents, index);
  if (!holds(context.crowd.region, at)) return;
  RouteRequest request = request_of(kernel, index);
  const int heard_set = kernel.official_count > 0 ? hear_officials(kernel, request.id, at) : -1;
  if (heard_set >= 0) {
    request.heard_set = kernel.blocked_set_sizes[heard_set] > kernel.blocked_set_sizes[request.blocked_set] ||
                                request.blocked_set == 0 || request.leg == 0
                            ? heard_set
                            : 0;
    agents.start[index] = min(agents.start[index], context.now + 1);
    request.role = kernel.routes.role[index] &= ~(Role::visitor | Role::sees_exit);
  }
  if ((request.role & Role::visitor) != 0) return ask_for_visitor(kernel, index, request);
  if ((request.role & Role::stranded) != 0) {
    atomic_add(kernel.counts + 1, int{context.goals.goals[request.goal].end_exit > 0});
  } else if (agents.start[index] <= context.now) {
    look_for_blocks(kernel, index, request);
  }
  const bool has_news = request.pile != 0 || request.link >= 0 ||
                        (request.heard_set != 0 && request.heard_set != request.blocked_set) ||
                        request.stuck != 0;
  request.needs_route = int{lacks_route(kernel, request)};
  if (has_news || request.needs_route != 0) kernel.requests[atomic_add(kernel.counts, 1)] = request;
}

template <class F>
THRONG_FN void apply(const ApplyAnswers& kernel, int index) {
  const Columns& agents = kernel.agents;
  const bool drives = agents.phase[index] == Phase::driving;
  if (!drives && agents.phase[index] != Phase::walking) return;
  assert(kernel.count > 0);
  const int id = drives ? kernel.cars.driver[index] : agents.id[index];
  int first = 0;
  for (int span = kernel.count; span > 1; span -= span / 2)
    first += kernel.answers[first + span / 2].id <= id ? span / 2 : 0;
  const RouteAnswer& answer = kernel.answers[first];
  if (answer.id != id) return;
  agents.x[index] = answer.x;
  agents.y[index] = answer.y;
  agents.heading[index] = answer.heading;
  agents.goal[index] = answer.goal;
  if ((answer.role & ~kernel.routes.role[index] & Role::stranded) != 0)
    kernel.routes.trapped_since[index] = kernel.now;
  kernel.routes.role[index] = answer.role;
  kernel.routes.leg[index] = answer.leg;
  kernel.routes.blocked_set[index] = answer.blocked_set;
  if (drives) kernel.cars.car_state[index] = answer.car_state;
  if (!drives) agents.stuck_time[index] = 0;
  if (drives && (answer.leaves_car != 0 || (answer.car_state & CarState::parked) != 0))
    agents.vx[index] = agents.vy[index] = agents.stuck_time[index] = 0;
  if (answer.leaves_car != 0) agents.phase[index] = Phase::waiting;
}

}  // namespace THRONG_TARGET
}  // namespace throng
