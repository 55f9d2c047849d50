// Reservations at junctions. A car requests a junction only if there is space beyond it, so a queue never
// blocks one.
#pragma once
#include "traffic/cars.hpp"

namespace throng {

enum class JunctionRule : int { no_crossing, one_at_a_time, free };

struct RoadView {
  const Leg* legs;
  CarLists lists;
  JunctionRule rule;
};

inline namespace THRONG_TARGET {

THRONG_FN float distance_to(Vec2<float> point, Vec2<float> from, Vec2<float> to) {
  const Vec2<float> along = to - from;
  return length(from + along * saturate(dot(point - from, along) / max(dot(along, along), 1e-6f)) - point);
}

THRONG_FN float distance_between(Vec2<float> a, Vec2<float> b, Vec2<float> c, Vec2<float> d) {
  if (cross(b - a, c - a) * cross(b - a, d - a) < 0 && cross(d - c, a - c) * cross(d - c, b - c) < 0)
    return 0;
  return min(min(distance_to(a, c, d), distance_to(b, c, d)),
             min(distance_to(c, a, b), distance_to(d, a, b)));
}

/// Visits the segments of a car's path from its tail to the end of a junction, each with the distance by
/// which the body swings out.
template <class Visit>
THRONG_FN void for_path_through(const Leg* legs, const Car& car, int junction, Position<float> origin,
                                Visit visit) {
  Vec2<float> from = offset(origin, position_of(car));
  if (legs[car.leg].road_part == junction) visit(from - direction_of(car) * (2 * car_half_axis), from, 0.0f);
  bool entered = false;
  float swing = 0;
  for (int number = car.leg; number != 0 && (!entered || legs[number].road_part == junction);
       number = legs[number].next) {
    const Vec2<float> to = offset(origin, lane_point(legs[number], car.lane));
    entered = legs[number].road_part == junction;
    const float next_swing = car_half_axis * min(legs[number].turn, 1.0f);
    if (entered) visit(from, to, max(swing, next_swing));
    from = to;
    swing = next_swing;
  }
}

THRONG_FN bool paths_cross(const Leg* legs, const Car& one, const Car& other, int junction) {
  const Position<float> origin = position_of(one.id < other.id ? one : other);
  bool close = false;
  for_path_through(legs, one, junction, origin, [&](Vec2<float> a, Vec2<float> b, float swing) {
    for_path_through(legs, other, junction, origin, [&](Vec2<float> c, Vec2<float> d, float other_swing) {
      close = close || distance_between(a, b, c, d) < 2 * car_radius + 0.3f + (swing + other_swing);
    });
  });
  return close;
}

/// Whether the rest of a car's path through a junction turns back past the cars that follow it in.
THRONG_FN bool doubles_back(const Leg* legs, const Car& car, int junction, Vec2<float> entry_direction) {
  bool back = false;
  for_path_through(legs, car, junction, position_of(car),
                   [&](Vec2<float> from, Vec2<float> to, float /*swing*/) {
                     back = back || dot(unit(to - from), entry_direction) < -0.5f;
                   });
  return back;
}

THRONG_FN bool in_conflict(const RoadView& roads, const Car& car, const Car& other, int junction) {
  if (roads.rule != JunctionRule::no_crossing) return true;
  const bool in_file = car.entry == other.entry && car.lane == other.lane &&
                       !doubles_back(roads.legs, other, junction, direction_of(car)) &&
                       !doubles_back(roads.legs, car, junction, direction_of(other));
  return !in_file && paths_cross(roads.legs, car, other, junction);
}

/// Whether a section has space for the car in its lane. This counts the cars on the section, and those that
/// are crossing a junction towards it.
THRONG_FN bool has_slot(const RoadView& roads, const Car& car, const Leg& leg) {
  int taken = 0;
  for_cars(roads.lists, road_part_key(leg.road_part), [&](const Car& other) {
    taken += int{other.parked == 0 && other.id != car.id &&
                 min(other.lane, leg.lanes - 1) == min(car.lane, leg.lanes - 1)};
  });
  return taken < leg.slots;
}

/// Returns the next state of a reservation, for a car that has no unreserved car between it and the junction.
/// A platoon may follow its leader through, until a conflicting car has waited for `long_wait` seconds.
THRONG_FN int next_reservation(const RoadView& roads, const Car& car, const JunctionLegs& legs_ahead) {
  constexpr float long_wait = 8;
  const Leg* legs = roads.legs;
  if (car.reservation == Reservation::held) return Reservation::held;
  if (legs_ahead.beyond != 0 && !has_slot(roads, car, legs[legs_ahead.beyond])) return Reservation::none;
  const int junction = legs[legs_ahead.first].road_part;
  bool blocked = false;
  bool yields = false;
  for_cars(roads.lists, road_part_key(junction), [&](const Car& other) {
    if (blocked || other.id == car.id || other.parked != 0) return;
    const bool waits_longer =
        other.stopped_time > long_wait && (other.stopped_time > car.stopped_time ||
                                           (other.stopped_time == car.stopped_time && other.id < car.id));
    const bool rival = other.reservation == Reservation::ready && other.id < car.id;
    if ((other.reservation != Reservation::held && !waits_longer && !rival) ||
        !in_conflict(roads, car, other, junction))
      return;
    blocked = other.reservation == Reservation::held || waits_longer;
    yields = yields || rival;
  });
  if (blocked) return Reservation::requested;
  return car.reservation == Reservation::ready && !yields ? Reservation::held : Reservation::ready;
}

}  // namespace THRONG_TARGET
}  // namespace throng
