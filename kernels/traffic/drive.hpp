// The driving model: car following with a time gap, lane changes and junctions. The driver computes the move
// from the CarLists, and the passengers then copy it.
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
  RoadView roads;
  WaterView water;
  DrivingRules rules;
  int* drivers;  ///< Receives the driver's index for every agent in a car.
};

/// Copies each driver's new state to the passengers.
struct MovePassengers {
  static constexpr const char* name = "ride_along";
  static constexpr bool simd = false;
  TrafficColumns columns;
  const int* drivers;
};

inline namespace THRONG_TARGET {

/// What a driver sees of the road ahead.
struct RoadAhead {
  float gap = 1e9f;  ///< The gap to the car ahead, bumper to bumper.
  float leader_speed = 0;
  float to_unreserved = 1e9f;  ///< The distance to the nearest car ahead that does not hold the junction.
  float to_junction = 1e9f, to_block = 1e9f;
  int entry = 0;           ///< The link by which that junction is entered.
  float top_speed = 1e9f;  ///< The speed limit that the bends ahead impose.
};

/// A straight part of the path ahead, which begins `done` metres from the car.
struct PathSegment {
  Position<float> from;
  Vec2<float> direction;
  float length, done;
};

constexpr float touching_distance = 2 * car_radius + 0.1f;

/// Returns how far a car can go along a segment before it touches another, which counts as three discs.
THRONG_FN float distance_to_contact(const Car& other, const PathSegment& segment) {
  constexpr float reach = touching_distance;
  const Vec2<float> centre = offset(segment.from, position_of(other));
  float distance = 1e9f;
  THRONG_UNROLL
  for (int end = -1; end <= 1; ++end) {
    const Vec2<float> disc = centre + direction_of(other) * (to_float(end) * car_half_axis);
    const float aside = cross(segment.direction, disc);
    const float along = dot(segment.direction, disc);
    const float touch = along - sqrt(max(reach * reach - aside * aside, 0.0f)) - car_half_axis;
    // One branchless test replaces three that a CPU would mispredict.
    const float least_spare = min(min(reach - abs(aside), along), segment.length - touch);
    distance = min(distance, max(touch, to_float(int{least_spare <= 0}) * 2e9f - 1e9f));
  }
  return distance;
}

/// Whether the cars found so far are nearer than any on this segment can be.
THRONG_FN bool is_hidden(const PathSegment& segment, const RoadAhead& road) {
  const float nearest = segment.done - (touching_distance + car_half_axis + 0.01f);
  return nearest > road.gap && (road.entry != 0 || nearest > road.to_unreserved);
}

THRONG_FN void look_at_cars(const Drive& kernel, const Car& car, int road_part, const PathSegment& segment,
                            RoadAhead& road) {
  if (is_hidden(segment, road)) return;
  for_cars(kernel.roads.lists, road_part_key(road_part), [&](const Car& other) {
    if (other.id == car.id || other.parked != 0 || other.road_part != road_part) return;
    const bool same_way = road_part >= 0 || (other.entry == (road.entry != 0 ? road.entry : car.entry));
    if (!same_way && kernel.roads.rule == JunctionRule::free) return;
    if (segment.done < 2 * car_half_axis &&
        dot(offset(position_of(car), position_of(other)), direction_of(car)) <= 0)
      return;
    const float gap = segment.done + distance_to_contact(other, segment);
    if (other.reservation != Reservation::held && road.entry == 0)
      road.to_unreserved = min(road.to_unreserved, gap);
    if (gap < road.gap || (gap == road.gap && other.speed < road.leader_speed))
      road.leader_speed = other.speed;
    road.gap = min(road.gap, gap);
  });
}

THRONG_FN RoadAhead look_ahead(const Drive& kernel, const Car& car, float horizon) {
  const Leg* legs = kernel.roads.legs;
  RoadAhead road;
  Position<float> from = position_of(car);
  int road_part = legs[car.leg].road_part;
  int junctions = int{road_part < 0};
  float done = 0;
  for (int number = car.leg; number != 0 && done < horizon; number = legs[number].next) {
    const Leg& leg = legs[number];
    if (leg.road_part < 0 && leg.road_part != road_part) {
      // A car holds one junction at a time, so it must be able to stop before the next.
      (junctions++ == 0 ? road.to_junction : road.to_block) = done;
      if (junctions > 1 && kernel.roads.rule != JunctionRule::free) break;
      if (junctions > 1) road.to_block = 1e9f;
      road.entry = leg.link + 1;
    }
    const Position<float> to = lane_point(leg, car.lane);
    const PathSegment segment{from, unit(offset(from, to)), length(offset(from, to)), done};
    look_at_cars(kernel, car, leg.road_part, segment, road);
    // A car that has just turned off or moved on may still have its tail on this leg.
    if (leg.next != 0 && legs[leg.next].road_part != leg.road_part)
      look_at_cars(kernel, car, legs[leg.next].road_part, segment, road);
    if (leg.blocked_from <= kernel.context.now) {
      road.to_block = done + dot(offset<float>(from, {leg.block_x, leg.block_y}), segment.direction) -
                      car_half_axis - car_radius;
      break;
    }
    done += segment.length;
    const float in_bend = kernel.rules.turn_rate * 2 * car_half_axis / max(leg.turn, 0.01f);
    road.top_speed = min(
        road.top_speed, sqrt(in_bend * in_bend + 2 * kernel.rules.braking * max(done - car_half_axis, 0.0f)));
    road_part = leg.road_part;
    from = to;
  }
  return road;
}

/// Whether the car could be at `at` in its lane without touching another car or forcing one to brake hard.
THRONG_FN bool lane_is_clear(const Drive& kernel, const Car& car, Position<float> at, float ahead,
                             float behind_per_speed) {
  const Leg& leg = kernel.roads.legs[car.leg];
  bool clear = true;
  const auto look = [&](const Car& other) {
    if (other.id == car.id ||
        (other.parked != 0 &&
         (car.parked == 0 || other.reservation != Reservation::ready || other.id > car.id)))
      return;
    const Vec2<float> apart = offset(at, position_of(other));
    const float along = dot(apart, direction_of(car));
    const bool in_lane =
        abs(cross(direction_of(car), apart)) < 2.4f || min(other.lane, leg.lanes - 1) == car.lane;
    if (in_lane && length(apart) < (along > 0 ? ahead : 5.6f + behind_per_speed * other.speed)) clear = false;
  };
  // Sections are numbered along the street, so the adjacent ones differ by two in `road_part`.
  for (int road_part = leg.road_part - 2; road_part <= leg.road_part + 2; road_part += 2) {
    if (road_part >= 0) for_cars(kernel.roads.lists, road_part_key(road_part), look);
  }
  if (leg.next != 0 && kernel.roads.legs[leg.next].road_part < 0)
    for_cars(kernel.roads.lists, road_part_key(kernel.roads.legs[leg.next].road_part), look);
  return clear;
}

THRONG_FN void pull_out(const Drive& kernel, Car& car) {
  const bool clear = as_float(car.speed_limit) > 0 &&
                     has_slot(kernel.roads, car, kernel.roads.legs[car.leg]) &&
                     lane_is_clear(kernel, car, position_of(car), 5.6f, 1.0f) &&
                     can_appear(kernel.roads.lists, car, kernel.context.step);
  car.parked = int{!clear || car.reservation != Reservation::ready};
  car.reservation = clear && car.parked != 0 ? Reservation::ready : Reservation::none;
}

/// Cars move out to overtake on even steps and back on odd ones, so that two never enter one gap from both
/// sides.
THRONG_FN void change_lanes(const Drive& kernel, Car& car, const RoadAhead& road, float free_speed) {
  const Leg& leg = kernel.roads.legs[car.leg];
  car.lane = leg.road_part >= 0 ? min(car.lane, leg.lanes - 1) : car.lane;
  const Vec2<float> rest = offset(position_of(car), lane_point(leg, car.lane));
  if (!kernel.rules.overtaking || leg.lanes < 2 || leg.road_part < 0 ||
      car.reservation != Reservation::none || length(rest) < 12)
    return;
  const bool held_up = road.gap < free_speed * kernel.rules.time_gap && road.leader_speed < free_speed - 1;
  Car beside = car;
  beside.lane += kernel.context.now % 2 == 0 ? 1 : -1;
  if (beside.lane < 0 || beside.lane >= leg.lanes || (beside.lane > car.lane && !held_up) ||
      abs(cross(direction_of(car), unit(rest))) > 0.03f)
    return;
  const Position<float> there =
      moved(position_of(car), Vec2<float>{leg.shift_x, leg.shift_y} * to_float(beside.lane - car.lane));
  const float ahead = held_up ? road.gap + 12 : 6 + free_speed * kernel.rules.time_gap;
  if (road.gap > 4 && lane_is_clear(kernel, beside, there, ahead, 1.5f) &&
      has_slot(kernel.roads, beside, leg))
    car.lane = beside.lane;
}

THRONG_FN bool may_enter(const RoadView& roads, const Car& car) {
  return car.reservation == Reservation::held || roads.rule == JunctionRule::free;
}

THRONG_FN float choose_speed(const Drive& kernel, const Car& car, const RoadAhead& road, float free_speed) {
  constexpr float standstill_gap = 1;
  const DrivingRules& rules = kernel.rules;
  const float to_halt =
      max(min(road.to_block - 1, may_enter(kernel.roads, car) ? 1e9f : road.to_junction - 0.1f), 0.0f);
  const float for_halt = min(sqrt(2 * rules.braking * to_halt), to_halt / kernel.context.step);
  const float for_leader = max(road.gap - standstill_gap, 0.0f) / rules.time_gap;
  const float wanted = min(free_speed * speed_factor_in(kernel.water, position_of(car)),
                           car.speed + rules.acceleration * kernel.context.step);
  const float speed =
      min(min(min(wanted, road.top_speed), min(for_halt, for_leader)), as_float(car.speed_limit));
  return speed < 0.02f ? 0 : speed;
}

/// Moves the car's centre along its legs, and turns the body to follow. Returns the route's last leg if the
/// car has reached its end, and else 0.
THRONG_FN int advance_car(const Drive& kernel, Car& car) {
  const Leg* legs = kernel.roads.legs;
  const float stride = car.speed * kernel.context.step;
  Position<float> at = position_of(car);
  int last = 0;
  for (float left = stride; last == 0;) {
    const Vec2<float> rest = offset(at, lane_point(legs[car.leg], car.lane));
    if (length(rest) > left) {
      at = moved(at, unit(rest) * left);
      const Leg& leg = legs[car.leg];
      const Vec2<float> onward =
          leg.next != 0 ? unit(offset(lane_point(leg, car.lane), lane_point(legs[leg.next], car.lane)))
                        : unit(rest);
      const Vec2<float> course = unit(rest + onward * max(car_half_axis - length(rest), 0.0f));
      const float max_turn = min(stride / car_half_axis, kernel.rules.turn_rate * kernel.context.step);
      const Vec2<float> direction =
          unit(direction_of(car) + limit_length(course - direction_of(car), max_turn));
      car.direction_x = direction.x;
      car.direction_y = direction.y;
      break;
    }
    at = lane_point(legs[car.leg], car.lane);
    left -= length(rest);
    const int next = legs[car.leg].next;
    // A car that has pulled out at the very end of its street must still reserve the junction.
    if (next != 0 && legs[car.leg].road_part >= 0 && legs[next].road_part < 0 &&
        !may_enter(kernel.roads, car))
      break;
    if (next != 0 && legs[car.leg].road_part < 0 && legs[next].road_part != legs[car.leg].road_part)
      car.reservation = Reservation::none;
    (next == 0 ? last : car.leg) = next == 0 ? car.leg : next;
  }
  car.x = at.x;
  car.y = at.y;
  return last;
}

/// Like advance_car, but it halves the speed until the move touches no other car.
THRONG_FN int advance_without_contact(const Drive& kernel, Car& car) {
  for (; car.speed >= 0.02f; car.speed /= 2) {
    Car after = car;
    const int last = advance_car(kernel, after);
    if (kernel.roads.rule != JunctionRule::free && !keeps_clear(kernel.roads.lists, car, after)) {
      // Turning may swing the tail into the car behind, so the car first creeps away without turning.
      after.direction_x = car.direction_x;
      after.direction_y = car.direction_y;
      if (car.speed > 0.5f || !keeps_clear(kernel.roads.lists, car, after)) continue;
    }
    car = after;
    return last;
  }
  car.speed = 0;
  return advance_car(kernel, car);
}

/// At an open exit, the occupants are gone. Anywhere else, each gets out as soon as there is space.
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
  store_velocity<float>(agents, index, true, direction_of(car) * car.speed);
  if (car.speed > 0) agents.heading[index] = pack_direction(direction_of(car));
  agents.stuck_time[index] = car.stopped_time;
  routes.leg[index] = car.leg;
  routes.role[index] = car.stopped_time > kernel.rules.patience ? Role::unplanned : 0;
  cars.junction_entry[index] = car.entry;
  cars.car_state[index] = car.lane << CarState::lane_shift | car.reservation << CarState::reservation_shift |
                          (car.parked != 0 ? CarState::parked : 0);
}

/// Prefetches in a pipeline, because the cars ahead are reached through dependent loads: a leg, a chain's
/// head and its entries.
THRONG_FN void prefetch_item(const Drive& kernel, int index) {
  const Columns& agents = kernel.columns.agents;
  if (agents.phase[index] != Phase::driving) return;
  const Leg* legs = kernel.roads.legs;
  const CarLists& lists = kernel.roads.lists;
  const auto head_of = [&](const Leg& leg) {
    return lists.heads + slot_of(lists, road_part_key(leg.road_part));
  };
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
    prefetch(lists.cars + (entry & (lists.capacity - 1)));
    later = legs + later->next;
    next = legs + next->next;
  }
  prefetch_leg(*later);
  const auto head_near = [&](int other) {
    return lists.heads + slot_of(lists, hash_cell_of(load_position<float>(agents, other)));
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
    for_cars(lists, road_part_key(legs[kernel.columns.routes.leg[index]].road_part), [&](const Car& listed) {
      if (listed.id == kernel.columns.cars.driver[index]) kernel.drivers[index] = listed.index;
    });
    if (kernel.drivers[index] != index) return;
  }
  // A passenger whose driver left at time 0 takes over the car.
  Car car = kernel.columns.cars.driver[index] == agents.id[index] ? lists.cars[index & (lists.capacity - 1)]
                                                                  : car_at(kernel.columns, legs, index);
  int last = 0;
  if (car.parked != 0) {
    pull_out(kernel, car);
  } else {
    const float free_speed = to_float(kernel.columns.cars.car_speed[index]) * 0.001f;
    const RoadAhead road = look_ahead(
        kernel, car,
        8 + free_speed * kernel.rules.time_gap + car.speed * car.speed / (4 * kernel.rules.braking));
    if (legs[car.leg].road_part >= 0) {
      const bool near = road.to_junction < 4 + car.speed * (0.6f + car.speed / (2 * kernel.rules.braking)) ||
                        car.reservation == Reservation::held;
      const bool first = near && road.entry != 0 && road.to_unreserved > road.to_junction &&
                         kernel.roads.rule != JunctionRule::free;
      car.entry = road.entry;
      car.reservation =
          first ? next_reservation(kernel.roads, car, junction_legs_from(legs, car.leg)) : Reservation::none;
    }
    const float speed = choose_speed(kernel, car, road, free_speed);
    change_lanes(kernel, car, road, free_speed);
    car.speed = speed;
    last = advance_without_contact(kernel, car);
    car.stopped_time = car.speed < 0.3f ? car.stopped_time + context.step : 0;
  }
  store_car(kernel, index, car);
  if (last != 0) end_drive(kernel, index, legs[last].exit);
}

template <class F>
THRONG_FN void apply(const MovePassengers& kernel, int index) {
  const auto& [agents, routes, cars] = kernel.columns;
  if (agents.phase[index] != Phase::driving || kernel.drivers[index] == index) return;
  const auto copy = [index, driver = kernel.drivers[index]](auto*... columns) {
    ((columns[index] = columns[driver]), ...);
  };
  copy(agents.x, agents.y, agents.vx, agents.vy, agents.heading, agents.stuck_time, agents.exit,
       agents.exit_step, routes.leg, routes.role, cars.car_speed, cars.car_state, cars.junction_entry,
       agents.phase);
}

}  // namespace THRONG_TARGET
}  // namespace throng
