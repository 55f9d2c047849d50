// Driving. The driver works out the move from what was listed, and the others in the car then copy it.
#pragma once
#include "traffic/car_collision.hpp"
#include "traffic/junctions.hpp"

namespace throng {

struct DrivingRules {
  float time_gap, acceleration, braking, turn_rate, patience;
  bool overtaking;
};

struct Drive {
  static constexpr const char* name = "drive";
  static constexpr bool simd = false;
  static constexpr int grain = 256;
  StepContext context;
 TrafficColumns columns;
 Roads roads;
  WaterView water;
  DrivingRules rules;
  int* drivers;  ///< Gets the index of the driver, for everyone in a car.
};

struct RideAlong {
  static constexpr const char* name = "ride_along";
  static constexpr bool simd = false;
  TrafficColumns columns; const int* drivers;
};

inline namespace THRONG_TARGET {

/// What a driver sees of the road ahead.
struct RoadAhead {
  float gap = 1e9f;  ///< To the car ahead, bumper to bumper.
  float leader_speed = 0;
  float to_unclaimed = 1e9f;  ///< To the nearest car ahead that has no claim to the junction.
  float to_junction = 1e9f, to_block = 1e9f;
  int entry = 0;           ///< The link by which that junction is entered.
  float top_speed = 1e9f;  ///< For the bends.
};

/// A straight part of the way ahead, which begins `done` metres from the car.
struct Stretch {
  Position<float> from;
  Vec2<float> way;
  float length, done;
};

constexpr float touching_distance = 2 * car_radius + 0.1f;

/// How far a car can go along a stretch before it touches another.
THRONG_FN float run_up_to(const Car& other, const Stretch& stretch) {
  constexpr float reach = touching_distance;
  const Vec2<float> centre = offset(stretch.from, place_of(other));
  float run = 1e9f;
  THRONG_UNROLL
  for (int end = -1; end <= 1; ++end) {
    const Vec2<float> disc = centre + way_of(other) * (to_float(end) * car_axle);
    const float aside = cross(stretch.way, disc);
    const float along = dot(stretch.way, disc);
    const float touch = along - sqrt(max(reach * reach - aside * aside, 0.0f)) - car_axle;
    // One test in place of three, which a CPU would guess wrongly.
    const float least_spare = min(min(reach - abs(aside), along), stretch.length - touch);
    run = min(run, max(touch, to_float(int{least_spare <= 0}) * 2e9f - 1e9f));
  }
  return run;
}

/// Whether the cars that have been seen are nearer than any on this stretch can be.
THRONG_FN bool is_hidden(const Stretch& stretch, const RoadAhead& road) {
  const float nearest = stretch.done - (touching_distance + car_axle + 0.01f);
  return nearest > road.gap && (road.entry != 0 || nearest > road.to_unclaimed);
}

THRONG_FN void look_at_cars(const Drive& kernel, const Car& car, int place, const Stretch& stretch,
                            RoadAhead& road) {
  if (is_hidden(stretch, road)) return;
  for_cars(kernel.roads.lists, place_key(place), [&](const Car& other) {
    if (other.id == car.id || other.parked != 0 || other.place != place) return;
    const bool same_way = place >= 0 || (other.entry == (road.entry != 0 ? road.entry : car.entry));
    if (!same_way && kernel.roads.rule == JunctionRule::free) return;
    if (stretch.done < 2 * car_axle && dot(offset(place_of(car), place_of(other)), way_of(car)) <= 0) return;
    const float gap = stretch.done + run_up_to(other, stretch);
    if (other.claim != Claim::holds && road.entry == 0) road.to_unclaimed = min(road.to_unclaimed, gap);
    if (gap < road.gap || (gap == road.gap && other.speed < road.leader_speed))
      road.leader_speed = other.speed;
    road.gap = min(road.gap, gap);
  });
}

THRONG_FN RoadAhead look_ahead(const Drive& kernel, const Car& car, float horizon) {
  const Leg* legs = kernel.roads.legs;
  RoadAhead road;
  Position<float> from = place_of(car);
  int place = legs[car.leg].place;
  int junctions = int{place < 0};
  float done = 0;
  for (int number = car.leg; number != 0 && done < horizon; number = legs[number].next) {
    const Leg& leg = legs[number];
    if (leg.place < 0 && leg.place != place) {
      // A car holds one junction at a time, so it must be able to stop before the next.
      (junctions++ == 0 ? road.to_junction : road.to_block) = done;
      if (junctions > 1 && kernel.roads.rule != JunctionRule::free) break;
      if (junctions > 1) road.to_block = 1e9f;
      road.entry = leg.link + 1;
    }
    const Position<float> to = lane_point(leg, car.lane);
    const Stretch stretch{from, unit(offset(from, to)), length(offset(from, to)), done};
    look_at_cars(kernel, car, leg.place, stretch, road);
    // Someone who has just turned off, or moved on, may still have their tail here.
    if (leg.next != 0 && legs[leg.next].place != leg.place)
      look_at_cars(kernel, car, legs[leg.next].place, stretch, road);
    if (leg.blocked_from <= kernel.context.now) {
      road.to_block =
          done + dot(offset<float>(from, {leg.block_x, leg.block_y}), stretch.way) - car_axle - car_radius;
      break;
    }
    done += stretch.length;
    const float in_bend = kernel.rules.turn_rate * 2 * car_axle / max(leg.turn, 0.01f);
    road.top_speed =
        min(road.top_speed, sqrt(in_bend * in_bend + 2 * kernel.rules.braking * max(done - car_axle, 0.0f)));
    place = leg.place;
    from = to;
  }
  return road;
}

/// Whether a car could be in that lane here without touching anyone, or making anyone brake hard.
THRONG_FN bool lane_is_clear(const Drive& kernel, const Car& car, Position<float> at, float ahead,
                             float behind_per_speed) {
  const Leg& leg = kernel.roads.legs[car.leg];
  bool clear = true;
  const auto look = [&](const Car& other) {
    if (other.id == car.id ||
        (other.parked != 0 && (car.parked == 0 || other.claim != Claim::ready || other.id > car.id)))
      return;
    const Vec2<float> apart = offset(at, place_of(other));
    const float along = dot(apart, way_of(car));
    const bool in_lane = abs(cross(way_of(car), apart)) < 2.4f || min(other.lane, leg.lanes - 1) == car.lane;
    if (in_lane && length(apart) < (along > 0 ? ahead : 5.6f + behind_per_speed * other.speed)) clear = false;
  };
  // Sections are numbered along the street, so those on either side are two places off.
  for (int place = leg.place - 2; place <= leg.place + 2; place += 2) {
    if (place >= 0) for_cars(kernel.roads.lists, place_key(place), look);
  }
  if (leg.next != 0 && kernel.roads.legs[leg.next].place < 0)
    for_cars(kernel.roads.lists, place_key(kernel.roads.legs[leg.next].place), look);
  return clear;
}

THRONG_FN void pull_out(const Drive& kernel, Car& car) {
  const bool clear = as_float(car.room) > 0 && has_slot(kernel.roads, car, kernel.roads.legs[car.leg]) &&
                     lane_is_clear(kernel, car, place_of(car), 5.6f, 1.0f) &&
                     can_appear(kernel.roads.lists, car, kernel.context.step);
  car.parked = int{!clear || car.claim != Claim::ready};
  car.claim = clear && car.parked != 0 ? Claim::ready : Claim::none;
}

/// Out on even steps and back on odd ones, so two cars never make for one gap from both sides.
THRONG_FN void change_lanes(const Drive& kernel, Car& car, const RoadAhead& road, float free_speed) {
  const Leg& leg = kernel.roads.legs[car.leg];
  car.lane = leg.place >= 0 ? min(car.lane, leg.lanes - 1) : car.lane;
  const Vec2<float> rest = offset(place_of(car), lane_point(leg, car.lane));
  if (!kernel.rules.overtaking || leg.lanes < 2 || leg.place < 0 || car.claim != Claim::none ||
      length(rest) < 12)
    return;
  const bool held_up = road.gap < free_speed * kernel.rules.time_gap && road.leader_speed < free_speed - 1;
  Car beside = car;
  beside.lane += kernel.context.now % 2 == 0 ? 1 : -1;
  if (beside.lane < 0 || beside.lane >= leg.lanes || (beside.lane > car.lane && !held_up) ||
      abs(cross(way_of(car), unit(rest))) > 0.03f)
    return;
  const Position<float> there =
      moved(place_of(car), Vec2<float>{leg.shift_x, leg.shift_y} * to_float(beside.lane - car.lane));
  const float ahead = held_up ? road.gap + 12 : 6 + free_speed * kernel.rules.time_gap;
  if (road.gap > 4 && lane_is_clear(kernel, beside, there, ahead, 1.5f) &&
      has_slot(kernel.roads, beside, leg))
    car.lane = beside.lane;
}

THRONG_FN bool may_enter(const Roads& roads, const Car& car) {
  return car.claim == Claim::holds || roads.rule == JunctionRule::free;
}

THRONG_FN float choose_speed(const Drive& kernel, const Car& car, const RoadAhead& road, float free_speed) {
  constexpr float standstill_gap = 1;
  const DrivingRules& rules = kernel.rules;
  const float to_halt =
      max(min(road.to_block - 1, may_enter(kernel.roads, car) ? 1e9f : road.to_junction - 0.1f), 0.0f);
  const float for_halt = min(sqrt(2 * rules.braking * to_halt), to_halt / kernel.context.step);
  const float for_leader = max(road.gap - standstill_gap, 0.0f) / rules.time_gap;
  const float wanted = min(free_speed * speed_factor_in(kernel.water, place_of(car)),
                           car.speed + rules.acceleration * kernel.context.step);
  const float speed = min(min(min(wanted, road.top_speed), min(for_halt, for_leader)), as_float(car.room));
  return speed < 0.02f ? 0 : speed;
}

/// Moves the centre along the legs, and turns the body after it. Returns the route's last leg once that is
/// done.
THRONG_FN int roll(const Drive& kernel, Car& car) {
  const Leg* legs = kernel.roads.legs;
  const float stride = car.speed * kernel.context.step;
  Position<float> at = place_of(car);
  int last = 0;
  for (float left = stride; last == 0;) {
    const Vec2<float> rest = offset(at, lane_point(legs[car.leg], car.lane));
    if (length(rest) > left) {
      at = moved(at, unit(rest) * left);
      const Leg& leg = legs[car.leg];
      const Vec2<float> onward =
          leg.next != 0 ? unit(offset(lane_point(leg, car.lane), lane_point(legs[leg.next], car.lane)))
                        : unit(rest);
      const Vec2<float> course = unit(rest + onward * max(car_axle - length(rest), 0.0f));
      const float most = min(stride / car_axle, kernel.rules.turn_rate * kernel.context.step);
      const Vec2<float> way = unit(way_of(car) + limit_length(course - way_of(car), most));
      car.way_x = way.x;
      car.way_y = way.y;
      break;
    }
    at = lane_point(legs[car.leg], car.lane);
    left -= length(rest);
    const int next = legs[car.leg].next;
    // One that has pulled out at the very end of its street must still ask to go on.
    if (next != 0 && legs[car.leg].place >= 0 && legs[next].place < 0 && !may_enter(kernel.roads, car)) break;
    if (next != 0 && legs[car.leg].place < 0 && legs[next].place != legs[car.leg].place)
      car.claim = Claim::none;
    (next == 0 ? last : car.leg) = next == 0 ? car.leg : next;
  }
  car.x = at.x;
  car.y = at.y;
  return last;
}

/// As `roll`, at as much of the speed as touches no other car.
THRONG_FN int roll_clear(const Drive& kernel, Car& car) {
  for (; car.speed >= 0.02f; car.speed /= 2) {
    Car after = car;
    const int last = roll(kernel, after);
    if (kernel.roads.rule != JunctionRule::free && !keeps_clear(kernel.roads.lists, car, after)) {
      // Turning may swing its tail into the car behind, so it first edges away.
      after.way_x = car.way_x;
      after.way_y = car.way_y;
      if (car.speed > 0.5f || !keeps_clear(kernel.roads.lists, car, after)) continue;
    }
    car = after;
    return last;
  }
  car.speed = 0;
  return roll(kernel, car);
}

/// At an open exit they are gone. Anywhere else they get out, each as soon as there is room.
THRONG_FN void end_drive(const Drive& kernel, int index, int exit) {
  const Columns& agents = kernel.columns.agents;
  const bool leaves = exit >= 0 && kernel.context.goals.exit_status[exit] == ExitStatus::open;
  const RouteColumns& routes = kernel.columns.routes;
  agents.phase[index] = leaves ? Phase::gone : Phase::waiting;
  if (leaves) {
    agents.exit[index] = exit;
    agents.exit_step[index] = kernel.context.now + 1;
  }
  agents.vx[index] = agents.vy[index] = agents.stuck_time[index] = 0;
  routes.leg[index] = kernel.columns.cars.car_speed[index] = kernel.columns.cars.car_state[index] = 0;
  routes.role[index] = routes.blocked_set[index] != 0 ? Role::unplanned : 0;
}

THRONG_FN void store_car(const Drive& kernel, int index, const Car& car) {
  const auto& [agents, routes, cars] = kernel.columns;
  agents.x[index] = car.x;
  agents.y[index] = car.y;
  store_velocity<float>(agents, index, true, way_of(car) * car.speed);
  if (car.speed > 0) agents.heading[index] = pack_direction(way_of(car));
  agents.stuck_time[index] = car.stood;
  routes.leg[index] = car.leg;
  routes.role[index] = car.stood > kernel.rules.patience ? Role::unplanned : 0;
  cars.junction_entry[index] = car.entry;
  cars.car_state[index] = car.lane << CarState::lane_shift | car.claim << CarState::claim_shift | (car.parked != 0 ? CarState::parked : 0);
}

/// The way to the cars ahead leads through a leg, a list's head and its entries.
THRONG_FN void prefetch_item(const Drive& kernel, int index) {
  const Columns& agents = kernel.columns.agents;
  if (agents.phase[index] != Phase::driving) return;
  const Leg* legs = kernel.roads.legs;
  const CarLists& lists = kernel.roads.lists;
  const auto head_of = [&](const Leg& leg) { return lists.heads + slot_of(lists, place_key(leg.place)); };
  prefetch_leg(leg_driven(kernel.columns, legs, index + prefetch_distance));
  prefetch_leg(legs[leg_driven(kernel.columns, legs, index + 6).next]);
  const Leg* later = &leg_driven(kernel.columns, legs, index + 4);
  prefetch_leg(legs[legs[later->next].next]);
  later = &leg_driven(kernel.columns, legs, index + 2);
  const Leg* next = &leg_driven(kernel.columns, legs, index + 1);
  THRONG_UNROLL
  for (int k = 0; k < 3; ++k) {
    prefetch(head_of(*later));
    const int entry = max(*head_of(*next), 0);
    prefetch(lists.entries + entry);
    prefetch(lists.cars + (entry & (lists.most - 1)));
    later = legs + later->next;
    next = legs + next->next;
  }
  prefetch_leg(*later);
  const auto head_near = [&](int other) {
    return lists.heads + slot_of(lists, square_of(load_position<float>(agents, other)));
  };
  prefetch(head_near(index + 4));
  prefetch(lists.entries + max(*head_near(index + 1), 0));
}

template <class F>
THRONG_FN void apply(const Drive& kernel, int index) {
  const StepContext& context = kernel.context;
  const Columns& agents = kernel.columns.agents;
  const Leg* legs = kernel.roads.legs;
  if (agents.phase[index] != Phase::driving) return;
  kernel.drivers[index] = index;
  if (kernel.columns.routes.leg[index] == 0) return;
  const CarLists& lists = kernel.roads.lists;
  if (kernel.columns.cars.driver[index] != agents.id[index]) {
    for_cars(lists, place_key(legs[kernel.columns.routes.leg[index]].place), [&](const Car& listed) {
      if (listed.id == kernel.columns.cars.driver[index]) kernel.drivers[index] = listed.index;
    });
    if (kernel.drivers[index] != index) return;
  }
  // A rider whose driver left at time 0 takes the wheel.
  Car car = kernel.columns.cars.driver[index] == agents.id[index] ? lists.cars[index & (lists.most - 1)]
                                                    : car_at(kernel.columns, legs, index);
  int last = 0;
  if (car.parked != 0) {
    pull_out(kernel, car);
  } else {
    const float free_speed = to_float(kernel.columns.cars.car_speed[index]) * 0.001f;
    const RoadAhead road = look_ahead(
        kernel, car,
        8 + free_speed * kernel.rules.time_gap + car.speed * car.speed / (4 * kernel.rules.braking));
    if (legs[car.leg].place >= 0) {
      const bool near = road.to_junction < 4 + car.speed * (0.6f + car.speed / (2 * kernel.rules.braking)) ||
                        car.claim == Claim::holds;
      const bool first = near && road.entry != 0 && road.to_unclaimed > road.to_junction &&
                         kernel.roads.rule != JunctionRule::free;
      car.entry = road.entry;
      car.claim = first ? next_claim(kernel.roads, car, passage_from(legs, car.leg)) : Claim::none;
    }
    const float speed = choose_speed(kernel, car, road, free_speed);
    change_lanes(kernel, car, road, free_speed);
    car.speed = speed;
    last = roll_clear(kernel, car);
    car.stood = car.speed < 0.3f ? car.stood + context.step : 0;
  }
  store_car(kernel, index, car);
  if (last != 0) end_drive(kernel, index, legs[last].exit);
}

template <class F>
THRONG_FN void apply(const RideAlong& kernel, int index) {
  const auto& [agents, routes, cars] = kernel.columns;
  if (agents.phase[index] != Phase::driving || kernel.drivers[index] == index) return;
  const auto copy = [index, driver = kernel.drivers[index]](auto*... columns) {
    ((columns[index] = columns[driver]), ...);
  };
  copy(agents.x, agents.y, agents.vx, agents.vy, agents.heading, agents.stuck_time, agents.exit, agents.exit_step, routes.leg, routes.role, cars.car_speed, cars.car_state, cars.junction_entry, agents.phase);
}

}  // namespace THRONG_TARGET
}  // namespace throng
