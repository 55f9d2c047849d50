// Who may enter a junction. A car asks only if it will find room beyond, so no queue ever stands in one.
#pragma once
#include "traffic/cars.hpp"

namespace throng {

enum class JunctionRule : int { no_crossing, one_at_a_time, free };

struct Roads {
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

/// Shows the parts of a car's way from its tail to the end of a junction, and how far the car swings out in
/// each.
template <class Visit>
THRONG_FN void for_way_through(const Leg* legs, const Car& car, int junction, Position<float> origin,
                               Visit visit) {
  Vec2<float> from = offset(origin, place_of(car));
  if (legs[car.leg].place == junction) visit(from - way_of(car) * (2 * car_axle), from, 0.0f);
  bool entered = false;
  float swing = 0;
  for (int number = car.leg; number != 0 && (!entered || legs[number].place == junction);
       number = legs[number].next) {
    const Vec2<float> to = offset(origin, lane_point(legs[number], car.lane));
    entered = legs[number].place == junction;
    const float next_swing = car_axle * min(legs[number].turn, 1.0f);
    if (entered) visit(from, to, max(swing, next_swing));
    from = to;
    swing = next_swing;
  }
}

THRONG_FN bool ways_cross(const Leg* legs, const Car& one, const Car& other, int junction) {
  const Position<float> origin = place_of(one.id < other.id ? one : other);
  bool close = false;
  for_way_through(legs, one, junction, origin, [&](Vec2<float> a, Vec2<float> b, float swing) {
    for_way_through(legs, other, junction, origin, [&](Vec2<float> c, Vec2<float> d, float other_swing) {
      close = close || distance_between(a, b, c, d) < 2 * car_radius + 0.3f + (swing + other_swing);
    });
  });
  return close;
}

/// Whether the rest of a car's way through a junction leads back past those who follow it in.
THRONG_FN bool doubles_back(const Leg* legs, const Car& car, int junction, Vec2<float> way_in) {
  bool back = false;
  for_way_through(legs, car, junction, place_of(car), [&](Vec2<float> from, Vec2<float> to, float /*swing*/) {
    back = back || dot(unit(to - from), way_in) < -0.5f;
  });
  return back;
}

THRONG_FN bool in_conflict(const Roads& roads, const Car& car, const Car& other, int junction) {
  if (roads.rule != JunctionRule::no_crossing) return true;
  const bool in_file = car.entry == other.entry && car.lane == other.lane &&
                       !doubles_back(roads.legs, other, junction, way_of(car)) &&
                       !doubles_back(roads.legs, car, junction, way_of(other));
  return !in_file && ways_cross(roads.legs, car, other, junction);
}

/// Counts those who are on the section, and those who are on their way there through a junction.
THRONG_FN bool has_slot(const Roads& roads, const Car& car, const Leg& leg) {
  int taken = 0;
  for_cars(roads.lists, place_key(leg.place), [&](const Car& other) {
    taken += int{other.parked == 0 && other.id != car.id &&
                 min(other.lane, leg.lanes - 1) == min(car.lane, leg.lanes - 1)};
  });
  return taken < leg.slots;
}

/// For a car that has nobody without a claim between it and the junction. A stream of cars may follow each
/// other through, until someone has waited a while for a gap.
THRONG_FN int next_claim(const Roads& roads, const Car& car, const Passage& passage) {
  constexpr float long_wait = 8;
  const Leg* legs = roads.legs;
  if (car.claim == Claim::holds) return Claim::holds;
  if (passage.beyond != 0 && !has_slot(roads, car, legs[passage.beyond])) return Claim::none;
  const int junction = legs[passage.first].place;
  bool barred = false;
  bool outranked = false;
  for_cars(roads.lists, place_key(junction), [&](const Car& other) {
    if (barred || other.id == car.id || other.parked != 0) return;
    const bool waits_longer = other.stood > long_wait &&
                              (other.stood > car.stood || (other.stood == car.stood && other.id < car.id));
    const bool rival = other.claim == Claim::ready && other.id < car.id;
    if ((other.claim != Claim::holds && !waits_longer && !rival) || !in_conflict(roads, car, other, junction))
      return;
    barred = other.claim == Claim::holds || waits_longer;
    outranked = outranked || rival;
  });
  if (barred) return Claim::asks;
  return car.claim == Claim::ready && !outranked ? Claim::holds : Claim::ready;
}

}  // namespace THRONG_TARGET
}  // namespace throng
