// The cell list, or spatial hash, is the agents themselves, sorted by (cell, id). Cells are numbered row by
// row, and a row is one search radius high. All neighbours of a batch of consecutive agents therefore lie in
// three contiguous ranges. There is no table of cells, so time and memory depend only on the number of
// agents, and a cell can hold any number.
#pragma once

#include <cstdint>

#include "core/columns.hpp"

namespace throng {

/// Keys from here on belong to agents who wait to enter or are in a car. They sort after everyone on the map.
constexpr int waiting_key = 1 << 30;
constexpr int gone_key = 0x7ffffffe;
constexpr int dropped_key = 0x7fffffff;

struct CellGrid {
  float radius;      ///< The search radius, m.
  int row_height;    ///< In fixed point. It is at least the radius.
  int column_shift;  ///< A cell is 2^column_shift units wide.
  int margin;        ///< The cells that span the radius. Each row has this many spare cells at either end.
  int columns;
  int cells = waiting_key;  ///< The total number of cells.
};

/// The copy of an agent that its neighbours read, from the start of the step.
struct Body {
  int x, y;
  float vx, vy;
};

/// The begin and end indices of a batch's candidates in the row below, in its own row and in the row above.
struct RangeBounds {
  int at[6];
};

/// The sorted agents.
struct Crowd {
  Columns agents;
  const Body* bodies;
  int count;  ///< Includes the agents who are waiting or gone.
  CellGrid grid;
  float common_radius;  ///< Everyone's radius, or 0 if they differ.
  /// This rank's region. Agents outside it are the halo, which consists of copies of other ranks' agents.
  FixedBox region;
  /// The bounds of a CPU thread's previous batch, or null. A thread takes batches in ascending order, so a
  /// short linear search from here replaces the binary search.
  RangeBounds* cursor = nullptr;
};

inline namespace THRONG_TARGET {

/// Finds the lower bound of each of N keys. The branchless binary searches are interleaved to hide memory
/// latency.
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
struct CandidateRanges {
  int begin[3], end[3];
};

/// Advances bounds that were found for lower keys, by a linear SIMD search. Returns false if any is more than
/// a few batches away.
template <class F>
THRONG_FN bool advance(const Crowd& crowd, const int (&wanted)[6], RangeBounds& bounds) {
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

/// Returns the ranges that hold every agent within the search radius of the cells `low` to `high`.
template <class F = float>
THRONG_FN CandidateRanges ranges_around(const Crowd& crowd, int low, int high) {
  const int row = crowd.grid.columns;
  const int west = low - crowd.grid.margin;
  const int east = high + crowd.grid.margin + 1;
  const int wanted[6] = {west - row, east - row, west, east, west + row, east + row};
  RangeBounds local;
  const bool has_cursor = Lanes<F>::width > 1 && crowd.cursor != nullptr;
  RangeBounds& found = has_cursor ? *crowd.cursor : local;
  bool near = false;
  if constexpr (Lanes<F>::width > 1) near = has_cursor && advance<F>(crowd, wanted, found);
  if (!near) lower_bounds(crowd.agents.cell, crowd.count, wanted, found.at);
  const int* at = found.at;
  return {{at[0], max(at[2], at[1]), max(at[4], at[3])}, {at[1], at[3], at[5]}};
}

/// Returns the lanes that hold an agent on the map.
template <class F>
THRONG_FN Mask<F> present(const Crowd& crowd, int first) {
  return Lanes<F>::count_from(first) < crowd.count && load<F>(crowd.agents.cell + first) < waiting_key;
}

/// Returns the present lanes whose agent belongs to this rank and has not left. It tests the position, and so
/// is valid only between steps.
template <class F>
THRONG_FN Mask<F> owned(const Crowd& crowd, int first) {
  const Int<F> phase = load<F>(crowd.agents.phase + first);
  return present<F>(crowd, first) && phase != Phase::gone && phase != Phase::dropped &&
         holds(crowd.region, load_position<F>(crowd.agents, first));
}

/// Returns the neighbour candidates of a batch, whose first agent must be present.
template <class F>
THRONG_FN CandidateRanges candidate_ranges(const Crowd& crowd, int first) {
  int last = min(first + Lanes<F>::width, crowd.count) - 1;
  while (crowd.agents.cell[last] >= waiting_key) --last;
  return ranges_around<F>(crowd, crowd.agents.cell[first], crowd.agents.cell[last]);
}

}  // namespace THRONG_TARGET
}  // namespace throng
