// The heatmaps of the report and the maps: the peak density and the time spent in jams, on a coarse grid.
#pragma once

#include "measure/density.hpp"
#include "models/step_context.hpp"

namespace throng {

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
  int density;  ///< The highest, negated for atomic_min.
  int jammed;   ///< The number of samples of an agent in a jam.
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
  const Int<F> word = load<F>(kernel.crowding + first);
  const Int<F> density = word >> DensityWord::density_shift;
  const Mask<F> started = to_float(context.now - load<F>(agents.start + first)) * context.step >= 1.0f;
  const Mask<F> slow = 3.0f * length(load_velocity<F>(agents, first)) < load<F>(agents.speed + first);
  for_each_lane<F>(counts, [&](int which) {
    atomic_min(&kernel.cells[extract_lane(heatmap_cell, which)].density, -extract_lane(density, which));
  });
  for_each_lane<F>(
      counts && (word & DensityWord::people_mask) >= least_crowd && started && slow,
      [&](int which) { atomic_add(&kernel.cells[extract_lane(heatmap_cell, which)].jammed, 1); });
}

}  // namespace THRONG_TARGET
}  // namespace throng
