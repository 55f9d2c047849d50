// The part of a car's state that pedestrians react to, in SIMD form.
#pragma once
#include "traffic/cars.hpp"

namespace throng {

/// The car that a pedestrian may have to avoid is an index into CarLists::cars, or one of these values.
constexpr int no_car = -1;
constexpr int several_cars = -2;

/// A car whose `speed_limit` is below this is obstructed by pedestrians, m/s.
constexpr float obstructed_speed = 0.6f;

inline namespace THRONG_TARGET {

/// One car in each SIMD lane.
template <class F>
struct SeenCar {
  Position<F> at;
  Vec2<F> direction;
  F speed;
  Mask<F> parked;
  Int<F> id;
};

template <class F>
THRONG_FN SeenCar<F> broadcast_car(const Car& car) {
  return {.at = {car.x, car.y},
          .direction = {car.direction_x, car.direction_y},
          .speed = car.speed,
          .parked = Int<F>(car.parked) != 0,
          .id = car.id};
}

/// Gathers four words of each SIMD lane's car, from the byte `offset` on.
template <class F>
THRONG_FN void read_words(const CarLists& lists, Int<F> number, std::size_t offset, Int<F> (&words)[4]) {
  static_assert(sizeof(Car) == 16 * sizeof(int));
  const int word = static_cast<int>(offset / sizeof(int));
  gather4(reinterpret_cast<const int*>(lists.cars) + word, number << 4, words);
}

template <class F>
THRONG_FN SeenCar<F> read_cars(const CarLists& lists, Int<F> number) {
  Int<F> head[4];
  Int<F> tail[4];
  read_words<F>(lists, number, offsetof(Car, x), head);
  read_words<F>(lists, number, offsetof(Car, speed), tail);
  return {.at = {head[0], head[1]},
          .direction = {as_float(head[2]), as_float(head[3])},
          .speed = as_float(tail[0]),
          .parked = tail[1] != 0,
          .id = tail[2]};
}

/// Returns a position in the frame of a car at `from`, where x points ahead and y to the left.
template <class F>
THRONG_FN Vec2<F> in_car_frame(Position<F> from, Vec2<F> direction, Position<F> at) {
  const Vec2<F> apart = offset<F>(from, at);
  return {dot(direction, apart), cross(direction, apart)};
}

/// Returns the vector from the nearest point of a car's axis to a point in its frame.
template <class F>
THRONG_FN Vec2<F> offset_from_axis(Vec2<F> local) {
  return {local.x - clamp(local.x, F(-car_half_axis), F(car_half_axis)), local.y};
}

}  // namespace THRONG_TARGET
}  // namespace throng
