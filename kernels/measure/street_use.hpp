// Measures how many people and cars use each street, and how fast they move, by sampling all agents at
// intervals.
#pragma once
#include "navigation/legs.hpp"

namespace throng {

/// Checkpoints hold these words in this order.
struct StreetUse {
  std::int64_t people, people_speed;  ///< The number of samples, and the sum of their speeds in mm/s.
  std::int64_t cars, car_speed;
};

struct SampleStreetUse {
  static constexpr const char* name = "tally_streets";
  static constexpr bool simd = false;
  StepContext context;
  CarColumns cars;
  const int* leg;  ///< The column, or null.
  const int* bin_street;
  const int* edge_street;
  const Leg* legs;
  StreetUse* use;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const SampleStreetUse& kernel, int index) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const Position<float> at = load_position<float>(agents, index);
  if (agents.start[index] > context.now || !holds(context.crowd.region, at)) return;
  const int speed = round_to_int(length(load_velocity<float>(agents, index)) * 1000);
  if (agents.phase[index] == Phase::walking) {
    const int street = kernel.bin_street[bin_of_node(cell_of(locate(context.map, at, true)))] - 1;
    if (street < 0) return;
    atomic_add(&kernel.use[street].people, 1);
    atomic_add(&kernel.use[street].people_speed, speed);
  } else if (drives_on_road(agents, kernel.cars, index)) {
    StreetUse& use = kernel.use[kernel.edge_street[kernel.legs[kernel.leg[index]].link / 2]];
    atomic_add(&use.cars, 1);
    atomic_add(&use.car_speed, speed);
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
