// Counts at lines and in areas, and the densest spot. All sums are integers.
#pragma once

#include "core/atomic.hpp"
#include "neighbors/cell_list.hpp"

namespace throng {

struct FixedSegment {
  int from_x, from_y, to_x, to_y;
};

/// A measuring line, with one edge, or an area.
struct MeasurementShape {
  int west, south, east, north;  ///< Nobody outside this box after a step can count.
  int first_edge, end_edge;
  int is_area;
};

/// A line counts crossings to its left and to its right; an area, heads and their speeds in um/s.
struct MeasurementSums {
  std::int64_t first, second;
};

/// Runs after the move, while `bodies` still holds where the step began.
struct AccumulateMeasurements : ScalarKernel {
  static constexpr const char* name = "read_gauges";
  Crowd crowd;
  const MeasurementShape* gauges;
  const FixedSegment* edges;
  MeasurementSums* sums;
  int gauge_count;
  int pitch;  ///< From one sheet of a building to the next, or 0.
};

constexpr float peak_radius = 1.0f;

/// Finds the agent with the most people within `peak_radius`; of equals, the first in the order.
struct FindPeak : SimdKernel {
  static constexpr const char* name = "find_peak";
  Crowd crowd;
  std::int64_t* peak;  ///< Its index, less the count times 2^32. Zero before.
  int* crowding;       ///< Gets each agent's count.
};

inline namespace THRONG_TARGET {

/// Exact: points on the line count as left of it, so a crossing is counted once.
THRONG_FN bool is_left(const FixedSegment& edge, int x, int y) {
  return std::int64_t{edge.to_x - edge.from_x} * (y - edge.from_y) >=
         std::int64_t{edge.to_y - edge.from_y} * (x - edge.from_x);
}

THRONG_FN bool encloses(const FixedSegment* edges, const MeasurementShape& gauge, int x, int y) {
  bool inside = false;
  for (int k = gauge.first_edge; k < gauge.end_edge; ++k) {
    const bool rises = edges[k].to_y > y;
    if ((edges[k].from_y > y) != rises && is_left(edges[k], x, y) == rises) inside = !inside;
  }
  return inside;
}

template <class F>
THRONG_FN void apply(const AccumulateMeasurements& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  if (!present<float>(kernel.crowd, index) || agents.state[index] == Phase::dropped) return;
  const bool gone = (agents.state[index] & Phase::mask) == Phase::gone;
  FixedSegment move{kernel.crowd.bodies[index].x, kernel.crowd.bodies[index].y, agents.x[index],
                    agents.y[index]};
  if (kernel.pitch > 0)
    move.from_y += round_to_int(to_float(move.to_y - move.from_y) / to_float(kernel.pitch)) * kernel.pitch;
  for (int k = 0; k < kernel.gauge_count; ++k) {
    const MeasurementShape& gauge = kernel.gauges[k];
    if (move.to_x < gauge.west || move.to_x > gauge.east || move.to_y < gauge.south ||
        move.to_y > gauge.north)
      continue;
    if (gauge.is_area != 0) {
      if (gone || !encloses(kernel.edges, gauge, move.to_x, move.to_y)) continue;
      atomic_add(&kernel.sums[k].first, 1);
      atomic_add(&kernel.sums[k].second, round_to_int(length(load_velocity<float>(agents, index)) * 1e6f));
      continue;
    }
    const FixedSegment& line = kernel.edges[gauge.first_edge];
    const bool to_left = is_left(line, move.to_x, move.to_y);
    if (to_left == is_left(line, move.from_x, move.from_y)) continue;
    if (is_left(move, line.from_x, line.from_y) == is_left(move, line.to_x, line.to_y)) continue;
    atomic_add(to_left ? &kernel.sums[k].first : &kernel.sums[k].second, 1);
  }
}

template <class F>
THRONG_FN void apply(const FindPeak& kernel, int first) {
  const Crowd& crowd = kernel.crowd;
  const Mask<F> active = owned<F>(crowd, first);
  if (!any(active)) return;
  const Position<F> at = load_position<F>(crowd.agents, first);
  const Runs runs = candidate_runs<F>(crowd, first);
  Int<F> near = 0;
  for (int run = 0; run < 3; ++run) {
    for (int other = runs.begin[run]; other < runs.end[run]; ++other) {
      const Vec2<F> apart = offset<F>(at, {crowd.bodies[other].x, crowd.bodies[other].y});
      const int counts = static_cast<int>((crowd.agents.state[other] & Phase::mask) != Phase::gone);
      near = select(active && dot(apart, apart) < peak_radius * peak_radius, near + counts, near);
    }
  }
  store_if<F>(active, kernel.crowding + first, near);
  int best = 0;
  for (int which = 1; which < Lanes<F>::width; ++which) {
    if (lane(near, which) > lane(near, best)) best = which;
  }
  atomic_min(kernel.peak, first + best - (std::int64_t{lane(near, best)} << 32));
}

}  // namespace THRONG_TARGET
}  // namespace throng
