// Collision prevention between cars, independent of lanes and reservations. In a step, each car may use only
// its own half of the gap to another.
#pragma once
#include "traffic/cars.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// The least gap that is kept, m.
constexpr float min_car_gap = 0.04f;

/// The shortest segment from one car's axis to another's.
struct Gap {
  Vec2<float> from;  ///< Its start, relative to the first car's centre.
  Vec2<float> across;

  [[nodiscard]] THRONG_FN float spare() const { return length(across) - 2 * car_radius - min_car_gap; }
};

THRONG_FN Gap gap_between(const Car& car, const Car& other) {
  const Vec2<float> centre = offset(position_of(car), position_of(other));
  const auto foot = [](const Car& on, Vec2<float> point) {
    return direction_of(on) * clamp(dot(point, direction_of(on)), -car_half_axis, car_half_axis);
  };
  Gap least{zero_vector<float>(), centre};
  const auto offer = [&](Vec2<float> from, Vec2<float> to) {
    if (dot(to - from, to - from) < dot(least.across, least.across)) least = {from, to - from};
  };
  THRONG_UNROLL
  for (int end = -1; end <= 1; end += 2) {
    const Vec2<float> own = direction_of(car) * (to_float(end) * car_half_axis);
    const Vec2<float> theirs = centre + direction_of(other) * (to_float(end) * car_half_axis);
    offer(own, centre + foot(other, own - centre));
    offer(foot(car, theirs), theirs);
  }
  return least;
}

/// Visits the other cars whose bodies may be within `reach` of this one's. It may visit a car twice.
template <class Visit>
THRONG_FN void for_cars_near(const CarLists& lists, const Car& car, float reach, Visit visit) {
  const float apart = reach + 2 * (car_half_axis + car_radius);
  const int margin = max(to_int(apart * units_per_metre) - listed_margin, 0);
  for (int row = (car.y - margin) >> hash_cell_shift; row <= (car.y + margin) >> hash_cell_shift; ++row) {
    for (int column = (car.x - margin) >> hash_cell_shift; column <= (car.x + margin) >> hash_cell_shift;
         ++column) {
      for_cars(lists, hash_cell_key(column, row), [&](const Car& other) {
        const Vec2<float> centre = offset(position_of(car), position_of(other));
        if (dot(centre, centre) < apart * apart && other.id != car.id) visit(other);
      });
    }
  }
}

THRONG_FN bool keeps_clear(const CarLists& lists, const Car& before, const Car& after) {
  const Vec2<float> move = offset(position_of(before), position_of(after));
  const float sweep = length(move) + car_half_axis * length(direction_of(after) - direction_of(before));
  bool clear = true;
  for_cars_near(lists, before, 2 * sweep + min_car_gap, [&](const Car& other) {
    if (other.parked != 0) return;
    const Gap gap = gap_between(before, other);
    const Vec2<float> towards = unit(gap.across);
    const float advance =
        dot(move - gap.from, towards) + car_half_axis * abs(dot(direction_of(after), towards));
    clear = clear && advance <= max(gap.spare() / 2, 0.0f);
  });
  return clear;
}

/// Whether a parked car can pull out safely, given that moving cars ignore it in this step. Of two cars that
/// would pull out, the lower id goes first.
THRONG_FN bool can_appear(const CarLists& lists, const Car& car, float step) {
  const auto sweep = [&](float speed) { return 2 * (speed + 1) * step; };
  bool clear = true;
  for_cars_near(lists, car, sweep(30), [&](const Car& other) {
    if (other.parked != 0 && (other.reservation != Reservation::ready || other.id > car.id)) return;
    clear = clear && gap_between(car, other).spare() > sweep(other.speed);
  });
  return clear;
}

}  // namespace THRONG_TARGET
}  // namespace throng
