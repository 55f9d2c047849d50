// Signalised crossings. While its signal is red, nobody steps onto a crossing.
#pragma once
#include "core/polygon.hpp"
#include "models/step_context.hpp"

namespace throng {

/// All times are in steps.
struct SignalTiming {
  int green, cycle, offset;
};

/// Runs between the motion model and the move.
struct ObeySignals {
  static constexpr const char* name = "obey_signals";
  static constexpr bool simd = false;
  StepContext context;
  ShapesView crossings;
  const SignalTiming* timings;  ///< One for each crossing.
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const ObeySignals& kernel, int index) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  if (!walking<float>(context, index)) return;
  const Position<float> at = load_position<float>(agents, index);
  const Position<float> next = moved(at, load_velocity<float>(agents, index) * (1.5f * context.step));
  for (int k = 0; k < kernel.crossings.count; ++k) {
    const SignalTiming& timing = kernel.timings[k];
    if ((context.now + timing.cycle - timing.offset) % timing.cycle < timing.green) continue;
    const FixedShape& crossing = kernel.crossings.shapes[k];
    if (!holds(crossing.bounds, at) || encloses(kernel.crossings, crossing, at)) continue;
    agents.stuck_time[index] = 0;  // Waiting at a red signal does not count as being stuck.
    if (encloses(kernel.crossings, crossing, next)) agents.vx[index] = agents.vy[index] = 0;
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
