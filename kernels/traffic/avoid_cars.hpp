// People on foot keep clear of cars.
#pragma once
#include "traffic/seen_car.hpp"

namespace throng {

/// Between the model and the move: people step out of a car's way, and walk round it.
struct AvoidCars {
  static constexpr const char* name = "mind_cars";
  static constexpr bool simd = true;
  StepContext context;
  CarLists lists;
  const int* car_to_avoid;
};

inline namespace THRONG_TARGET {

/// What the most urgent car asks of someone on foot.
template <class F>
struct Evasion {
  F urgency = 0.0f;
  Int<F> id = 0;
  Vec2<F> away = zero_vector<F>();
  F least = 0.0f;  ///< The speed away, m/s.
  Int<F> waits = 0;

  /// `local` is the way out in the car's frame.
  THRONG_FN void offer(Mask<F> lanes, F how_urgent, const SeenCar<F>& car, Vec2<F> local, F speed,
                       Mask<F> to_wait) {
    lanes = lanes && (how_urgent > urgency || (how_urgent >= urgency && car.id < id));
    urgency = select(lanes, how_urgent, urgency);
    id = select(lanes, car.id, id);
    away = select(lanes, car.way * local.x + left_of(car.way) * local.y, away);
    least = select(lanes, speed, least);
    waits = select(lanes, select(to_wait, Int<F>(1), Int<F>(0)), waits);
  }

  /// Whoever is stopped and does not wait goes on along the car, at the speed that they had.
  [[nodiscard]] THRONG_FN Vec2<F> applied(Vec2<F> velocity, F top_speed) const {
    const F onward = select(waits != 0, F(0.0f), sqrt(max(dot(velocity, velocity) - least * least, F(0.0f))));
    const F beside = max(onward, abs(cross(away, velocity)));
    const Vec2<F> evading =
        away * least + left_of(away) * select(cross(away, velocity) < 0.0f, -beside, beside);
    return select(urgency > 0.0f && dot(velocity, away) < least, limit_length(evading, 1.2f * top_speed),
                  velocity);
  }
};

/// Someone on foot, and what cars ask of them: to leave the lane, and to keep off the body.
template <class F>
struct CarAvoidance {
  Walker<F> walker;
  Evasion<F> lane{}, body{};

  THRONG_FN void mind(const CarLists& lists, Mask<F> lanes, Int<F> number) {
    const SeenCar<F> car = read_cars<F>(lists, number);
    const Vec2<F> local = seen_from(car.at, car.way, walker.at);
    lanes =
        lanes && !car.parked && max(abs(local.y), -local.x - car_axle) <= car_radius + walker.radius + 0.7f;
    if (!any(lanes)) return;
    const F gap = length(off_line(local)) - car_radius - walker.radius;
    // Those who want to cross let a car pass. Once they have waited a while, a slow one must let them pass.
    const Mask<F> waits = abs(cross(car.way, walker.heading)) > 0.7f && car.speed > 0.3f;
    body.offer(lanes && gap < 0.6f, 1.0f / (gap + 10.0f), car, unit(off_line(local) + Vec2<F>{0.0f, 1e-4f}),
               min((0.1f - gap) * 2.0f, walker.speed), waits);
    lanes = lanes && local.x >= car_axle && local.x <= heeded_ahead(car.speed) &&
            abs(local.y) <= car_radius + walker.radius + 0.4f;
    Int<F> words[4];
    read_words<F>(lists, number, offsetof(Car, stood), words);
    make_way(lanes, car, local, waits, as_float(words[0]), as_float(words[1]), as_float(words[2]));
  }

  /// A car that stands for another reason is in no hurry, and people cross before it.
  /// Where stepping aside has not helped, they just walk on for a while, and then try the far side.
  THRONG_FN void make_way(Mask<F> lanes, const SeenCar<F>& car, Vec2<F> local, Mask<F> waits, F stood,
                          F verge, F room) {
    const F crossing = cross(car.way, walker.heading);
    const Int<F> turns = max(round_to_int(stood / 8.0f - 0.5f), Int<F>(0));
    const Int<F> attempt = turns - divide<F>(turns, 3) * 3;
    const Mask<F> has_turn = abs(crossing) > 0.7f && car.speed < 3.0f && walker.stuck_time > 1.0f;
    const Mask<F> wants_way = attempt != 1 && !has_turn && (car.speed > 0.3f || room < held_up_speed);
    const Mask<F> room_by_kerb =
        attempt != 2 && abs(verge) > car_radius + 2.0f * walker.radius + 0.25f && walker.stuck_time < 1.0f;
    const F side = select(select(room_by_kerb, local.y + crossing, verge) < 0.0f, F(-1.0f), F(1.0f));
    lane.offer(lanes && wants_way, 1.0f / max(local.x, F(car_axle)), car, {0.0f, side},
               min((car_radius + walker.radius + 0.25f - local.y * side) * 2.0f, 0.8f * walker.speed), waits);
  }

  /// Each lane goes down the list of its own square.
  THRONG_FN void mind_all(const CarLists& lists) {
    const Int<F> key = square_of(walker.at);
    for (Int<F> entry = gather(lists.heads, slot_of(lists, key)); any(entry >= 0);) {
      const Int<F> safe = max(entry, Int<F>(0));
      const Mask<F> here = entry >= 0 && gather(&lists.entries->key, safe << 1) == key;
      entry = select(entry >= 0, gather(&lists.entries->next, safe << 1), entry);
      mind(lists, here, safe & (lists.most - 1));
    }
  }

  [[nodiscard]] THRONG_FN Vec2<F> velocity() const {
    return select(lane.urgency > 0.0f || body.urgency > 0.0f,
                  flushed(body.applied(lane.applied(walker.velocity, walker.speed), walker.speed)),
                  walker.velocity);
  }
};

/// A CPU has its own loop for this, in traffic/watch_people.cpu.hpp.
template <class F>
THRONG_FN void apply(const AvoidCars& kernel, int index) {
  const int car_to_avoid = kernel.car_to_avoid[index];
  if (car_to_avoid == no_car || !walking<float>(kernel.context, index)) return;
  CarAvoidance<float> avoidance{load_walker<float>(kernel.context, index)};
  if (car_to_avoid == several_cars) {
    avoidance.mind_all(kernel.lists);
  } else {
    avoidance.mind(kernel.lists, true, car_to_avoid);
  }
  const Vec2<float> velocity = avoidance.velocity();
  kernel.context.crowd.agents.vx[index] = velocity.x;
  kernel.context.crowd.agents.vy[index] = velocity.y;
}

}  // namespace THRONG_TARGET
}  // namespace throng
