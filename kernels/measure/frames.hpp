// The data for the report and the maps: playback frames of a sample of the agents, and a heatmap of crowding.
#pragma once
#include "core/shared_columns.hpp"
#include "measure/measurements.hpp"
#include "models/step_context.hpp"

namespace throng {

/// One agent in a frame. Checkpoints hold these words in this order.
struct FrameSample {
  int id, step, x, y;
  int bits;
};

/// The bit fields of `FrameSample::bits`. Playback files store them.
struct SampleBits {
  enum : int {
    speed_mask = 511,    ///< The lowest nine bits hold the speed, in units of 0.1 m/s.
    crowding_shift = 9,  ///< Six bits count the people within `peak_radius`, or are 0 if nobody counted.
    drives = 1 << 15,
    waits = 1 << 16,     ///< The agent's delay has not ended.
    bearing_shift = 17,  ///< Two fields of six bits hold a car's heading, as 31 (1 + x) and 31 (1 + y).
  };
};

/// Heatmap cells have 2^shift nodes a side. They are numbered tile by tile, and row by row within a tile.
struct HeatmapGrid {
  int shift;

  [[nodiscard]] constexpr int side() const { return tile_side >> shift; }
  template <class I>
  [[nodiscard]] constexpr I of(I node) const {
    return (node >> (tile_bits + shift) << (tile_bits - shift)) + ((node & (tile_side - 1)) >> shift);
  }
  /// Returns a heatmap cell's south-west node.
  [[nodiscard]] constexpr int corner(int heatmap_cell) const {
    const int row = heatmap_cell / side();
    return row / side() * tile_nodes + ((row % side() * tile_side + heatmap_cell % side()) << shift);
  }
};

struct HeatmapCell {
  int crowding;  ///< The highest count of people within `peak_radius`, negated for atomic_min.
  int jammed;    ///< The number of samples of an agent in a jam.
};

/// A coarse grid over the whole map, stored row by row. It counts all of a crowd that is too large for
/// frames.
struct CountGrid {
  int side = 0;  ///< The side of a cell, in fixed point.
  int across = 0, up = 0;
};

struct TakeFrame {
  static constexpr const char* name = "take_frame";
  static constexpr bool simd = false;
  Crowd crowd;
  CarColumns cars;
  const int* crowding;  ///< The counts from FindPeak, or null.
  FrameSample* samples;
  int* count;
  int* people_counts;  ///< One count for each cell of `count_grid`, or null.
  CountGrid count_grid;
  int stride, now;
};

struct UpdateHeatmap {
  static constexpr const char* name = "mark_plots";
  static constexpr bool simd = true;
  StepContext context;
  const int* crowding;
  HeatmapCell* cells;
  HeatmapGrid heatmap;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const TakeFrame& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  const bool drives = drives_on_road(agents, kernel.cars, index) &&
                      holds(kernel.crowd.region, load_position<float>(agents, index));
  if (!drives && !owned<float>(kernel.crowd, index)) return;
  const CountGrid& count_grid = kernel.count_grid;
  if (kernel.people_counts != nullptr) {
    atomic_add(kernel.people_counts +
                   clamp(agents.y[index] / count_grid.side, 0, count_grid.up - 1) * count_grid.across +
                   clamp(agents.x[index] / count_grid.side, 0, count_grid.across - 1),
               1);
  }
  if (agents.id[index] % kernel.stride != 0) return;
  int bits = min(round_to_int(length(load_velocity<float>(agents, index)) * 10), int{SampleBits::speed_mask});
  if (drives) {
    const Vec2<float> bearing = unit(unpack_direction<float>(agents.heading[index]));
    bits |= SampleBits::drives | (round_to_int(31 + 31 * bearing.x) | round_to_int(31 + 31 * bearing.y) << 6)
                                     << SampleBits::bearing_shift;
  } else if (agents.start[index] > kernel.now) {
    bits |= SampleBits::waits;
  } else if (kernel.crowding != nullptr) {
    bits |= min(kernel.crowding[index], 63) << SampleBits::crowding_shift;
  }
  kernel.samples[atomic_add(kernel.count, 1)] = {agents.id[index], kernel.now, agents.x[index],
                                                 agents.y[index], bits};
}

/// An agent is in a jam if it has set out, has two others near, and moves at under a third of its free speed.
template <class F>
THRONG_FN void apply(const UpdateHeatmap& kernel, int first) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const Mask<F> counts = owned<F>(context.crowd, first);
  if (!any(counts)) return;
  const Int<F> heatmap_cell = kernel.heatmap.of(node_at(context.map, load_position<F>(agents, first)));
  // An atomic stalls until its cache line arrives, so this prefetches the lines of a later batch.
  const Int<F> later = kernel.heatmap.of(
      node_at(context.map, load_position<F>(agents, min(first + 3 * Lanes<F>::width, context.crowd.count))));
  for (int which = 0; which < Lanes<F>::width; ++which) prefetch(kernel.cells + extract_lane(later, which));
  const Int<F> near = load<F>(kernel.crowding + first);
  const Mask<F> started = to_float(context.now - load<F>(agents.start + first)) * context.step >= 1.0f;
  const Mask<F> slow = 3.0f * length(load_velocity<F>(agents, first)) < load<F>(agents.speed + first);
  for_each_lane<F>(counts, [&](int which) {
    atomic_min(&kernel.cells[extract_lane(heatmap_cell, which)].crowding, -extract_lane(near, which));
  });
  for_each_lane<F>(counts && near >= 3 && started && slow, [&](int which) {
    atomic_add(&kernel.cells[extract_lane(heatmap_cell, which)].jammed, 1);
  });
}

}  // namespace THRONG_TARGET
}  // namespace throng
