// Once a second: who has seen or heard something that calls for a new route, and the routes that they get.
#pragma once
#include "navigation/corner_offset.hpp"
#include "navigation/legs.hpp"
#include "navigation/sight.hpp"

namespace throng {

struct Request {
  int id;  ///< For a car, its driver's.
  int x, y, heading, goal, population, role, leg, blocked_set, patrol_goal, car_state;  ///< As in the columns.
  int drives;     ///< 1 in a car that moves, and 2 in one that stands.
  int pile;       ///< That they see, or 0.
  int link;       ///< That they see is blocked, or -1.
  int told;       ///< The mind of an official who speaks to them, or 0.
  int due;        ///< Whether they need a route, news or not.
  int at_a_loss;  ///< What they remember has not got them anywhere.
};

struct Answer {
  int id;
  int x, y, heading, goal, population, role, leg, blocked_set, car_state;  ///< The new values of the columns.
 int walks;  ///< Whether they leave their car.
};

/// Ascending by x.
struct Official {
  int x, y, blocked_set, id;
};

/// What people take in with their eyes and ears.
struct Senses {
  StepContext context; const Leg* legs; DebrisView debris;
  float sight;  ///< m
};

struct ListOfficials {
  static constexpr const char* name = "list_officials";
  static constexpr bool simd = false;
  StepContext context;
 RouteColumns routes;
 Official* officials;
  int* count;
};

struct LookAround {
  static constexpr const char* name = "look_around";
  static constexpr bool simd = false;
  static constexpr int grain = 256;
  Senses senses;
 RouteColumns routes;
 CarColumns cars;
 const int* const* fields;  ///< The pages of each floor field; null for a route by beacons.
  const Official* officials;
  int official_count;
  const int* blocked_set_sizes;
  const int* patrol_ends;  ///< Per population, the step.
  bool exits_changed;
  Request* requests;
  int* counts;  ///< Of the requests, and of the stranded.
};

/// The answers ascend by id.
struct TakeAnswers {
  static constexpr const char* name = "take_answers";
  static constexpr bool simd = false;
  Columns agents;
 RouteColumns routes;
 CarColumns cars;
 const Answer* answers;
  int count;
  int now;
};

/// Officials make themselves understood this far, m.
constexpr float earshot = 30;

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const ListOfficials& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  if ((kernel.routes.role[index] & Role::official) == 0 || !owned<float>(kernel.context.crowd, index) ||
      agents.start[index] > kernel.context.now)
    return;
  kernel.officials[atomic_add(kernel.count, 1)] = {agents.x[index], agents.y[index], kernel.routes.blocked_set[index],
                                                   agents.id[index]};
}

/// Of the officials in earshot and in sight, the mind of the one who knows most; -1 if there is none.
THRONG_FN int hear_officials(const LookAround& kernel, int id, Position<float> at) {
  const float reach = min(kernel.senses.sight, earshot);
  const int west = at.x - to_int(reach * units_per_metre);
  int first = 0;
  for (int end = kernel.official_count; first < end;) {
    const int middle = (first + end) / 2;
    (kernel.officials[middle].x < west ? first : end) = middle + int{kernel.officials[middle].x < west};
  }
  int blocked_set = -1;
  for (int k = first; k < kernel.official_count && kernel.officials[k].x - at.x <= at.x - west; ++k) {
    const Official& official = kernel.officials[k];
    if (official.id == id || length(offset<float>(at, {official.x, official.y})) > reach) continue;
    if (blocked_set >= 0 && kernel.blocked_set_sizes[official.blocked_set] <= kernel.blocked_set_sizes[blocked_set]) continue;
    if (in_sight(kernel.senses.context, Position<float>{official.x, official.y}, at)) blocked_set = official.blocked_set;
  }
  return blocked_set;
}

/// The link ahead on which they can see a block, or -1. A road need not be on the ground, so drivers see as
/// far as it is straight.
THRONG_FN int block_on_route(const Senses& senses, Position<float> at, int number, bool drives) {
  const float sight = max(senses.sight, drives ? 8.0f : 2.0f);
  Position<float> from = at;
  for (float done = 0; number != 0 && done < sight; number = senses.legs[number].next) {
    const Leg& leg = senses.legs[number];
    if (leg.blocked_from <= senses.context.now) {
      const Position<float> block{leg.block_x, leg.block_y};
      const float distance = length(offset(at, block));
      const bool plain = drives ? distance > 0.95f * (done + length(offset(from, block))) || distance < 8
                                : in_sight(senses.context, at, block);
      return distance <= sight && plain ? leg.link : -1;
    }
    done += length(offset<float>(from, {leg.x, leg.y}));
    from = {leg.x, leg.y};
  }
  return -1;
}

/// The heap in sight that blocks the way down a floor field, or 0.
THRONG_FN int block_on_field(const Senses& senses, FieldTrace<float> trace) {
  const Position<float> at = trace.at;
  if (!trace.read(true)) return 0;
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float done = 0; done < senses.sight && trace.advance(true); done += trace.stride()) {
    const int pile = pile_on(senses.debris, senses.context, trace.at);
    if (pile != 0 && senses.debris.piles[pile].blocks <= senses.context.now)
      return in_sight(senses.context, at, trace.at) ? pile : 0;
  }
  return 0;
}

/// Officials look all round for what blocks a street.
THRONG_FN int block_in_view(const Senses& senses, Position<float> at) {
  constexpr int rays = 12;
  const Lookout lookout = lookout_at(senses.context.map, at);
  for (int ray = 0; ray < rays; ++ray) {
    const Vec2<float> way =
        rotate(Vec2<float>{1, 0}, to_float(ray * 3 + senses.context.now / 7 % 3) * (6.2831853f / (3 * rays)));
    int found = 0;
    sight_along(senses.context, {}, lookout, ray_along(senses.context.map, way), senses.sight, [&](int node) {
      if (found == 0) found = pile_on(senses.debris, node, senses.context.now);
    });
    if (found != 0 && senses.debris.piles[found].blocks <= senses.context.now) return found;
  }
  return 0;
}

THRONG_FN bool debris_within_reach(const Senses& senses, Position<float> at) {
  const float reach = max(1.5f * to_float(senses.context.map.cell) * metres_per_unit, 1.0f);
  for (int way = 0; way < 8; ++way) {
    if (pile_on(senses.debris, senses.context,
                moved(at, Vec2<float>{to_float(step_x(way)), to_float(step_y(way))} * reach)) != 0)
      return true;
  }
  return false;
}

THRONG_FN void look_for_blocks(const LookAround& kernel, int index, Request& request) {
  constexpr float despair = 12;
  const Senses& senses = kernel.senses;
  const Position<float> at{request.x, request.y};
  const int field = senses.context.goals.goals[request.goal].field;
  if (request.leg != 0) {
    request.link = block_on_route(senses, at, request.leg, request.drives != 0);
  } else if (senses.debris.pile_at != nullptr && field >= 0 && kernel.fields[field] != nullptr &&
             request.drives == 0) {
    request.pile = block_on_field(senses, {senses.context.map, kernel.fields[field], at});
  }
  if ((request.role & Role::official) != 0 && senses.debris.pile_at != nullptr)
    request.pile = block_in_view(senses, at);
  if (request.drives != 0 || senses.context.crowd.agents.stuck_time[index] < despair) return;
  request.at_a_loss = int{request.leg != 0 || debris_within_reach(senses, at)};
}

/// Whether a route is due whatever they see.
THRONG_FN bool lacks_route(const LookAround& kernel, const Request& request) {
  if ((request.role & Role::official) != 0) {
    return request.leg == 0 ||
           kernel.senses.context.now >= kernel.patrol_ends[request.population];
  }
  const bool planned = request.leg != 0 || (request.role & Role::stranded) != 0;
  const Goal& goal = kernel.senses.context.goals.goals[request.goal];
  return (request.role & Role::unplanned) != 0 ||
         (planned ? kernel.exits_changed : goal.field < 0 && goal.end_exit > 0);
}

THRONG_FN Request request_of(const LookAround& kernel, int index) {
  const Columns& agents = kernel.senses.context.crowd.agents;
  const RouteColumns& routes = kernel.routes;
  const int car_state = kernel.cars.car_state != nullptr ? kernel.cars.car_state[index] : 0;
  const bool stands = agents.stuck_time[index] > 1 || (car_state & CarState::parked) != 0;
  return {.id = agents.id[index], .x = agents.x[index], .y = agents.y[index], .heading = agents.heading[index],
          .goal = agents.goal[index], .population = routes.population[index], .role = routes.role[index],
          .leg = routes.leg[index], .blocked_set = routes.blocked_set[index],
          .patrol_goal = routes.patrol_goal != nullptr ? routes.patrol_goal[index] : 0, .car_state = car_state,
          .drives = agents.phase[index] != Phase::driving ? 0 : stands ? 2 : 1,
          .pile = 0, .link = -1, .told = 0, .due = 0, .at_a_loss = 0};
}

/// What this changes in an agent, others do not read before the next halo has come.
template <class F>
THRONG_FN void apply(const LookAround& kernel, int index) {
  const StepContext& context = kernel.senses.context;
  const Columns& agents = context.crowd.agents;
  const bool drives = agents.phase[index] == Phase::driving;
  if (drives ? kernel.cars.driver[index] != agents.id[index] : agents.phase[index] != Phase::walking) return;
  const Position<float> at = load_position<float>(agents, index);
  if (!holds(context.crowd.region, at)) return;
  Request request = request_of(kernel, index);
  const int told = kernel.official_count > 0 ? hear_officials(kernel, request.id, at) : -1;
  if (told >= 0) {
    request.told = kernel.blocked_set_sizes[told] > kernel.blocked_set_sizes[request.blocked_set] ||
                           request.blocked_set == 0 || request.leg == 0
                       ? told
                       : 0;
    agents.start[index] = min(agents.start[index], context.now + 1);
    request.role = kernel.routes.role[index] &= ~(Role::visitor | Role::sees_exit);
  }
  if ((request.role & Role::visitor) != 0) return;
  if ((request.role & Role::stranded) != 0) {
    atomic_add(kernel.counts + 1, int{context.goals.goals[request.goal].end_exit > 0});
  } else if (agents.start[index] <= context.now) {
    look_for_blocks(kernel, index, request);
  }
  const bool has_news = request.pile != 0 || request.link >= 0 ||
                        (request.told != 0 && request.told != request.blocked_set) || request.at_a_loss != 0;
  request.due = int{lacks_route(kernel, request)};
  if (has_news || request.due != 0) kernel.requests[atomic_add(kernel.counts, 1)] = request;
}

template <class F>
THRONG_FN void apply(const TakeAnswers& kernel, int index) {
  const Columns& agents = kernel.agents;
  const bool drives = agents.phase[index] == Phase::driving;
  if (!drives && agents.phase[index] != Phase::walking) return;
  const int id = drives ? kernel.cars.driver[index] : agents.id[index];
  int first = 0;
  for (int span = kernel.count; span > 1; span -= span / 2)
    first += kernel.answers[first + span / 2].id <= id ? span / 2 : 0;
  const Answer& answer = kernel.answers[first];
  if (answer.id != id) return;
  agents.x[index] = answer.x;
  agents.y[index] = answer.y;
  agents.heading[index] = answer.heading;
  agents.goal[index] = answer.goal;
  if ((answer.role & ~kernel.routes.role[index] & Role::stranded) != 0) kernel.routes.trapped_since[index] = kernel.now;
  kernel.routes.role[index] = answer.role;
  kernel.routes.leg[index] = answer.leg;
  kernel.routes.blocked_set[index] = answer.blocked_set;
  if (drives) kernel.cars.car_state[index] = answer.car_state;
 if (!drives) agents.stuck_time[index] = 0;
  if (drives && (answer.walks != 0 || (answer.car_state & CarState::parked) != 0))
    agents.vx[index] = agents.vy[index] = agents.stuck_time[index] = 0;
  if (answer.walks != 0) agents.phase[index] = Phase::waiting;
}

}  // namespace THRONG_TARGET
}  // namespace throng
