// Measurement lines and areas. All sums are integers, so their order does not matter.
#pragma once

#include "core/atomic.hpp"
#include "core/polygon.hpp"
#include "neighbors/cell_list.hpp"

namespace throng {

/// A line counts the crossings to its left and to its right. An area sums people, and their speeds in um/s.
struct MeasurementSums {
  std::int64_t first, second;
};

/// Runs after the move, while `bodies` still holds the positions from the start of the step.
struct AccumulateMeasurements {
  static constexpr const char* name = "read_gauges";
  static constexpr bool simd = false;
  Crowd crowd;
  ShapesView shapes;
  MeasurementSums* sums;

  int pitch;  ///< The offset in y from one level to the next, or 0.
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const AccumulateMeasurements& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  if (!present<float>(kernel.crowd, index) || agents.phase[index] == Phase::dropped) return;
  const bool gone = agents.phase[index] == Phase::gone;
  FixedSegment move{kernel.crowd.bodies[index].x, kernel.crowd.bodies[index].y, agents.x[index],
                    agents.y[index]};
  if (kernel.pitch > 0)
    move.from_y += round_to_int(to_float(move.to_y - move.from_y) / to_float(kernel.pitch)) * kernel.pitch;
  for (int k = 0; k < kernel.shapes.count; ++k) {
    const FixedShape& shape = kernel.shapes.shapes[k];
    const FixedBox& box = shape.bounds;
    if (move.to_x < box.west || move.to_x > box.east || move.to_y < box.south || move.to_y > box.north)
      continue;
    if (shape.is_area != 0) {
      if (gone || !encloses(kernel.shapes, shape, {move.to_x, move.to_y})) continue;
      atomic_add(&kernel.sums[k].first, 1);
      atomic_add(&kernel.sums[k].second, round_to_int(length(load_velocity<float>(agents, index)) * 1e6f));
      continue;
    }
    const FixedSegment& line = kernel.shapes.edges[shape.first_edge];
    const bool to_left = is_left(line, move.to_x, move.to_y);
    if (to_left == is_left(line, move.from_x, move.from_y)) continue;
    if (is_left(move, line.from_x, line.from_y) == is_left(move, line.to_x, line.to_y)) continue;
    atomic_add(to_left ? &kernel.sums[k].first : &kernel.sums[k].second, 1);
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
