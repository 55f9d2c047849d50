// Whatever the lanes and the claims say, no car touches another: each keeps to its own half of the gap.
#pragma once
#include "traffic/cars.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// The least gap that is kept, m.
constexpr float bumper_gap = 0.04f;

/// The shortest way from the line of one car to that of another.
struct Gap {
  Vec2<float> from;  ///< Seen from the first one's centre.
  Vec2<float> across;

  [[nodiscard]] THRONG_FN float spare() const { return length(across) - 2 * car_radius - bumper_gap; }
};

THRONG_FN Gap gap_between(const Car& car, const Car& other) {
  const Vec2<float> centre = offset(place_of(car), place_of(other));
  const auto foot = [](const Car& on, Vec2<float> point) {
    return way_of(on) * clamp(dot(point, way_of(on)), -car_axle, car_axle);
  };
  Gap least{zero_vector<float>(), centre};
  const auto offer = [&](Vec2<float> from, Vec2<float> to) {
    if (dot(to - from, to - from) < dot(least.across, least.across)) least = {from, to - from};
  };
  THRONG_UNROLL
  for (int end = -1; end <= 1; end += 2) {
    const Vec2<float> own = way_of(car) * (to_float(end) * car_axle);
    const Vec2<float> theirs = centre + way_of(other) * (to_float(end) * car_axle);
    offer(own, centre + foot(other, own - centre));
    offer(foot(car, theirs), theirs);
  }
  return least;
}

/// Shows the other cars whose bodies may be within `reach` of this one's; some of them twice.
template <class Visit>
THRONG_FN void for_cars_near(const CarLists& lists, const Car& car, float reach, Visit visit) {
  const float apart = reach + 2 * (car_axle + car_radius);
  const int margin = max(to_int(apart * units_per_metre) - listed_margin, 0);
  for (int row = (car.y - margin) >> square_shift; row <= (car.y + margin) >> square_shift; ++row) {
    for (int column = (car.x - margin) >> square_shift; column <= (car.x + margin) >> square_shift;
         ++column) {
      for_cars(lists, square_key(column, row), [&](const Car& other) {
        const Vec2<float> centre = offset(place_of(car), place_of(other));
        if (dot(centre, centre) < apart * apart && other.id != car.id) visit(other);
      });
    }
  }
}

THRONG_FN bool keeps_clear(const CarLists& lists, const Car& before, const Car& after) {
  const Vec2<float> move = offset(place_of(before), place_of(after));
  const float sweep = length(move) + car_axle * length(way_of(after) - way_of(before));
  bool clear = true;
  for_cars_near(lists, before, 2 * sweep + bumper_gap, [&](const Car& other) {
    if (other.parked != 0) return;
    const Gap gap = gap_between(before, other);
    const Vec2<float> towards = unit(gap.across);
    const float advance = dot(move - gap.from, towards) + car_axle * abs(dot(way_of(after), towards));
    clear = clear && advance <= max(gap.spare() / 2, 0.0f);
  });
  return clear;
}

/// Others pay a parked car no heed in this step. Of two that would pull out, the lower id goes first.
THRONG_FN bool can_appear(const CarLists& lists, const Car& car, float step) {
  const auto sweep = [&](float speed) { return 2 * (speed + 1) * step; };
  bool clear = true;
  for_cars_near(lists, car, sweep(30), [&](const Car& other) {
    if (other.parked != 0 && (other.claim != Claim::ready || other.id > car.id)) return;
    clear = clear && gap_between(car, other).spare() > sweep(other.speed);
  });
  return clear;
}

}  // namespace THRONG_TARGET
}  // namespace throng
