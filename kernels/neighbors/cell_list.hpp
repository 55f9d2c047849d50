// The spatial hash is the agents themselves, sorted by (cell, id). Cells are numbered row by row, and a row
// is one search radius high, so everyone near a batch of consecutive agents lies in three runs of the order.
// There is no table of cells: time and memory follow the number of agents, and a cell holds any number.
#pragma once

#include <cstdint>

#include "core/columns.hpp"

namespace throng {

/// Keys from here on are of people who wait to enter, or are in a car. They sort behind everyone on the map.
constexpr int waiting_key = 1 << 30;
constexpr int gone_key = 0x7ffffffe;
constexpr int dropped_key = 0x7fffffff;

struct CellGrid {
  float radius;      ///< Of the search, m.
  int row_height;    ///< Fixed point; at least the radius.
  int column_shift;  ///< A cell is 2^column_shift units wide.
  int margin;        ///< Cells that cover the radius. Each row has this many spare at either end.
  int columns;
  int cells = waiting_key;  ///< In all.
};

/// What others see of an agent, as it was when the step began.
struct Body {
  int x, y;
  float vx, vy;
};

/// Where the rows below, of and above a batch begin and end in the order.
struct Bounds {
  int at[6];
};

/// The sorted agents.
struct Crowd {
  Columns agents;
  const Body* bodies;
  const int* headings;  ///< As they were when the step began, with the free speeds: see `pack_intent`.
  int count;            ///< Those waiting and gone included.
  CellGrid grid;
  float common_radius;  ///< Everyone's radius, or 0 if they differ.
  FixedBox region;      ///< This rank's. Agents outside it are the halo: copies of other ranks' agents.
  /// For a thread that takes batches in ascending order: the bounds of its last, from which the next are
  /// near.
  Bounds* cursor = nullptr;
};

struct AssignCells {
  static constexpr const char* name = "hash_agents";
  static constexpr bool simd = true;
  Columns agents;
  CellGrid grid;
  FixedBox region;
  int retired_up_to;  ///< Those who left up to this step are no longer seen.
  int* keys;
};

/// Gathers columns into the sorted order. A CPU has its own loop for this, in neighbors/cell_list.cpu.hpp.
struct Reorder {
  static constexpr const char* name = "reorder";
  static constexpr bool simd = true;
  static constexpr int grain = 2048;
  ColumnTable from, to;
 std::uint64_t columns;  ///< One bit for each column to gather.
 const int* keys;  ///< The new values of the `cell` column.
 const int* order;
  Body* bodies;  ///< Null leaves these two out.
  int* headings;
};

/// Finds the order by counting. It suits a few hundred agents, and unlike a sort it can share a launch.
struct RankAgents {
  static constexpr const char* name = "rank_agents";
  static constexpr bool simd = false;
  const int* keys;
  const int* ids;
  int* order;
  int count;
};

/// Finds where the waiting, the gone and the dropped begin.
struct CountPhases {
  static constexpr const char* name = "census";
  static constexpr bool simd = false;
  const int* keys;
  int count;
  int* starts;
};

inline namespace THRONG_TARGET {

/// Others need a heading only roughly, so its ten lowest bits hold the speed, in steps of 2 cm/s.
constexpr int intent_heading = ~0x1f001f;
template <class F>
THRONG_FN Int<F> pack_intent(Int<F> heading, F speed) {
  const Int<F> steps = round_to_int(speed * 50.0f);
  return (heading & intent_heading) | (steps & 31) | (steps >> 5 << 16);
}
template <class F>
THRONG_FN F speed_in(Int<F> intent) {
  return to_float((intent & 31) | (intent >> 11 & 31 << 5)) * 0.02f;
}

/// For each of N keys, the first index whose key is not below it. The searches overlap in time.
template <int N>
THRONG_FN void lower_bounds(const int* keys, int count, const int (&wanted)[N], int (&found)[N]) {
  THRONG_UNROLL
  for (int k = 0; k < N; ++k) found[k] = 0;
  for (int span = count; span > 1;) {
    const int half = span / 2;
    THRONG_UNROLL
    for (int k = 0; k < N; ++k) found[k] += half & -static_cast<int>(keys[found[k] + half - 1] < wanted[k]);
    span -= half;
  }
  THRONG_UNROLL
  for (int k = 0; k < N; ++k) found[k] += static_cast<int>(keys[found[k]] < wanted[k]);
}

/// Three ascending, disjoint ranges of indices.
struct Runs {
  int begin[3], end[3];
};

/// Moves bounds that were found for lower keys on. Returns false if any is more than a few batches away.
template <class F>
THRONG_FN bool advance(const Crowd& crowd, const int (&wanted)[6], Bounds& bounds) {
  constexpr int stride = 2 * Lanes<F>::width;
  const int* cells = crowd.agents.cell;
  const int last = crowd.count - stride;
  THRONG_UNROLL
  for (int k = 0; k < 6; ++k) {
    int at = bounds.at[k];
    unsigned reached = 0;
    for (const int end = min(at + 15 * stride, last);; at += stride) {
      if (at > end) return false;
      reached = bits_of(load<F>(cells + at) >= wanted[k]) |
                bits_of(load<F>(cells + at + Lanes<F>::width) >= wanted[k]) << Lanes<F>::width;
      if (__builtin_expect(reached != 0, 1)) break;
    }
    bounds.at[k] = at + __builtin_ctz(reached);
  }
  return true;
}

/// The runs that hold everyone within the search radius of the cells `low` to `high`.
template <class F = float>
THRONG_FN Runs runs_around(const Crowd& crowd, int low, int high) {
  const int row = crowd.grid.columns;
  const int west = low - crowd.grid.margin;
  const int east = high + crowd.grid.margin + 1;
  const int wanted[6] = {west - row, east - row, west, east, west + row, east + row};
  Bounds own;
  const bool follows = Lanes<F>::width > 1 && crowd.cursor != nullptr;
  Bounds& found = follows ? *crowd.cursor : own;
  bool near = false;
  if constexpr (Lanes<F>::width > 1) near = follows && advance<F>(crowd, wanted, found);
  if (!near) lower_bounds(crowd.agents.cell, crowd.count, wanted, found.at);
  const int* at = found.at;
  return {{at[0], max(at[2], at[1]), max(at[4], at[3])}, {at[1], at[3], at[5]}};
}

/// The lanes that hold someone on the map.
template <class F>
THRONG_FN Mask<F> present(const Crowd& crowd, int first) {
  return Lanes<F>::count_from(first) < crowd.count && load<F>(crowd.agents.cell + first) < waiting_key;
}

/// Those of them that are this rank's own, and have not left. Only between steps: it goes by the position.
template <class F>
THRONG_FN Mask<F> owned(const Crowd& crowd, int first) {
  const Int<F> phase = load<F>(crowd.agents.phase + first);
  return present<F>(crowd, first) && phase != Phase::gone && phase != Phase::dropped &&
         holds(crowd.region, load_position<F>(crowd.agents, first));
}

/// The candidates for a batch whose first agent is present.
template <class F>
THRONG_FN Runs candidate_runs(const Crowd& crowd, int first) {
  int last = min(first + Lanes<F>::width, crowd.count) - 1;
  while (crowd.agents.cell[last] >= waiting_key) --last;
  return runs_around<F>(crowd, crowd.agents.cell[first], crowd.agents.cell[last]);
}

template <class F>
THRONG_FN void apply(const AssignCells& kernel, int first) {
  const CellGrid& grid = kernel.grid;
  const Position<F> at = load_position<F>(kernel.agents, first);
  const Int<F> phase = load<F>(kernel.agents.phase + first);
  const Int<F> row = divide<F>(at.y, grid.row_height) + 1;
  const Int<F> cell = row * grid.columns + (at.x >> grid.column_shift) + grid.margin;
  const Int<F> key = select(phase == Phase::waiting || phase == Phase::driving, cell + waiting_key, cell);
  store(kernel.keys + first, select(phase == Phase::dropped, Int<F>(dropped_key), key));
  if (any(phase == Phase::portal_image)) store_if<F>(phase == Phase::portal_image, kernel.agents.phase + first, Int<F>(Phase::dropped));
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
THRONG_FN void apply(const RankAgents& kernel, int index) {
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
    kernel.headings[index] = pack_intent(from.heading[source], from.speed[source]);
  }
  for (int column = 0; column < kernel.from.count; ++column) {
    if ((kernel.columns >> column & 1) != 0) column_of(kernel.to, column)[index] = source_column(kernel, column)[source];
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
