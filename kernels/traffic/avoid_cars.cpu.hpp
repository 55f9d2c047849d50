// AvoidCars on a CPU, with stream compaction. Pedestrians near one car and those near several are listed
// apart.
#pragma once

#include "core/simd/block.hpp"
#include "traffic/avoid_cars.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// Corrects the velocities of the listed agents. `avoid` receives a CarAvoidance, and a function that reads a
/// column for its agents.
template <class Avoid>
THRONG_FN void evade(const StepContext& context, int begin, AgentList& list, Avoid avoid) {
  list.pad();
  for (int slot = 0; slot < list.count; slot += simd_width) {
    const IndexedLanes listed = list.batch(slot);
    const auto read = [&](const auto* column) { return listed(column + begin); };
    CarAvoidance<SimdFloat> avoidance{
        read_pedestrian<SimdFloat>(context, listed.lanes() >= 0, listed.lanes() + begin, read)};
    avoid(avoidance, read);
    const Vec2<SimdFloat> velocity = avoidance.velocity();
    listed.write(context.crowd.agents.vx + begin, velocity.x);
    listed.write(context.crowd.agents.vy + begin, velocity.y);
  }
}

inline void run_range(AvoidCars kernel, int begin, int end) {
  for (; begin < end; begin += block_size) {
    AgentList one;
    AgentList several;
    for (int first = begin; first < min(begin + block_size, end); first += simd_width) {
      const SimdInt car_to_avoid = load<SimdFloat>(kernel.car_to_avoid + first);
      const SimdMask walks = walking<SimdFloat>(kernel.context, first);
      one.add(walks && car_to_avoid >= 0, first - begin);
      several.add(walks && car_to_avoid == several_cars, first - begin);
    }
    evade(kernel.context, begin, one, [&](CarAvoidance<SimdFloat>& avoidance, auto read) {
      avoidance.avoid(kernel.lists, avoidance.pedestrian.active, read(kernel.car_to_avoid));
    });
    evade(kernel.context, begin, several,
          [&](CarAvoidance<SimdFloat>& avoidance, auto /*read*/) { avoidance.avoid_all(kernel.lists); });
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
