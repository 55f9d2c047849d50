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

/// Without `walk_out`, people vanish as they reach an exit, often just short of a line that lies on it. This
/// counts the lines that those who left in this step were about to cross.
struct CountLeavers {
  static constexpr const char* name = "count_leavers";
  static constexpr bool simd = false;
  Crowd crowd;
  ShapesView shapes;
  MeasurementSums* sums;
  ShapesView exits;  ///< Only on a lattice, where those who leave have no heading.
  int exit_step;
  float reach;  ///< How far along their heading a line counts, m.
};

inline namespace THRONG_TARGET {

/// A point on the line lies on its west side, or on its south side if it runs east and west. The count
/// therefore does not depend on the direction in which the line is drawn.
THRONG_FN void count_crossing(const FixedSegment& drawn, const FixedSegment& move, MeasurementSums& sums) {
  const bool is_reversed = drawn.to_y != drawn.from_y ? drawn.to_y < drawn.from_y : drawn.to_x > drawn.from_x;
  const FixedSegment line =
      is_reversed ? FixedSegment{drawn.to_x, drawn.to_y, drawn.from_x, drawn.from_y} : drawn;
  const bool to_left = is_left(line, move.to_x, move.to_y);
  if (to_left == is_left(line, move.from_x, move.from_y)) return;
  if (is_left(move, line.from_x, line.from_y) == is_left(move, line.to_x, line.to_y)) return;
  atomic_add(to_left != is_reversed ? &sums.first : &sums.second, 1);
}

/// Returns the way to just beyond the exit's outline, or zero from inside it, m.
THRONG_FN Vec2<float> way_across(const ShapesView& exits, int exit, Position<float> at) {
  const FixedShape& shape = exits.shapes[exit];
  if (shape.is_area != 0 && encloses(exits, shape, at)) return {0, 0};
  Vec2<float> nearest{1e6f, 0};
  for (int k = shape.first_edge; k < shape.end_edge; ++k) {
    const FixedSegment& edge = exits.edges[k];
    const Vec2<float> start = offset<float>(at, {edge.from_x, edge.from_y});
    const Vec2<float> along = offset<float>({edge.from_x, edge.from_y}, {edge.to_x, edge.to_y});
    // The way keeps off the edge's ends, which are also those of a line that lies on it.
    const Vec2<float> way =
        start + along * clamp(-dot(start, along) / max(dot(along, along), 1e-12f), 0.02f, 0.98f);
    if (dot(way, way) < dot(nearest, nearest)) nearest = way;
  }
  return length(nearest) < 100 ? nearest + unit(nearest) * 0.02f : Vec2<float>{0, 0};
}

template <class F>
THRONG_FN void apply(const CountLeavers& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  if (!present<float>(kernel.crowd, index) || agents.phase[index] != Phase::gone ||
      agents.exit_step[index] != kernel.exit_step || agents.exit[index] < 0)
    return;
  const Position<float> at{agents.x[index], agents.y[index]};
  for (int k = 0; k < kernel.shapes.count; ++k) {
    const FixedShape& shape = kernel.shapes.shapes[k];
    if (shape.is_area != 0 || !holds(shape.bounds, at)) continue;
    const Vec2<float> way = kernel.exits.count > 0 ? way_across(kernel.exits, agents.exit[index], at)
                                                   : unit(load_velocity<float>(agents, index)) * kernel.reach;
    count_crossing(kernel.shapes.edges[shape.first_edge],
                   {at.x, at.y, at.x + round_to_int(way.x * units_per_metre),
                    at.y + round_to_int(way.y * units_per_metre)},
                   kernel.sums[k]);
  }
}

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
    count_crossing(kernel.shapes.edges[shape.first_edge], move, kernel.sums[k]);
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
