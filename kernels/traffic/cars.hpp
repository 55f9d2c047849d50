// The snapshot of the cars that other agents read. Each car is a capsule that follows its legs. Once a step,
// the cars are entered in a hash table under two kinds of key: the parts of the road that they occupy or have
// reserved, and the cells of a coarse grid in which pedestrians and other cars must avoid them.
#pragma once

#include <cassert>

#include "hazards/flood.hpp"
#include "navigation/legs.hpp"

namespace throng {

/// A car is a capsule of 4.5 x 1.8 m. Its axis extends this far before and behind its centre, and has this
/// radius.
constexpr float car_half_axis = 1.35f;
constexpr float car_radius = 0.9f;

/// A car's reservation of the next junction, or for a parked car of its space on the road. It advances one
/// state in a step, so that all other cars see each state before the next.
struct Reservation {
  enum : int { none, requested, ready, held };
};

/// A car at the start of the step. It fills one cache line, and seen_car.hpp gathers its words by their
/// offsets.
struct Car {
  int x, y;
  float direction_x, direction_y, speed;
  int parked, id;
  int road_part;         ///< As in its Leg: a section of a street, or negative in a junction.
  float stopped_time;    ///< s
  float to_street_edge;  ///< From the middle of the kerb lane, m; negative on the left.
  int speed_limit;  ///< The float bits of the highest speed that nearby pedestrians allow, for atomic_min.
  int index;        ///< The driver's index among the agents.
  int leg, lane, reservation;
  int entry;  ///< The link by which it enters the junction that it holds.
};

/// A hash table with chaining. The order within a chain is arbitrary.
struct CarLists {
  static constexpr int max_entries = 12;  ///< The most entries that one car can have.
  /// This keeps the index of every word of `entries` within an int.
  static constexpr int max_cars = 1 << 26;
  struct Entry {
    int key, next;
  };

  /// A car is stored at its driver's index modulo `capacity`. No two collide, because the agents in cars are
  /// contiguous in the sorted order.
  Car* cars;
  int capacity;  ///< A power of two.
  int* heads;    ///< The first entry of each chain. They must start at -1.
  /// The number of chains minus one. That number is a power of two.
  int mask;
  Entry* entries;  ///< Holds the first entry of every car, then the second of every car, and so on.
};

/// The columns that cars use.
struct TrafficColumns {
  Columns agents;
  RouteColumns routes;
  CarColumns cars;
};

/// Takes the snapshot of each car, and enters it in the hash table.
struct ListCars {
  static constexpr const char* name = "list_cars";
  static constexpr bool simd = false;
  TrafficColumns columns;
  const Leg* legs;
  CarLists lists;
};

inline namespace THRONG_TARGET {

constexpr int hash_cell_shift = 17;  // A hash cell is 16 m wide.

/// Odd keys are hash cells, and even keys are parts of the road.
template <class I>
THRONG_FN I hash_cell_key(I column, I row) {
  return (row << 15 | column) << 1 | 1;
}
template <class F>
THRONG_FN Int<F> hash_cell_of(Position<F> at) {
  return hash_cell_key(at.x >> hash_cell_shift, at.y >> hash_cell_shift);
}
THRONG_FN int road_part_key(int road_part) { return road_part * 2; }
/// The hash function keeps adjacent cells of a row, and adjacent sections of a street, in one cache line.
/// Its two odd constants only spread the rows apart, and the cells from the sections.
template <class I>
THRONG_FN I slot_of(const CarLists& lists, I key) {
  return ((key >> 1) + (key >> 16) * 1237 + (key & 1) * 600011) & lists.mask;
}

template <class Visit>
THRONG_FN void for_cars(const CarLists& lists, int key, Visit visit) {
  for (int entry = lists.heads[slot_of(lists, key)]; entry >= 0; entry = lists.entries[entry].next) {
    if (lists.entries[entry].key == key) visit(lists.cars[entry & (lists.capacity - 1)]);
  }
}

THRONG_FN Vec2<float> direction_of(const Car& car) { return {car.direction_x, car.direction_y}; }
THRONG_FN Position<float> position_of(const Car& car) { return {car.x, car.y}; }
THRONG_FN Position<float> lane_point(const Leg& leg, int lane) {
  return waypoint(leg, to_float(min(lane, leg.lanes - 1)));
}

/// Returns how far ahead of its centre a car and pedestrians react to each other, m.
template <class F>
THRONG_FN F look_ahead_distance(F speed) {
  return min(6.0f + 1.5f * speed, F(22.0f));
}

/// A car is listed in all hash cells within this distance: 3.5 m in fixed point.
constexpr int listed_margin = 7 << 12;

/// The first leg in a car's present or next junction, and the first leg beyond that junction. Each is 0 if
/// there is none.
struct JunctionLegs {
  int first = 0, beyond = 0;
};

THRONG_FN JunctionLegs junction_legs_from(const Leg* legs, int leg_index) {
  JunctionLegs legs_ahead;
  for (; leg_index != 0 && legs_ahead.first == 0; leg_index = legs[leg_index].next)
    legs_ahead.first = legs[leg_index].road_part < 0 ? leg_index : 0;
  while (leg_index != 0 && legs[leg_index].road_part == legs[legs_ahead.first].road_part)
    leg_index = legs[leg_index].next;
  legs_ahead.beyond = leg_index;
  return legs_ahead;
}

THRONG_FN Car car_at(const TrafficColumns& columns, const Leg* legs, int index) {
  const Columns& agents = columns.agents;
  const int state = columns.cars.car_state[index];
  const int leg = columns.routes.leg[index];
  const Vec2<float> direction = unit(unpack_direction<float>(agents.heading[index]));
  return {.x = agents.x[index],
          .y = agents.y[index],
          .direction_x = direction.x,
          .direction_y = direction.y,
          .speed = length(load_velocity<float>(agents, index)),
          .parked = state & CarState::parked,
          .id = columns.cars.driver[index],
          .road_part = legs[leg].road_part,
          .stopped_time = agents.stuck_time[index],
          .to_street_edge = legs[leg].to_street_edge,
          .speed_limit = as_int(1e9f),
          .index = index,
          .leg = leg,
          .lane = state >> CarState::lane_shift & 7,
          .reservation = state >> CarState::reservation_shift & 3,
          .entry = columns.cars.junction_entry[index]};
}

/// Returns the leg of the agent at `index` if it is in a car, and else leg 0.
THRONG_FN const Leg& leg_driven(const TrafficColumns& columns, const Leg* legs, int index) {
  return legs[columns.agents.phase[index] == Phase::driving ? columns.routes.leg[index] : 0];
}

/// A leg may straddle two cache lines.
THRONG_FN void prefetch_leg(const Leg& leg) {
  prefetch(&leg.x);
  prefetch(&leg.to_street_edge);
}

THRONG_FN void prefetch_item(const ListCars& kernel, int index) {
  if (kernel.columns.agents.phase[index] != Phase::driving) return;
  prefetch_leg(leg_driven(kernel.columns, kernel.legs, index + prefetch_distance));
  const Leg& leg = leg_driven(kernel.columns, kernel.legs, index + prefetch_distance / 2);
  prefetch(kernel.lists.heads + slot_of(kernel.lists, road_part_key(leg.road_part)));
  prefetch_leg(kernel.legs[leg.next]);
  const Position<float> at = load_position<float>(kernel.columns.agents, index + prefetch_distance);
  const Position<float> north{at.x, at.y + (1 << hash_cell_shift)};
  prefetch(kernel.lists.heads + slot_of(kernel.lists, hash_cell_of(at)));
  prefetch(kernel.lists.heads + slot_of(kernel.lists, hash_cell_of(north)));
}

template <class F>
THRONG_FN void apply(const ListCars& kernel, int index) {
  const Columns& agents = kernel.columns.agents;
  if (agents.phase[index] != Phase::driving || kernel.columns.cars.driver[index] != agents.id[index] ||
      kernel.columns.routes.leg[index] == 0)
    return;
  const CarLists& lists = kernel.lists;
  const Car car = car_at(kernel.columns, kernel.legs, index);
  assert((lists.capacity & (lists.capacity - 1)) == 0);
  int entry = index & (lists.capacity - 1);
  lists.cars[entry] = car;
  const auto list_under = [&](int key) {
    assert(entry / lists.capacity < CarLists::max_entries);
    lists.entries[entry] = {key, atomic_exchange(lists.heads + slot_of(lists, key), entry)};
    entry += lists.capacity;
  };
  const int road_part = car.road_part;
  list_under(road_part_key(road_part));
  if (const JunctionLegs legs_ahead = car.reservation != Reservation::none && car.parked == 0
                                          ? junction_legs_from(kernel.legs, car.leg)
                                          : JunctionLegs{};
      legs_ahead.first != 0) {
    if (road_part >= 0) list_under(road_part_key(kernel.legs[legs_ahead.first].road_part));
    if (car.reservation == Reservation::held && legs_ahead.beyond != 0 &&
        kernel.legs[legs_ahead.beyond].road_part != road_part)
      list_under(road_part_key(kernel.legs[legs_ahead.beyond].road_part));
  }
  const Position<float> tip =
      moved(position_of(car), direction_of(car) * (car.parked != 0 ? 0 : look_ahead_distance(car.speed) - 2));
  for (int row = (min(car.y, tip.y) - listed_margin) >> hash_cell_shift;
       row <= (max(car.y, tip.y) + listed_margin) >> hash_cell_shift; ++row) {
    for (int column = (min(car.x, tip.x) - listed_margin) >> hash_cell_shift;
         column <= (max(car.x, tip.x) + listed_margin) >> hash_cell_shift; ++column) {
      list_under(hash_cell_key(column, row));
    }
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
