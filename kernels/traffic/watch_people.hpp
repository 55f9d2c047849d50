// Drivers keep clear of people on foot.
#pragma once
#include "traffic/seen_car.hpp"

namespace throng {

/// Limits each car's speed by the pedestrians in its path, and records for each pedestrian which car to
/// avoid.
struct WatchPeople {
  static constexpr const char* name = "watch_people";
  static constexpr bool simd = true;
  Crowd crowd;
  CarLists lists;
  float time_gap;
  float max_speed_gain;  ///< The most by which a car's speed can rise in a step.
  int* car_to_avoid;
};

inline namespace THRONG_TARGET {

constexpr float any_speed = 1e9f;

/// Returns the distance from a car's axis to the centre of a pedestrian whom its side just clears.
template <class F>
THRONG_FN F reach_of(F radius) {
  return car_radius + radius + 0.05f;
}

template <class F>
THRONG_FN Mask<F> is_watched(const SeenCar<F>& car, Position<F> at, F radius) {
  const Vec2<F> local = in_car_frame(car.at, car.direction, at);
  const F reach = reach_of(radius);
  return abs(local.y) < reach + 1.2f && -local.x < car_half_axis + reach + 0.7f &&
         local.x < look_ahead_distance(car.speed);
}

/// Returns the highest speed that a pedestrian allows a car on the road.
template <class F>
THRONG_FN F speed_near(const WatchPeople& kernel, F retreat, Vec2<F> local, F reach) {
  const F gap =
      max(local.x - car_half_axis - sqrt(max(reach * reach - local.y * local.y, F(0.0f))) - 0.2f, F(0.0f));
  // The closer a pedestrian is, the more slowly drivers pass, as was observed in a Tokyo street.
  const F passing = 2.0f + 2.0f * max(abs(local.y) - reach, F(0.0f)) +
                    0.5f * max(local.x - car_half_axis - car_radius, F(0.0f));
  return select(local.x > car_half_axis && abs(local.y) < reach, gap / kernel.time_gap + min(retreat, gap),
                select(local.x > 0.0f && abs(local.y) < reach + 1.2f, passing, F(any_speed)));
}

/// Handles one car and the `active` pedestrians of a batch, who are near it.
template <class F>
THRONG_FN void watch_from(const WatchPeople& kernel, int first, Mask<F> active, int number) {
  const Columns& agents = kernel.crowd.agents;
  const SeenCar<F> car = broadcast_car<F>(kernel.lists.cars[number]);
  const Vec2<F> local = in_car_frame(car.at, car.direction, load_position<F>(agents, first));
  const F reach = reach_of(load<F>(agents.radius + first));
  const F retreat = max(dot(load_velocity<F>(agents, first), car.direction), F(0.0f));
  const F apart = length(offset_from_axis(local));
  const F speed = select(car.parked, select(apart < reach + 0.3f, F(0.0f), F(any_speed)),
                         speed_near(kernel, retreat, local, reach));
  const Int<F> car_to_avoid = load<F>(kernel.car_to_avoid + first);
  store_if<F>(active && !car.parked && (apart < reach + 0.6f || abs(local.y) < reach + 0.4f),
              kernel.car_to_avoid + first,
              select(car_to_avoid == no_car, Int<F>(number), Int<F>(several_cars)));
  // A limit that the car cannot reach in this step changes nothing.
  for_each_lane<F>(active && speed < max(car.speed + kernel.max_speed_gain, F(obstructed_speed)),
                   [&](int which) {
                     atomic_min(&kernel.lists.cars[number].speed_limit, as_int(extract_lane(speed, which)));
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
  for_cars(kernel.lists, hash_cell_of(at), [&](const Car& car) {
    if (is_watched(broadcast_car<float>(car), at, agents.radius[index]))
      watch_from<float>(kernel, index, true, static_cast<int>(&car - kernel.lists.cars));
  });
}

}  // namespace THRONG_TARGET
}  // namespace throng
