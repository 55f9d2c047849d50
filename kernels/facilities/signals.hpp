// What stops people where they are: a red signal, and shaking ground.
#pragma once
#include "core/random.hpp"
#include "measure/measurements.hpp"
#include "models/step_context.hpp"

namespace throng {

struct Signal {
  MeasurementShape area;
  int green, cycle, offset;  ///< Steps.
};

/// Between the model and the move.
struct ObeySignals : ScalarKernel {
  static constexpr const char* name = "obey_signals";
  StepContext context;
  const Signal* signals;
  const FixedSegment* edges;
  int count;
};

/// Between the model and the move, and again after the steering: nobody goes or wants to go faster than
/// `speed`.
struct HoldBack : ScalarKernel {
  static constexpr const char* name = "hold_back";
  StepContext context;
  float speed;
  float spared;  ///< The share of people who are not held back.
  std::uint64_t seed;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const ObeySignals& kernel, int index) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  if (!walking<float>(context, index)) return;
  const Position<float> at = load_position<float>(agents, index);
  const Position<float> next = moved(at, load_velocity<float>(agents, index) * (1.5f * context.step));
  for (const Signal* signal = kernel.signals; signal != kernel.signals + kernel.count; ++signal) {
    const MeasurementShape& area = signal->area;
    if ((context.now + signal->cycle - signal->offset) % signal->cycle < signal->green) continue;
    if (!holds<float>({area.west, area.south, area.east, area.north}, at) ||
        encloses(kernel.edges, area, at.x, at.y))
      continue;
    agents.stuck_time[index] = 0;  // to wait for a signal is not to be stuck
    if (encloses(kernel.edges, area, next.x, next.y)) agents.vx[index] = agents.vy[index] = 0;
  }
}

template <class F>
THRONG_FN void apply(const HoldBack& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  if (!walking<float>(kernel.context, index)) return;
  const int leader = agents.group[index] < 0 ? agents.id[index] : agents.group[index];
  if (kernel.spared > 0 && draw(kernel.seed, leader, 0, Purpose::warned).uniform(0) < kernel.spared) return;
  store_velocity<float>(agents, index, true, limit_length(load_velocity<float>(agents, index), kernel.speed));
  agents.heading[index] = pack_direction(
      limit_length(unpack_direction<float>(agents.heading[index]), kernel.speed / agents.speed[index]));
}

}  // namespace THRONG_TARGET
}  // namespace throng
