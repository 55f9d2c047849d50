// Work that only some agents need would leave most lanes idle. So a CPU takes a block of batches at a time,
// lists those who need it, and goes through the list in full lanes.
#pragma once

#include "core/simd/simd_pair.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// With what is noted about them, this many agents stay in the nearest cache or two.
constexpr int block_size = 512;
/// With the padding of two lists.
constexpr int block_room = block_size + 4 * max_lanes;

struct Block {
  int begin, end;
};

/// Lanes of a column, for the items in a list.
template <class F = SimdFloat>
struct Listed {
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

/// Some of a block's agents, counted from its first.
struct AgentList {
  int count = 0;
  int indices[block_room];

  /// Without a branch, four lanes at a time.
  THRONG_FN void add(SimdMask chosen, int first) {
    static constexpr int set_bits[16][4] = {{},     {0},       {1},       {0, 1},      {2},    {0, 2},
                                            {1, 2}, {0, 1, 2}, {3},       {0, 3},      {1, 3}, {0, 1, 3},
                                            {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    const unsigned bits = bits_of(chosen);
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

  /// Fills the last batch with copies of its last agent, who then gets the same result several times.
  THRONG_FN void pad() {
    if (count > 0) store(indices + count, PairInt(indices[count - 1]));
  }

  template <class F = SimdFloat>
  [[nodiscard]] THRONG_FN Listed<F> batch(int place) const {
    return {indices + place};
  }
};

}  // namespace THRONG_TARGET
}  // namespace throng
