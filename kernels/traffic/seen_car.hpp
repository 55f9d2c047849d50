// A car as people on foot see it.
#pragma once
#include "traffic/cars.hpp"

namespace throng {

/// Which car someone may have to mind: its index in the lists, or one of these.
constexpr int no_car = -1;
constexpr int several_cars = -2;

/// A car that people keep below this is held up by them.
constexpr float held_up_speed = 0.6f;

inline namespace THRONG_TARGET {

/// A car for each lane, as far as people mind it.
template <class F>
struct SeenCar {
  Position<F> at;
  Vec2<F> way;
  F speed;
  Mask<F> parked;
  Int<F> id;
};

template <class F>
THRONG_FN SeenCar<F> in_all_lanes(const Car& car) {
  return {{car.x, car.y}, {car.way_x, car.way_y}, car.speed, Int<F>(car.parked) != 0, car.id};
}

/// Four words of each lane's car, from the byte `offset` on.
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
  return {
      {head[0], head[1]}, {as_float(head[2]), as_float(head[3])}, as_float(tail[0]), tail[1] != 0, tail[2]};
}

/// A spot in the frame of a car at `from`: ahead and to the left.
template <class F>
THRONG_FN Vec2<F> seen_from(Position<F> from, Vec2<F> way, Position<F> at) {
  const Vec2<F> apart = offset<F>(from, at);
  return {dot(way, apart), cross(way, apart)};
}

/// From the nearest point of a car's line to a spot in its frame.
template <class F>
THRONG_FN Vec2<F> off_line(Vec2<F> local) {
  return {local.x - clamp(local.x, F(-car_axle), F(car_axle)), local.y};
}

}  // namespace THRONG_TARGET
}  // namespace throng
