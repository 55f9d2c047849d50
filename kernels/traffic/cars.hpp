// Cars as others see them. Each is a capsule that follows its legs. Once a step all are listed by the part of
// the road that they are on or have a claim to, and by the squares in which people and other cars must mind
// them.
#pragma once
#include "hazards/flood.hpp"
#include "navigation/legs.hpp"

namespace throng {

/// A car is 4.5 x 1.8 m: a line this far before and behind its centre, and this radius round that.
constexpr float car_axle = 1.35f;
constexpr float car_radius = 0.9f;

/// To the next junction, or for a parked car to its piece of the road. Each step is seen by all before the
/// next.
struct Claim {
  enum : int { none, asks, ready, holds };
};

/// As it was when the step began. It fills a cache line, and seen_car.hpp reads the first words by number.
struct Car {
  int x, y;
  float way_x, way_y, speed;
  int parked, id;
  int place;    ///< Of its leg.
  float stood;  ///< s
  float verge;
  int room;   ///< The bits of the highest speed that the people ahead allow.
  int index;  ///< Its driver's, among the agents.
  int leg, lane, claim;
  int entry;  ///< The link by which it enters the junction that it holds.
};

/// Unordered lists in a hash table.
struct CarLists {
  static constexpr int most_entries = 12;    ///< Of one car.
  static constexpr int most_cars = 1 << 26;  ///< So that an int numbers the words of all entries.
  struct Entry {
    int key, next;
  };

  Car* cars;   ///< At the driver's index modulo `most`: those in cars are next to each other in the order.
  int most;    ///< A power of two.
  int* heads;  ///< -1 before.
  int mask;
  Entry* entries;  ///< The first of every car, then the second, and so on.
};

/// The columns that cars use.
struct TrafficColumns {
 Columns agents;
 RouteColumns routes;
 CarColumns cars;
};

struct ListCars {
  static constexpr const char* name = "list_cars";
  static constexpr bool simd = false;
  TrafficColumns columns; const Leg* legs; CarLists lists;
};

inline namespace THRONG_TARGET {

constexpr int square_shift = 17;  // 16 m

/// Odd keys are squares, and even ones places on the road.
template <class I>
THRONG_FN I square_key(I column, I row) {
  return (row << 15 | column) << 1 | 1;
}
template <class F>
THRONG_FN Int<F> square_of(Position<F> at) {
  return square_key(at.x >> square_shift, at.y >> square_shift);
}
THRONG_FN int place_key(int place) { return place * 2; }
/// Neighbours in a row of squares, or along a street, share a cache line.
template <class I>
THRONG_FN I slot_of(const CarLists& lists, I key) {
  return ((key >> 1) + (key >> 16) * 1237 + (key & 1) * 600011) & lists.mask;
}

template <class Visit>
THRONG_FN void for_cars(const CarLists& lists, int key, Visit visit) {
  for (int entry = lists.heads[slot_of(lists, key)]; entry >= 0; entry = lists.entries[entry].next) {
    if (lists.entries[entry].key == key) visit(lists.cars[entry & (lists.most - 1)]);
  }
}

THRONG_FN Vec2<float> way_of(const Car& car) { return {car.way_x, car.way_y}; }
THRONG_FN Position<float> place_of(const Car& car) { return {car.x, car.y}; }
THRONG_FN Position<float> lane_point(const Leg& leg, int lane) {
  return way_point(leg, to_float(min(lane, leg.lanes - 1)));
}

/// How far ahead of its centre a car and people heed each other, m.
template <class F>
THRONG_FN F heeded_ahead(F speed) {
  return min(6.0f + 1.5f * speed, F(22.0f));
}

/// Cars are listed in the squares within this of them, in fixed point.
constexpr int listed_margin = 7 << 12;

/// The first leg in the junction that a car is in or comes to next, and the first beyond it, or 0.
struct Passage {
  int first = 0, beyond = 0;
};

THRONG_FN Passage passage_from(const Leg* legs, int number) {
  Passage passage;
  for (; number != 0 && passage.first == 0; number = legs[number].next)
    passage.first = legs[number].place < 0 ? number : 0;
  while (number != 0 && legs[number].place == legs[passage.first].place) number = legs[number].next;
  passage.beyond = number;
  return passage;
}

THRONG_FN Car car_at(const TrafficColumns& columns, const Leg* legs, int index) {
  const Columns& agents = columns.agents;
  const int state = columns.cars.car_state[index];
  const int leg = columns.routes.leg[index];
  const Vec2<float> way = unit(unpack_direction<float>(agents.heading[index]));
  return {.x = agents.x[index], .y = agents.y[index], .way_x = way.x, .way_y = way.y,
          .speed = length(load_velocity<float>(agents, index)), .parked = state & CarState::parked,
          .id = columns.cars.driver[index], .place = legs[leg].place, .stood = agents.stuck_time[index],
          .verge = legs[leg].verge, .room = as_int(1e9f), .index = index, .leg = leg,
          .lane = state >> CarState::lane_shift & 7, .claim = state >> CarState::claim_shift & 3,
          .entry = columns.cars.junction_entry[index]};
}

/// The leg of whoever at `index` is in a car, or leg 0.
THRONG_FN const Leg& leg_driven(const TrafficColumns& columns, const Leg* legs, int index) { return legs[columns.agents.phase[index] == Phase::driving ? columns.routes.leg[index] : 0];
}

/// A leg may lie in two cache lines.
THRONG_FN void prefetch_leg(const Leg& leg) {
  prefetch(&leg.x);
  prefetch(&leg.verge);
}

THRONG_FN void prefetch_item(const ListCars& kernel, int index) {
  if (kernel.columns.agents.phase[index] != Phase::driving) return;
  prefetch_leg(leg_driven(kernel.columns, kernel.legs, index + prefetch_distance));
  const Leg& leg = leg_driven(kernel.columns, kernel.legs, index + prefetch_distance / 2);
  prefetch(kernel.lists.heads + slot_of(kernel.lists, place_key(leg.place)));
  prefetch_leg(kernel.legs[leg.next]);
  const Position<float> at = load_position<float>(kernel.columns.agents, index + prefetch_distance);
  const Position<float> north{at.x, at.y + (1 << square_shift)};
  prefetch(kernel.lists.heads + slot_of(kernel.lists, square_of(at)));
  prefetch(kernel.lists.heads + slot_of(kernel.lists, square_of(north)));
}

template <class F>
THRONG_FN void apply(const ListCars& kernel, int index) {
  const Columns& agents = kernel.columns.agents;
  if (agents.phase[index] != Phase::driving || kernel.columns.cars.driver[index] != agents.id[index] || kernel.columns.routes.leg[index] == 0)
    return;
  const CarLists& lists = kernel.lists;
  const Car car = car_at(kernel.columns, kernel.legs, index);
  int entry = index & (lists.most - 1);
  lists.cars[entry] = car;
  const auto list_under = [&](int key) {
    lists.entries[entry] = {key, atomic_exchange(lists.heads + slot_of(lists, key), entry)};
    entry += lists.most;
  };
  const int place = car.place;
  list_under(place_key(place));
  if (const Passage passage =
          car.claim != Claim::none && car.parked == 0 ? passage_from(kernel.legs, car.leg) : Passage{};
      passage.first != 0) {
    if (place >= 0) list_under(place_key(kernel.legs[passage.first].place));
    if (car.claim == Claim::holds && passage.beyond != 0 && kernel.legs[passage.beyond].place != place)
      list_under(place_key(kernel.legs[passage.beyond].place));
  }
  const Position<float> tip =
      moved(place_of(car), way_of(car) * (car.parked != 0 ? 0 : heeded_ahead(car.speed) - 2));
  for (int row = (min(car.y, tip.y) - listed_margin) >> square_shift;
       row <= (max(car.y, tip.y) + listed_margin) >> square_shift; ++row) {
    for (int column = (min(car.x, tip.x) - listed_margin) >> square_shift;
         column <= (max(car.x, tip.x) + listed_margin) >> square_shift; ++column) {
      list_under(square_key(column, row));
    }
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
