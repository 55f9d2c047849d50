// Drivers keep clear of people on foot.
#pragma once
#include "traffic/seen_car.hpp"

namespace throng {

/// Tells each car of the people in its lane, and them of it.
struct WatchPeople {
  static constexpr const char* name = "watch_people";
  static constexpr bool simd = true;
  Crowd crowd;
  CarLists lists;
  float time_gap;
  float most_gain;  ///< Of a car's speed in a step.
  int* car_to_avoid;
};

inline namespace THRONG_TARGET {

constexpr float any_speed = 1e9f;

/// From a car's line to the centre of someone whom its side just passes.
template <class F>
THRONG_FN F reach_of(F radius) {
  return car_radius + radius + 0.05f;
}

template <class F>
THRONG_FN Mask<F> is_watched(const SeenCar<F>& car, Position<F> at, F radius) {
  const Vec2<F> local = seen_from(car.at, car.way, at);
  const F reach = reach_of(radius);
  return abs(local.y) < reach + 1.2f && -local.x < car_axle + reach + 0.7f &&
         local.x < heeded_ahead(car.speed);
}

/// The highest speed that people allow a car on the road.
template <class F>
THRONG_FN F speed_near(const WatchPeople& kernel, F retreat, Vec2<F> local, F reach) {
  const F gap =
      max(local.x - car_axle - sqrt(max(reach * reach - local.y * local.y, F(0.0f))) - 0.2f, F(0.0f));
  // Drivers pass people the more slowly the closer they are, as those in a Tokyo street did.
  const F passing =
      2.0f + 2.0f * max(abs(local.y) - reach, F(0.0f)) + 0.5f * max(local.x - car_axle - car_radius, F(0.0f));
  return select(local.x > car_axle && abs(local.y) < reach, gap / kernel.time_gap + min(retreat, gap),
                select(local.x > 0.0f && abs(local.y) < reach + 1.2f, passing, F(any_speed)));
}

/// For those of a batch whom a car watches.
template <class F>
THRONG_FN void watch_from(const WatchPeople& kernel, int first, Mask<F> lanes, int number) {
  const Columns& agents = kernel.crowd.agents;
  const SeenCar<F> car = in_all_lanes<F>(kernel.lists.cars[number]);
  const Vec2<F> local = seen_from(car.at, car.way, load_position<F>(agents, first));
  const F reach = reach_of(load<F>(agents.radius + first));
  const F retreat = max(dot(load_velocity<F>(agents, first), car.way), F(0.0f));
  const F apart = length(off_line(local));
  const F speed = select(car.parked, select(apart < reach + 0.3f, F(0.0f), F(any_speed)),
                         speed_near(kernel, retreat, local, reach));
  const Int<F> car_to_avoid = load<F>(kernel.car_to_avoid + first);
  store_if<F>(lanes && !car.parked && (apart < reach + 0.6f || abs(local.y) < reach + 0.4f),
              kernel.car_to_avoid + first,
              select(car_to_avoid == no_car, Int<F>(number), Int<F>(several_cars)));
  // A limit that the car cannot reach in this step changes nothing.
  for_each_lane<F>(lanes && speed < max(car.speed + kernel.most_gain, F(held_up_speed)), [&](int which) {
    atomic_min(&kernel.lists.cars[number].room, as_int(lane(speed, which)));
  });
}

template <class F>
THRONG_FN Mask<F> on_foot(const Crowd& crowd, int first) {
  return present<F>(crowd, first) && load<F>(crowd.agents.phase + first) != Phase::gone;
}

/// A CPU has its own loop for this, in traffic/watch_people.cpu.hpp.
template <class F>
THRONG_FN void apply(const WatchPeople& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  const Position<float> at = load_position<float>(agents, index);
  kernel.car_to_avoid[index] = no_car;
  if (!on_foot<float>(kernel.crowd, index)) return;
  for_cars(kernel.lists, square_of(at), [&](const Car& car) {
    if (is_watched(in_all_lanes<float>(car), at, agents.radius[index]))
      watch_from<float>(kernel, index, true, static_cast<int>(&car - kernel.lists.cars));
  });
}

}  // namespace THRONG_TARGET
}  // namespace throng
