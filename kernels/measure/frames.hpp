// What the report and the maps show: frames of a sample, and how crowded each plot of ground has been.
#pragma once
#include "core/shared_columns.hpp"
#include "measure/measurements.hpp"
#include "models/step_context.hpp"

namespace throng {

/// Someone in a frame. Checkpoints hold these words in this order.
struct FrameSample {
  int id, step, x, y;
  int look;
};

/// The bits of `look`. Playback files hold them.
struct SampleBits {
  enum : int {
    fastest = 511,       ///< The lowest nine: the speed in 0.1 m/s.
    crowding_shift = 9,  ///< Six: the people within `peak_radius`, or 0 if they were not counted.
    drives = 1 << 15,
    waits = 1 << 16,     ///< For its time to start.
    bearing_shift = 17,  ///< Of a car: twice six bits, 31 (1 + x) and 31 (1 + y).
  };
};

/// Squares of 2^shift nodes a side, tile by tile and within a tile row by row.
struct HeatmapGrid {
  int shift;

  [[nodiscard]] constexpr int side() const { return tile_side >> shift; }
  template <class I>
  [[nodiscard]] constexpr I of(I node) const {
    return (node >> (tile_bits + shift) << (tile_bits - shift)) + ((node & (tile_side - 1)) >> shift);
  }
  /// Its south-west node.
  [[nodiscard]] constexpr int corner(int heatmap_cell) const {
    const int row = heatmap_cell / side();
    return row / side() * tile_nodes + ((row % side() * tile_side + heatmap_cell % side()) << shift);
  }
};

struct HeatmapCell {
  int crowding;  ///< The most, negated.
  int jammed;    ///< Glimpses of someone in a jam.
};

/// Squares over the whole map, row by row, in which a large crowd is counted.
struct Squares {
  int side = 0;  ///< Fixed point.
  int across = 0, up = 0;
};

struct TakeFrame {
  static constexpr const char* name = "take_frame";
  static constexpr bool simd = false;
  Crowd crowd;
  CarColumns cars;
  const int* crowding;  ///< From FindPeak, or null.
  FrameSample* samples;
  int* count;
  int* heads;  ///< Per square, or null.
  Squares squares;
  int stride, now;
};

struct UpdateHeatmap {
  static constexpr const char* name = "mark_plots";
  static constexpr bool simd = true;
  StepContext context;
  const int* crowding;
  HeatmapCell* marks;
  HeatmapGrid heatmap;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const TakeFrame& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  const bool drives = drives_on_road(agents, kernel.cars, index) &&
                      holds(kernel.crowd.region, load_position<float>(agents, index));
  if (!drives && !owned<float>(kernel.crowd, index)) return;
  const Squares& squares = kernel.squares;
  if (kernel.heads != nullptr) {
    atomic_add(kernel.heads + clamp(agents.y[index] / squares.side, 0, squares.up - 1) * squares.across +
                   clamp(agents.x[index] / squares.side, 0, squares.across - 1),
               1);
  }
  if (agents.id[index] % kernel.stride != 0) return;
  int look = min(round_to_int(length(load_velocity<float>(agents, index)) * 10), int{SampleBits::fastest});
  if (drives) {
    const Vec2<float> bearing = unit(unpack_direction<float>(agents.heading[index]));
    look |= SampleBits::drives | (round_to_int(31 + 31 * bearing.x) | round_to_int(31 + 31 * bearing.y) << 6)
                                     << SampleBits::bearing_shift;
  } else if (agents.start[index] > kernel.now) {
    look |= SampleBits::waits;
  } else if (kernel.crowding != nullptr) {
    look |= min(kernel.crowding[index], 63) << SampleBits::crowding_shift;
  }
  kernel.samples[atomic_add(kernel.count, 1)] = {agents.id[index], kernel.now, agents.x[index],
                                                 agents.y[index], look};
}

/// In a jam is whoever has two others near, has set out, and makes under a third of their free speed.
template <class F>
THRONG_FN void apply(const UpdateHeatmap& kernel, int first) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const Mask<F> counts = owned<F>(context.crowd, first);
  if (!any(counts)) return;
  const Int<F> heatmap_cell = kernel.heatmap.of(node_at(context.map, load_position<F>(agents, first)));
  // An atomic waits for its own line alone, so those of a later batch are asked for now.
  const Int<F> later = kernel.heatmap.of(
      node_at(context.map, load_position<F>(agents, min(first + 3 * Lanes<F>::width, context.crowd.count))));
  for (int which = 0; which < Lanes<F>::width; ++which) prefetch(kernel.marks + lane(later, which));
  const Int<F> near = load<F>(kernel.crowding + first);
  const Mask<F> under_way = to_float(context.now - load<F>(agents.start + first)) * context.step >= 1.0f;
  const Mask<F> slow = 3.0f * length(load_velocity<F>(agents, first)) < load<F>(agents.speed + first);
  for_each_lane<F>(counts, [&](int which) {
    atomic_min(&kernel.marks[lane(heatmap_cell, which)].crowding, -lane(near, which));
  });
  for_each_lane<F>(counts && near >= 3 && under_way && slow,
                   [&](int which) { atomic_add(&kernel.marks[lane(heatmap_cell, which)].jammed, 1); });
}

}  // namespace THRONG_TARGET
}  // namespace throng
