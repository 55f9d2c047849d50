// Reorder on a CPU. It permutes one column at a time, because hardware prefetchers cannot follow thirty
// streams at once.
#pragma once

#include "core/simd/block.hpp"
#include "neighbors/sort.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// Agents beyond this many will have left the cache before the next step reads them.
constexpr int agents_in_cache = 1 << 17;

/// A non-temporal store. It bypasses the cache, and so avoids reading each line before writing it. `to` must
/// be aligned.
THRONG_FN void store_streaming(float* to, SimdFloat value) {
#if defined(THRONG_AVX512)
  _mm512_stream_ps(to, value.lanes);
#elif defined(THRONG_AVX2)
  _mm256_stream_ps(to, value.lanes);
#else
  store(to, value);
#endif
}

/// The permutation of one block. The order changes little in a step, so a block consists of a few runs of
/// consecutive agents. Each run is copied as a whole SIMD batch, and the next run overwrites the excess.
class BlockPermutation {
 public:
  THRONG_FN BlockPermutation(const int* order, Block block)
      : first_(block.begin), size_(block.end - block.begin) {
    order += first_;
    runs_.indices[runs_.count++] = 0;
    for (int slot = 0; slot < size_; slot += simd_width) {
      const SimdInt slots = Lanes<SimdFloat>::count_from(slot);
      const SimdMask starts = slots == slot + simd_width - 1 ||
                              load<SimdFloat>(order + slot + 1) != load<SimdFloat>(order + slot) + 1;
      runs_.add(starts && slots < size_ - 1, slot + 1);
    }
    sources_[0] = order[0];
    for (int run = 1; run < runs_.count; ++run) sources_[run] = order[runs_.indices[run]];
  }

  /// Permutes a column through the buffer `sorted`, which holds a block. If `in` is `out`, only `sorted` is
  /// written.
  template <class T>
  void permute(const T* in, T* out, T* sorted) const {
#pragma GCC unroll 4
    for (int run = 0; run < runs_.count; ++run)
      store(sorted + runs_.indices[run], load<SimdFloat>(in + sources_[run]));
    if (in != out) write(sorted, out, in);
  }

  /// Copies a block from `sorted` to its place in `out`. It prefetches the next block of `in`, unless that is
  /// null.
  template <class T>
  void write(const T* sorted, T* out, const T* in = nullptr) const {
    const int streamed = first_ >= agents_in_cache ? size_ / simd_width * simd_width : 0;
    for (int slot = 0; slot < streamed; slot += simd_width) {
      if (in != nullptr) prefetch(in + first_ + size_ + slot);
      store_streaming(reinterpret_cast<float*>(out + first_ + slot),
                      load<SimdFloat>(reinterpret_cast<const float*>(sorted + slot)));
    }
    memcpy(out + first_ + streamed, sorted + streamed, (size_ - streamed) * sizeof(T));
  }

 private:
  int first_, size_;
  AgentList runs_;
  int sources_[block_capacity];
};

/// Gathers the columns that neighbours read, and fills `bodies` from them. Returns the columns
/// that are left to gather.
inline std::uint64_t reorder_bodies(const Reorder& kernel, const BlockPermutation& permutation, Block block) {
  int ints[2][block_capacity];
  float floats[2][block_capacity];
  std::uint64_t remaining = kernel.columns;
  const auto permute = [&]<class T>(int column, T* sorted) {
    const std::uint64_t bit = std::uint64_t{1} << column;
    permutation.permute(column_of<T>(kernel.from, column),
                        column_of<T>((remaining & bit) != 0 ? kernel.to : kernel.from, column), sorted);
    remaining &= ~bit;
    return sorted;
  };
  const int* x = permute(CoreColumn::x, ints[0]);
  const int* y = permute(CoreColumn::y, ints[1]);
  const float* vx = permute(CoreColumn::vx, floats[0]);
  const float* vy = permute(CoreColumn::vy, floats[1]);
  const int size = block.end - block.begin;
  auto* bodies =
      // With a single element type, the compiler vectorises the loop.
      reinterpret_cast<int(*)[4]>(kernel.bodies + block.begin);
#pragma omp simd
  for (int k = 0; k < size; ++k) {
    bodies[k][0] = x[k];
    bodies[k][1] = y[k];
    bodies[k][2] = as_int(vx[k]);
    bodies[k][3] = as_int(vy[k]);
  }
  return remaining;
}

constexpr std::uint64_t phase_and_exit_columns =
    1 << CoreColumn::phase | 1 << CoreColumn::exit | 1 << CoreColumn::exit_step;

/// Few agents are at an exit, so filling the two exit columns and patching those agents is cheaper than
/// permuting them.
inline void reorder_phase_and_exit(const Reorder& kernel, const BlockPermutation& permutation, Block block) {
  const Columns from = core_columns_of(kernel.from);
  const Columns to = core_columns_of(kernel.to);
  const int size = block.end - block.begin;
  int sorted[block_capacity];
  permutation.permute(from.phase, to.phase, sorted);
  AgentList at_exits;
  for (int slot = 0; slot < size; slot += simd_width) {
    const SimdMask found =
        may_have_exit(load<SimdFloat>(sorted + slot)) && Lanes<SimdFloat>::count_from(slot) < size;
    if (any(found)) at_exits.add(found, slot);
  }
  const auto fill_and_patch = [&](const int* in, int* out, int initial) {
    for (int slot = 0; slot < size; slot += simd_width) store(sorted + slot, SimdInt(initial));
    for (int k = 0; k < at_exits.count; ++k)
      sorted[at_exits.indices[k]] = in[kernel.order[block.begin + at_exits.indices[k]]];
    permutation.write(sorted, out);
  };
  fill_and_patch(from.exit, to.exit, no_exit);
  fill_and_patch(from.exit_step, to.exit_step, 0);
}

inline void reorder_block(const Reorder& kernel, Block block) {
  const BlockPermutation permutation(kernel.order, block);
  std::uint64_t remaining =
      kernel.bodies != nullptr ? reorder_bodies(kernel, permutation, block) : kernel.columns;
  if ((remaining & phase_and_exit_columns) == phase_and_exit_columns) {
    reorder_phase_and_exit(kernel, permutation, block);
    remaining &= ~phase_and_exit_columns;
  }
  for (int sorted[block_capacity]; remaining != 0; remaining &= remaining - 1) {
    const int column = __builtin_ctzll(remaining);
    permutation.permute(source_column(kernel, column), column_of(kernel.to, column), sorted);
  }
}

inline void run_range(Reorder kernel, int begin, int end) {
  for (int first = begin; first < end; first += block_size)
    reorder_block(kernel, {first, min(first + block_size, end)});
#if defined(THRONG_AVX512) || defined(THRONG_AVX2)
  _mm_sfence();
#endif
}

}  // namespace THRONG_TARGET
}  // namespace throng
