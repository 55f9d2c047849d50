// The kernels that rebuild the cell list after each step: they compute the sort keys, and permute the columns
// into the sorted order. The back ends have the sorts themselves.
#pragma once

#include "neighbors/cell_list.hpp"

namespace throng {

/// Computes each agent's sort key.
struct AssignCells {
  static constexpr const char* name = "hash_agents";
  static constexpr bool simd = true;
  Columns agents;
  CellGrid grid;
  FixedBox region;
  int retired_up_to;  ///< Agents who left at or before this step stop being neighbours.
  int* keys;
};

/// Gathers columns into the sorted order. A CPU has its own loop for this, in neighbors/sort.cpu.hpp.
struct Reorder {
  static constexpr const char* name = "reorder";
  static constexpr bool simd = true;
  static constexpr int grain = 2048;
  ColumnTable from, to;
  std::uint64_t columns;  ///< One bit for each column to gather.
  const int* keys;        ///< The new values of the `cell` column.
  const int* order;
  Body* bodies;  ///< It may be null.
};

/// Sorts by counting the smaller keys, in quadratic time. It suits a few hundred agents, and unlike a radix
/// sort it can share a launch with other runs.
struct EnumerationSort {
  static constexpr const char* name = "rank_agents";
  static constexpr bool simd = false;
  const int* keys;
  const int* ids;
  int* order;
  int count;
};

/// Finds the indices at which the waiting, the gone and the dropped agents begin.
struct CountPhases {
  static constexpr const char* name = "census";
  static constexpr bool simd = false;
  const int* keys;
  int count;
  int* starts;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const AssignCells& kernel, int first) {
  const CellGrid& grid = kernel.grid;
  const Position<F> at = load_position<F>(kernel.agents, first);
  const Int<F> phase = load<F>(kernel.agents.phase + first);
  const Int<F> row = divide<F>(at.y, grid.row_height) + 1;
  const Int<F> cell = row * grid.columns + (at.x >> grid.column_shift) + grid.margin;
  const Int<F> key = select(phase == Phase::waiting || phase == Phase::driving, cell + waiting_key, cell);
  store(kernel.keys + first, select(phase == Phase::dropped, Int<F>(dropped_key), key));
  if (any(phase == Phase::portal_image))
    store_if<F>(phase == Phase::portal_image, kernel.agents.phase + first, Int<F>(Phase::dropped));
  if (any(phase == Phase::gone)) {
    const Mask<F> unseen =
        phase == Phase::gone && load<F>(kernel.agents.exit_step + first) <= kernel.retired_up_to;
    store_if<F>(unseen, kernel.keys + first,
                select(holds(kernel.region, at), Int<F>(gone_key), Int<F>(dropped_key)));
  }
  if (any(phase == Phase::early))
    store_if<F>(phase == Phase::early, kernel.agents.phase + first, Int<F>(Phase::walking));
}

template <class F>
THRONG_FN void apply(const EnumerationSort& kernel, int index) {
  const int key = kernel.keys[index];
  const int id = kernel.ids[index];
  int before = 0;
  for (int other = 0; other < kernel.count; ++other) {
    const bool first_of_equals = kernel.ids[other] < id || (kernel.ids[other] == id && other < index);
    before += static_cast<int>(kernel.keys[other] < key || (kernel.keys[other] == key && first_of_equals));
  }
  kernel.order[before] = index;
}

THRONG_FN const int* source_column(const Reorder& kernel, int column) {
  return column == CoreColumn::cell ? kernel.keys : column_of(kernel.from, column);
}

template <class F>
THRONG_FN void apply(const Reorder& kernel, int index) {
  const int source = kernel.order[index];
  if (kernel.bodies != nullptr) {
    const Columns from = core_columns_of(kernel.from);
    kernel.bodies[index] = {from.x[source], from.y[source], from.vx[source], from.vy[source]};
  }
  for (int column = 0; column < kernel.from.count; ++column) {
    if ((kernel.columns >> column & 1) != 0)
      column_of(kernel.to, column)[index] = source_column(kernel, column)[source];
  }
}

template <class F>
THRONG_FN void apply(const CountPhases& kernel, int /*index*/) {
  const int wanted[3] = {waiting_key, gone_key, dropped_key};
  int found[3];
  lower_bounds(kernel.keys, kernel.count, wanted, found);
  for (int k = 0; k < 3; ++k) kernel.starts[k] = found[k];
}

}  // namespace THRONG_TARGET
}  // namespace throng
