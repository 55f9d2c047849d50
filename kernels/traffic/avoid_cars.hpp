// People on foot keep clear of cars.
#pragma once
#include "traffic/seen_car.hpp"

namespace throng {

/// Runs between the motion model and the move. Pedestrians step out of a car's path, and walk round its body.
struct AvoidCars {
  static constexpr const char* name = "mind_cars";
  static constexpr bool simd = true;
  StepContext context;
  CarLists lists;
  const int* car_to_avoid;
};

inline namespace THRONG_TARGET {

/// The evasive velocity that the most urgent car requires of a pedestrian.
template <class F>
struct Evasion {
  F urgency = 0.0f;
  Int<F> id = 0;
  Vec2<F> away = zero_vector<F>();
  F least = 0.0f;  ///< The least speed in the direction `away`, m/s.
  Int<F> waits = 0;

  /// Adopts a car's requirement if it is the most urgent so far. `local` is the direction of escape in the
  /// car's frame.
  THRONG_FN void offer(Mask<F> active, F how_urgent, const SeenCar<F>& car, Vec2<F> local, F speed,
                       Mask<F> to_wait) {
    active = active && (how_urgent > urgency || (how_urgent >= urgency && car.id < id));
    urgency = select(active, how_urgent, urgency);
    id = select(active, car.id, id);
    away = select(active, car.direction * local.x + left_of(car.direction) * local.y, away);
    least = select(active, speed, least);
    waits = select(active, select(to_wait, Int<F>(1), Int<F>(0)), waits);
  }

  /// Returns the corrected velocity. A pedestrian who is blocked and does not wait continues along the car at
  /// the same speed.
  [[nodiscard]] THRONG_FN Vec2<F> applied(Vec2<F> velocity, F top_speed) const {
    const F onward = select(waits != 0, F(0.0f), sqrt(max(dot(velocity, velocity) - least * least, F(0.0f))));
    const F beside = max(onward, abs(cross(away, velocity)));
    const Vec2<F> evading =
        away * least + left_of(away) * select(cross(away, velocity) < 0.0f, -beside, beside);
    return select(urgency > 0.0f && dot(velocity, away) < least, limit_length(evading, 1.2f * top_speed),
                  velocity);
  }
};

/// A pedestrian and its two evasions: out of a car's path, and away from a car's body.
template <class F>
struct CarAvoidance {
  Pedestrian<F> pedestrian;
  Evasion<F> from_path{}, from_body{};

  THRONG_FN void avoid(const CarLists& lists, Mask<F> active, Int<F> number) {
    const SeenCar<F> car = read_cars<F>(lists, number);
    const Vec2<F> local = in_car_frame(car.at, car.direction, pedestrian.at);
    active = active && !car.parked &&
             max(abs(local.y), -local.x - car_half_axis) <= car_radius + pedestrian.radius + 0.7f;
    if (!any(active)) return;
    const F gap = length(offset_from_axis(local)) - car_radius - pedestrian.radius;
    // Pedestrians who want to cross let a car pass. Once they have waited a while, a slow car must let them
    // pass.
    const Mask<F> waits = abs(cross(car.direction, pedestrian.heading)) > 0.7f && car.speed > 0.3f;
    from_body.offer(active && gap < 0.6f, 1.0f / (gap + 10.0f), car,
                    unit(offset_from_axis(local) + Vec2<F>{0.0f, 1e-4f}),
                    min((0.1f - gap) * 2.0f, pedestrian.speed), waits);
    active = active && local.x >= car_half_axis && local.x <= look_ahead_distance(car.speed) &&
             abs(local.y) <= car_radius + pedestrian.radius + 0.4f;
    Int<F> words[4];
    read_words<F>(lists, number, offsetof(Car, stopped_time), words);
    leave_path(active, car, local, waits, as_float(words[0]), as_float(words[1]), as_float(words[2]));
  }

  /// Steps out of a car's path. If the car has stopped for a reason other than pedestrians, they cross in
  /// front of it. If stepping aside has not freed the car, they walk on for a while, and then try the far
  /// side.
  THRONG_FN void leave_path(Mask<F> active, const SeenCar<F>& car, Vec2<F> local, Mask<F> waits,
                            F stopped_time, F to_street_edge, F speed_limit) {
    const F crossing = cross(car.direction, pedestrian.heading);
    const Int<F> turns = max(round_to_int(stopped_time / 8.0f - 0.5f), Int<F>(0));
    const Int<F> attempt = turns - divide<F>(turns, 3) * 3;
    const Mask<F> has_turn = abs(crossing) > 0.7f && car.speed < 3.0f && pedestrian.stuck_time > 1.0f;
    const Mask<F> needs_path =
        attempt != 1 && !has_turn && (car.speed > 0.3f || speed_limit < obstructed_speed);
    const Mask<F> space_by_kerb = attempt != 2 &&
                                  abs(to_street_edge) > car_radius + 2.0f * pedestrian.radius + 0.25f &&
                                  pedestrian.stuck_time < 1.0f;
    const F side =
        select(select(space_by_kerb, local.y + crossing, to_street_edge) < 0.0f, F(-1.0f), F(1.0f));
    from_path.offer(
        active && needs_path, 1.0f / max(local.x, F(car_half_axis)), car, {0.0f, side},
        min((car_radius + pedestrian.radius + 0.25f - local.y * side) * 2.0f, 0.8f * pedestrian.speed),
        waits);
  }

  /// Avoids all cars that are listed in each pedestrian's hash cell.
  THRONG_FN void avoid_all(const CarLists& lists) {
    const Int<F> key = hash_cell_of(pedestrian.at);
    for (Int<F> entry = gather(lists.heads, slot_of(lists, key)); any(entry >= 0);) {
      const Int<F> safe = max(entry, Int<F>(0));
      const Mask<F> here = entry >= 0 && gather(&lists.entries->key, safe << 1) == key;
      entry = select(entry >= 0, gather(&lists.entries->next, safe << 1), entry);
      avoid(lists, here, safe & (lists.capacity - 1));
    }
  }

  [[nodiscard]] THRONG_FN Vec2<F> velocity() const {
    return select(from_path.urgency > 0.0f || from_body.urgency > 0.0f,
                  flush_to_zero(from_body.applied(from_path.applied(pedestrian.velocity, pedestrian.speed),
                                                  pedestrian.speed)),
                  pedestrian.velocity);
  }
};

/// A CPU has its own loop for this, in traffic/avoid_cars.cpu.hpp.
template <class F>
THRONG_FN void apply(const AvoidCars& kernel, int index) {
  const int car_to_avoid = kernel.car_to_avoid[index];
  if (car_to_avoid == no_car || !walking<float>(kernel.context, index)) return;
  CarAvoidance<float> avoidance{load_pedestrian<float>(kernel.context, index)};
  if (car_to_avoid == several_cars) {
    avoidance.avoid_all(kernel.lists);
  } else {
    avoidance.avoid(kernel.lists, true, car_to_avoid);
  }
  const Vec2<float> velocity = avoidance.velocity();
  kernel.context.crowd.agents.vx[index] = velocity.x;
  kernel.context.crowd.agents.vy[index] = velocity.y;
}

}  // namespace THRONG_TARGET
}  // namespace throng
