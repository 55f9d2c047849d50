// Cars as others see them. Each is a capsule that follows its legs. Once a step all are listed by the part of
// the road that they are on or have a claim to, and by the squares in which people must mind them.
#pragma once
#include "behavior/legs.hpp"

namespace throng {

/// A car is 4.5 x 1.8 m: a line this far before and behind its centre, and this radius round that.
constexpr float car_axle = 1.35f;
constexpr float car_radius = 0.9f;

/// To the next junction, or for a parked car to its piece of the road. Each step is seen by all before the
/// next.
struct Claim {
  enum : int { none, asks, ready, holds };
};

/// As it was when the step began.
struct Car {
  int id, x, y;
  float way_x, way_y, speed;
  float stood;  ///< s
  int leg, lane, claim, parked;
  int entry;  ///< The link by which it enters the junction that it holds.
  float verge;
  int room;  ///< The bits of the highest speed that the people ahead allow.
};

/// Unordered lists in a hash table.
struct CarLists {
  static constexpr int most_entries = 12;  ///< Of one car.
  struct Entry {
    int key, next;
  };

  Car* cars;
  int* count;
  int* heads;  ///< -1 before.
  int mask;
  Entry* entries;
};

struct ListCars : NarrowKernel {
  static constexpr const char* name = "list_cars";
  Columns agents;
  const Leg* legs;
  CarLists lists;
  bool for_people;
};

/// Tells each car of the people in its lane.
struct WatchPeople : NarrowKernel {
  static constexpr const char* name = "watch_people";
  Crowd crowd;
  CarLists lists;
  float time_gap;
};

/// Between the model and the move: people step out of a car's way, and walk round it.
struct MindCars : NarrowKernel {
  static constexpr const char* name = "mind_cars";
  Scene scene;
  CarLists lists;
};

inline namespace THRONG_TARGET {

constexpr int square_shift = 17;  // 16 m

/// Odd keys are squares, and even ones places on the road.
THRONG_FN int square_key(int column, int row) { return (row << 15 | column) << 1 | 1; }
THRONG_FN int place_key(int place) { return place * 2; }
THRONG_FN int slot_of(const CarLists& lists, int key) {
  return static_cast<int>(static_cast<unsigned>(key) * 2654435761U >> 7) & lists.mask;
}

template <class Visit>
THRONG_FN void for_cars(const CarLists& lists, int key, Visit visit) {
  for (int entry = lists.heads[slot_of(lists, key)]; entry >= 0; entry = lists.entries[entry].next) {
    if (lists.entries[entry].key == key) visit(lists.cars[entry / CarLists::most_entries]);
  }
}

THRONG_FN Vec2<float> way_of(const Car& car) { return {car.way_x, car.way_y}; }
THRONG_FN Position<float> place_of(const Car& car) { return {car.x, car.y}; }
THRONG_FN Position<float> lane_point(const Leg& leg, int lane) {
  return way_point(leg, to_float(min(lane, leg.lanes - 1)));
}

/// How far ahead of its centre a car and people heed each other, m.
THRONG_FN float heeded_ahead(float speed) { return min(6 + 1.5f * speed, 22.0f); }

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

THRONG_FN Car car_at(const Columns& agents, const Leg* legs, int index) {
  const int part = agents.part[index];
  const Vec2<float> way = unit(unpack_direction<float>(agents.heading[index]));
  return {agents.group[index],
          agents.x[index],
          agents.y[index],
          way.x,
          way.y,
          length(load_velocity<float>(agents, index)),
          agents.stall[index],
          agents.leg[index],
          part >> Part::lane_shift & 7,
          part >> Part::claim_shift & 3,
          int{(part & Part::parked) != 0},
          agents.ticket[index],
          legs[agents.leg[index]].verge,
          as_int(1e9f)};
}

template <class F>
THRONG_FN void apply(const ListCars& kernel, int index) {
  const Columns& agents = kernel.agents;
  if (agents.state[index] != Phase::driving || agents.group[index] != agents.id[index] ||
      agents.leg[index] == 0)
    return;
  const CarLists& lists = kernel.lists;
  const Car car = car_at(agents, kernel.legs, index);
  int entry = atomic_add(lists.count, 1);
  lists.cars[entry] = car;
  entry *= CarLists::most_entries;
  const auto list_under = [&](int key) {
    lists.entries[entry] = {key, atomic_exchange(lists.heads + slot_of(lists, key), entry)};
    ++entry;
  };
  const int place = kernel.legs[car.leg].place;
  list_under(place_key(place));
  if (const Passage passage =
          car.claim != Claim::none && car.parked == 0 ? passage_from(kernel.legs, car.leg) : Passage{};
      passage.first != 0) {
    if (place >= 0) list_under(place_key(kernel.legs[passage.first].place));
    if (car.claim == Claim::holds && passage.beyond != 0 && kernel.legs[passage.beyond].place != place)
      list_under(place_key(kernel.legs[passage.beyond].place));
  }
  if (!kernel.for_people) return;
  constexpr int margin = 7 << 12;
  const Position<float> tip =
      moved(place_of(car), way_of(car) * (car.parked != 0 ? 0 : heeded_ahead(car.speed) - 2));
  for (int row = (min(car.y, tip.y) - margin) >> square_shift;
       row <= (max(car.y, tip.y) + margin) >> square_shift; ++row) {
    for (int column = (min(car.x, tip.x) - margin) >> square_shift;
         column <= (max(car.x, tip.x) + margin) >> square_shift; ++column) {
      list_under(square_key(column, row));
    }
  }
}

/// A spot in a car's frame: ahead and to the left.
THRONG_FN Vec2<float> seen_from(const Car& car, Position<float> at) {
  const Vec2<float> apart = offset(place_of(car), at);
  return {dot(way_of(car), apart), cross(way_of(car), apart)};
}

/// From the nearest point of a car's line to a spot in its frame.
THRONG_FN Vec2<float> off_line(Vec2<float> local) {
  return {local.x - clamp(local.x, -car_axle, car_axle), local.y};
}

template <class F>
THRONG_FN void apply(const WatchPeople& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  if (!present<float>(kernel.crowd, index) || (agents.state[index] & Phase::mask) == Phase::gone) return;
  const Position<float> at = load_position<float>(agents, index);
  const float reach = car_radius + agents.radius[index] + 0.05f;
  for_cars(kernel.lists, square_key(at.x >> square_shift, at.y >> square_shift), [&](Car& car) {
    const Vec2<float> local = seen_from(car, at);
    if (max(abs(local.y), 0.9f - local.x - car_axle) > reach + 1.3f) return;
    if (car.parked != 0) {
      if (length(off_line(local)) < reach + 0.3f) atomic_min(&car.room, 0);
    } else if (local.x > car_axle && local.x < heeded_ahead(car.speed) && abs(local.y) < reach) {
      const float gap = max(local.x - car_axle - sqrt(reach * reach - local.y * local.y) - 0.2f, 0.0f);
      const float retreat = max(dot(load_velocity<float>(agents, index), way_of(car)), 0.0f);
      atomic_min(&car.room, as_int(gap / kernel.time_gap + min(retreat, gap)));
    } else if (local.x > 0 && local.x < heeded_ahead(car.speed) && abs(local.y) < reach + 1.2f) {
      // Drivers pass people the more slowly the closer they are, as those in a Tokyo street did.
      atomic_min(&car.room, as_int(2 + 2 * max(abs(local.y) - reach, 0.0f) +
                                   0.5f * max(local.x - car_axle - car_radius, 0.0f)));
    }
  });
}

/// What one car asks of someone on foot. `along` and `across` are the car's own directions.
struct Evasion {
  float urgency = 0;
  int id = 0;
  Vec2<float> away{0, 0};
  float least = 0;  ///< The speed away, m/s.
  bool waits = false;

  THRONG_FN void offer(float how_urgent, const Car& car, Vec2<float> local, float speed, bool to_wait) {
    if (how_urgent < urgency || (how_urgent == urgency && car.id >= id)) return;
    *this = {how_urgent, car.id, way_of(car) * local.x + left_of(way_of(car)) * local.y, speed, to_wait};
  }

  /// Whoever is stopped and does not wait goes on along the car, at the speed that they had.
  [[nodiscard]] THRONG_FN Vec2<float> applied(Vec2<float> velocity, float top_speed) const {
    if (urgency <= 0 || dot(velocity, away) >= least) return velocity;
    const float onward = waits ? 0 : sqrt(max(dot(velocity, velocity) - least * least, 0.0f));
    const float beside = max(onward, abs(cross(away, velocity)));
    return limit_length(away * least + left_of(away) * (cross(away, velocity) < 0 ? -beside : beside),
                        1.2f * top_speed);
  }
};

template <class F>
THRONG_FN void apply(const MindCars& kernel, int index) {
  const Scene& scene = kernel.scene;
  const Columns& agents = scene.crowd.agents;
  if (!walking<float>(scene, index)) return;
  const Position<float> at = load_position<float>(agents, index);
  const float radius = agents.radius[index];
  const float speed = agents.speed[index];
  Evasion lane;
  Evasion body;
  for_cars(kernel.lists, square_key(at.x >> square_shift, at.y >> square_shift), [&](const Car& car) {
    const Vec2<float> local = seen_from(car, at);
    // One test that is nearly always true, and so well predicted.
    if (max(abs(local.y), -local.x - car_axle) + to_float(car.parked) * 1e3f > car_radius + radius + 0.7f)
      return;
    const float gap = length(off_line(local)) - car_radius - radius;
    // Those who want to cross let a car pass. Once they have waited a while, a slow one must let them pass.
    const float crossing = cross(way_of(car), unpack_direction<float>(agents.heading[index]));
    const bool waits = abs(crossing) > 0.7f && car.speed > 0.3f;
    if (gap < 0.6f)
      body.offer(1 / (gap + 10), car, unit(off_line(local) + Vec2<float>{0, 1e-4f}),
                 min((0.1f - gap) * 2, speed), waits);
    // A car that stands for another reason is in no hurry, and people cross before it.
    // Where stepping aside has not helped, they just walk on for a while, and then try the far side.
    const int attempt = round_to_int(car.stood / 8 - 0.5f) % 3;
    const bool has_turn = abs(crossing) > 0.7f && car.speed < 3 && agents.stall[index] > 1;
    const bool wants_way = attempt != 1 && !has_turn && (car.speed > 0.3f || as_float(car.room) < 0.6f);
    if (!wants_way || local.x < car_axle || local.x > heeded_ahead(car.speed) ||
        abs(local.y) > car_radius + radius + 0.4f)
      return;
    const bool room_by_kerb =
        attempt != 2 && abs(car.verge) > car_radius + 2 * radius + 0.25f && agents.stall[index] < 1;
    const float side = (room_by_kerb ? local.y + crossing : car.verge) < 0 ? -1.0f : 1.0f;
    lane.offer(1 / local.x, car, {0, side},
               min((car_radius + radius + 0.25f - local.y * side) * 2, 0.8f * speed), waits);
  });
  if (lane.urgency <= 0 && body.urgency <= 0) return;
  store_velocity<float>(agents, index, true,
                        body.applied(lane.applied(load_velocity<float>(agents, index), speed), speed));
}

}  // namespace THRONG_TARGET
}  // namespace throng
