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
  int* minded;
};

/// Between the model and the move: people step out of a car's way, and walk round it.
struct MindCars : NarrowKernel {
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
};

template <class F>
THRONG_FN SeenCar<F> read_cars(const CarLists& lists, Int<F> number) {
  static_assert(sizeof(Car) == 16 * sizeof(int) && offsetof(Car, parked) == 5 * sizeof(int));
  Int<F> head[4];
  Int<F> tail[4];
  gather4(reinterpret_cast<const int*>(lists.cars), number << 4, head);
  gather4(reinterpret_cast<const int*>(lists.cars) + 4, number << 4, tail);
  return {{head[0], head[1]}, {as_float(head[2]), as_float(head[3])}, as_float(tail[0]), tail[1] != 0};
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

/// The highest speed that people allow a car on the road. Its side passes them at `reach`.
template <class F>
THRONG_FN F speed_near(const WatchPeople& kernel, int first, Vec2<F> way, Vec2<F> local, F reach) {
  const F gap =
      max(local.x - car_axle - sqrt(max(reach * reach - local.y * local.y, F(0.0f))) - 0.2f, F(0.0f));
  const F retreat = max(dot(load_velocity<F>(kernel.crowd.agents, first), way), F(0.0f));
  // Drivers pass people the more slowly the closer they are, as those in a Tokyo street did.
  const F passing =
      2.0f + 2.0f * max(abs(local.y) - reach, F(0.0f)) + 0.5f * max(local.x - car_axle - car_radius, F(0.0f));
  return select(local.x > car_axle && abs(local.y) < reach, gap / kernel.time_gap + min(retreat, gap),
                select(local.x > 0.0f && abs(local.y) < reach + 1.2f, passing, F(any_speed)));
}

template <class F>
THRONG_FN void watch_from(const WatchPeople& kernel, int first, Mask<F> lanes, Int<F> number,
                          Int<F>& minded) {
  const Columns& agents = kernel.crowd.agents;
  const SeenCar<F> car = read_cars<F>(kernel.lists, number);
  const Vec2<F> local = seen_from(car.at, car.way, load_position<F>(agents, first));
  const F reach = car_radius + load<F>(agents.radius + first) + 0.05f;
  lanes = lanes && abs(local.y) < reach + 1.2f && -local.x < car_axle + reach + 0.7f &&
          local.x < heeded_ahead(car.speed);
  minded = select(lanes && !car.parked && abs(local.y) < reach + 0.7f,
                  select(minded == no_car, number, Int<F>(several_cars)), minded);
  const F speed = select(car.parked, select(length(off_line(local)) < reach + 0.3f, F(0.0f), F(any_speed)),
                         speed_near(kernel, first, car.way, local, reach));
  for_each_lane<F>(lanes && speed < any_speed, [&](int which) {
    atomic_min(&kernel.lists.cars[lane(number, which)].room, as_int(lane(speed, which)));
  });
}

/// Each lane goes down the list of its own square.
template <class F>
THRONG_FN void apply(const WatchPeople& kernel, int first) {
  const Columns& agents = kernel.crowd.agents;
  const CarLists& lists = kernel.lists;
  const Position<F> at = load_position<F>(agents, first);
  const Int<F> key = square_key(at.x >> square_shift, at.y >> square_shift);
  const Mask<F> on_foot =
      present<F>(kernel.crowd, first) && (load<F>(agents.state + first) & Phase::mask) != Phase::gone;
  Int<F> minded = no_car;
  Int<F> entry = -1;
  if (any(on_foot)) entry = select(on_foot, gather(lists.heads, slot_of(lists, key)), entry);
  for (Mask<F> listed = entry >= 0; any(listed); listed = entry >= 0) {
    entry = max(entry, Int<F>(0));
    const Mask<F> here = listed && gather(&lists.entries->key, entry << 1) == key;
    watch_from<F>(kernel, first, here, entry & (lists.most - 1), minded);
    entry = select(listed, gather(&lists.entries->next, entry << 1), Int<F>(-1));
  }
  store(kernel.minded + first, minded);
}

/// What one car asks of someone on foot. `along` and `across` are the car's own directions.
struct Evasion {
  float urgency = 0;
  int id = 0;
  Vec2<float> away{0, 0};
  float least = 0;  ///< The speed away, m/s.
  bool waits = false;

  THRONG_FN void offer(float how_urgent, const Car& car, Vec2<float> local, float speed, bool to_wait) {
    if (how_urgent < urgency || (how_urgent == urgency && car.id >= id)) return;
    *this = {how_urgent, car.id, way_of(car) * local.x + left_of(way_of(car)) * local.y, speed, to_wait};
  }

  /// Whoever is stopped and does not wait goes on along the car, at the speed that they had.
  [[nodiscard]] THRONG_FN Vec2<float> applied(Vec2<float> velocity, float top_speed) const {
    if (urgency <= 0 || dot(velocity, away) >= least) return velocity;
    const float onward = waits ? 0 : sqrt(max(dot(velocity, velocity) - least * least, 0.0f));
    const float beside = max(onward, abs(cross(away, velocity)));
    return limit_length(away * least + left_of(away) * (cross(away, velocity) < 0 ? -beside : beside),
                        1.2f * top_speed);
  }
};

template <class F>
THRONG_FN void apply(const MindCars& kernel, int index) {
  const Scene& scene = kernel.scene;
  const Columns& agents = scene.crowd.agents;
  const int minded = kernel.minded[index];
  if (minded == no_car || !walking<float>(scene, index)) return;
  const Position<float> at = load_position<float>(agents, index);
  const float radius = agents.radius[index];
  const float speed = agents.speed[index];
  Evasion lane;
  Evasion body;
  const auto mind = [&](const Car& car) {
    const Vec2<float> local = seen_from(place_of(car), way_of(car), at);
    if (car.parked != 0 || max(abs(local.y), -local.x - car_axle) > car_radius + radius + 0.7f) return;
    const float gap = length(off_line(local)) - car_radius - radius;
    // Those who want to cross let a car pass. Once they have waited a while, a slow one must let them pass.
    const float crossing = cross(way_of(car), unpack_direction<float>(agents.heading[index]));
    const bool waits = abs(crossing) > 0.7f && car.speed > 0.3f;
    if (gap < 0.6f)
      body.offer(1 / (gap + 10), car, unit(off_line(local) + Vec2<float>{0, 1e-4f}),
                 min((0.1f - gap) * 2, speed), waits);
    // A car that stands for another reason is in no hurry, and people cross before it.
    // Where stepping aside has not helped, they just walk on for a while, and then try the far side.
    const int attempt = round_to_int(car.stood / 8 - 0.5f) % 3;
    const bool has_turn = abs(crossing) > 0.7f && car.speed < 3 && agents.stall[index] > 1;
    const bool wants_way = attempt != 1 && !has_turn && (car.speed > 0.3f || as_float(car.room) < 0.6f);
    if (!wants_way || local.x < car_axle || local.x > heeded_ahead(car.speed) ||
        abs(local.y) > car_radius + radius + 0.4f)
      return;
    const bool room_by_kerb =
        attempt != 2 && abs(car.verge) > car_radius + 2 * radius + 0.25f && agents.stall[index] < 1;
    const float side = (room_by_kerb ? local.y + crossing : car.verge) < 0 ? -1.0f : 1.0f;
    lane.offer(1 / local.x, car, {0, side},
               min((car_radius + radius + 0.25f - local.y * side) * 2, 0.8f * speed), waits);
  };
  if (minded == several_cars) {
    for_cars(kernel.lists, square_key(at.x >> square_shift, at.y >> square_shift), mind);
  } else {
    mind(kernel.lists.cars[minded]);
  }
  if (lane.urgency <= 0 && body.urgency <= 0) return;
  store_velocity<float>(agents, index, true,
                        body.applied(lane.applied(load_velocity<float>(agents, index), speed), speed));
}

}  // namespace THRONG_TARGET
}  // namespace throng
