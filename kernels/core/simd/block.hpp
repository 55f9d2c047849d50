// Stream compaction on a CPU. Work that only some agents need would leave most SIMD lanes idle. So a thread
// takes a block of agents, lists those who need the work, and processes the list in full batches.
#pragma once

#include <cassert>

#include "core/simd/simd_pair.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// The agents in a block. So many, with their intermediate results, fit in the L1 or L2 cache.
constexpr int block_size = 512;
/// The length of an array with an entry for each agent of a block, and the padding of two lists.
constexpr int block_capacity = block_size + 4 * max_lanes;

struct Block {
  int begin, end;
};

/// Gathers and scatters the elements of a column at a list of indices, one for each lane.
template <class F = SimdFloat>
struct IndexedLanes {
  const int* indices;

  THRONG_FN F operator()(const float* column) const {
    if constexpr (Lanes<F>::width == simd_width)
      return gather_listed(column, indices);
    else
      return {gather_listed(column, indices), gather_listed(column, indices + simd_width)};
  }
  THRONG_FN Int<F> operator()(const int* column) const {
    return as_int((*this)(reinterpret_cast<const float*>(column)));
  }
  [[nodiscard]] THRONG_FN Int<F> lanes() const { return load<F>(indices); }

  template <class T, class V>
  THRONG_FN void write(T* column, V value) const {
    T values[Lanes<F>::width];
    store(values, value);
    THRONG_UNROLL
    for (int k = 0; k < Lanes<F>::width; ++k) column[indices[k]] = values[k];
  }
};

/// A compacted list of agents. The indices count from the start of their block.
struct AgentList {
  int count = 0;
  int indices[block_capacity];

  /// Appends the indices of the chosen lanes. A look-up table compacts four lanes at a time, without a
  /// branch.
  THRONG_FN void add(SimdMask chosen, int first) {
    static constexpr int set_bits[16][4] = {{},     {0},       {1},       {0, 1},      {2},    {0, 2},
                                            {1, 2}, {0, 1, 2}, {3},       {0, 3},      {1, 3}, {0, 1, 3},
                                            {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    const unsigned bits = bits_of(chosen);
    assert(count + simd_width <= block_capacity);
    int filled = count;
    THRONG_UNROLL
    for (int skip = 0; skip < simd_width; skip += 4) {
      const unsigned four = bits >> skip & 15;
#pragma omp simd
      for (int k = 0; k < 4; ++k) indices[filled + k] = first + skip + set_bits[four][k];
      filled += static_cast<int>(0x4332322132212110ULL >> 4 * four & 7);
    }
    count = filled;
  }

  /// Pads the last batch by repeating the last agent, whose result is then harmlessly written several times.
  THRONG_FN void pad() {
    assert(count + Lanes<PairFloat>::width <= block_capacity);
    if (count > 0) store(indices + count, PairInt(indices[count - 1]));
  }

  template <class F = SimdFloat>
  [[nodiscard]] THRONG_FN IndexedLanes<F> batch(int slot) const {
    return {indices + slot};
  }
};

}  // namespace THRONG_TARGET
}  // namespace throng
