// Cars and people on foot keep clear of each other.
#pragma once
#include "behavior/cars.hpp"

namespace throng {

/// Which car someone may have to mind: its index in the lists, or one of these.
constexpr int no_car = -1;
constexpr int several_cars = -2;

/// Tells each car of the people in its lane, and them of it.
struct WatchPeople : WideKernel {
  static constexpr const char* name = "watch_people";
  Crowd crowd;
  CarLists lists;
  float time_gap;
  float most_gain;  ///< Of a car's speed in a step.
  int* minded;
};

/// Between the model and the move: people step out of a car's way, and walk round it.
struct MindCars : WideKernel {
  static constexpr const char* name = "mind_cars";
  Scene scene;
  CarLists lists;
  const int* minded;
};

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

constexpr float any_speed = 1e9f;
/// A car that people keep below this is held up by them.
constexpr float held_up_speed = 0.6f;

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
  const Int<F> minded = load<F>(kernel.minded + first);
  store_if<F>(lanes && !car.parked && (apart < reach + 0.6f || abs(local.y) < reach + 0.4f),
              kernel.minded + first, select(minded == no_car, Int<F>(number), Int<F>(several_cars)));
  // A limit that the car cannot reach in this step changes nothing.
  for_each_lane<F>(lanes && speed < max(car.speed + kernel.most_gain, F(held_up_speed)), [&](int which) {
    atomic_min(&kernel.lists.cars[number].room, as_int(lane(speed, which)));
  });
}

template <class F>
THRONG_FN Mask<F> on_foot(const Crowd& crowd, int first) {
  return present<F>(crowd, first) && (load<F>(crowd.agents.state + first) & Phase::mask) != Phase::gone;
}

/// A CPU has its own loops for this kernel and the next, in cpu/mingling.hpp.
template <class F>
THRONG_FN void apply(const WatchPeople& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  const Position<float> at = load_position<float>(agents, index);
  kernel.minded[index] = no_car;
  if (!on_foot<float>(kernel.crowd, index)) return;
  for_cars(kernel.lists, square_of(at), [&](const Car& car) {
    if (is_watched(in_all_lanes<float>(car), at, agents.radius[index]))
      watch_from<float>(kernel, index, true, static_cast<int>(&car - kernel.lists.cars));
  });
}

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
struct Minder {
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
    const Mask<F> has_turn = abs(crossing) > 0.7f && car.speed < 3.0f && walker.stall > 1.0f;
    const Mask<F> wants_way = attempt != 1 && !has_turn && (car.speed > 0.3f || room < held_up_speed);
    const Mask<F> room_by_kerb =
        attempt != 2 && abs(verge) > car_radius + 2.0f * walker.radius + 0.25f && walker.stall < 1.0f;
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

template <class F>
THRONG_FN void apply(const MindCars& kernel, int index) {
  const int minded = kernel.minded[index];
  if (minded == no_car || !walking<float>(kernel.scene, index)) return;
  Minder<float> minder{load_walker<float>(kernel.scene, index)};
  if (minded == several_cars) {
    minder.mind_all(kernel.lists);
  } else {
    minder.mind(kernel.lists, true, minded);
  }
  const Vec2<float> velocity = minder.velocity();
  kernel.scene.crowd.agents.vx[index] = velocity.x;
  kernel.scene.crowd.agents.vy[index] = velocity.y;
}

}  // namespace THRONG_TARGET
}  // namespace throng
