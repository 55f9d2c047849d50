// Reorder, a column at a time: thirty streams at once are more than a CPU's prefetchers follow.
#pragma once

#include "core/simd/block.hpp"
#include "neighbors/cell_list.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// Agents beyond this many will have left the cache before the next step reads them.
constexpr int agents_in_cache = 1 << 17;

/// Past the cache, which spares reading each line before it is written. `to` is aligned.
THRONG_FN void store_through(float* to, SimdFloat value) {
#if defined(THRONG_AVX512)
  _mm512_stream_ps(to, value.lanes);
#elif defined(THRONG_AVX2)
  _mm256_stream_ps(to, value.lanes);
#else
  store(to, value);
#endif
}

/// Most agents still follow the one that they followed. So a block is a few runs, each copied as a whole
/// batch, whose excess the next overwrites.
class Shuffle {
 public:
  THRONG_FN Shuffle(const int* order, Block block) : first_(block.begin), size_(block.end - block.begin) {
    order += first_;
    runs_.indices[runs_.count++] = 0;
    for (int place = 0; place < size_; place += simd_width) {
      const SimdInt places = Lanes<SimdFloat>::count_from(place);
      const SimdMask starts = places == place + simd_width - 1 ||
                              load<SimdFloat>(order + place + 1) != load<SimdFloat>(order + place) + 1;
      runs_.add(starts && places < size_ - 1, place + 1);
    }
    sources_[0] = order[0];
    for (int run = 1; run < runs_.count; ++run) sources_[run] = order[runs_.indices[run]];
  }

  /// Through `sorted`, which has room for a block. A column that is its own target is only read.
  template <class T>
  void carry(const T* in, T* out, T* sorted) const {
#pragma GCC unroll 4
    for (int run = 0; run < runs_.count; ++run)
      store(sorted + runs_.indices[run], load<SimdFloat>(in + sources_[run]));
    if (in == out) return;
    const int streamed = first_ >= agents_in_cache ? size_ / simd_width * simd_width : 0;
    for (int place = 0; place < streamed; place += simd_width) {
      prefetch(in + first_ + size_ + place);
      store_through(reinterpret_cast<float*>(out + first_ + place),
                    load<SimdFloat>(reinterpret_cast<const float*>(sorted + place)));
    }
    memcpy(out + first_ + streamed, sorted + streamed, (size_ - streamed) * sizeof(T));
  }

 private:
  int first_, size_;
  AgentList runs_;
  int sources_[block_room];
};

/// Gathers the columns that neighbours read, and fills `bodies` and `headings` from them. Returns the columns
/// that are left to gather.
inline std::uint64_t reorder_bodies(const Reorder& kernel, const Shuffle& shuffle, Block block) {
  int whole[3][block_room];
  float real[3][block_room];
  std::uint64_t left = kernel.columns;
  const auto carry = [&]<class T>(int column, T* sorted) {
    const std::uint64_t bit = std::uint64_t{1} << column;
    shuffle.carry(column_of<T>(kernel.from, column), column_of<T>((left & bit) != 0 ? kernel.to : kernel.from, column), sorted);
    left &= ~bit;
    return sorted;
  };
  const int* x = carry(CoreColumn::x, whole[0]);
  const int* y = carry(CoreColumn::y, whole[1]);
  const int* heading = carry(CoreColumn::heading, whole[2]);
  const float* vx = carry(CoreColumn::vx, real[0]);
  const float* vy = carry(CoreColumn::vy, real[1]);
  const float* speed = carry(CoreColumn::speed, real[2]);
  const int size = block.end - block.begin;
  auto* bodies =
      reinterpret_cast<int(*)[4]>(kernel.bodies + block.begin);  // as one type, the loop is vectorised
#pragma omp simd
  for (int k = 0; k < size; ++k) {
    bodies[k][0] = x[k];
    bodies[k][1] = y[k];
    bodies[k][2] = as_int(vx[k]);
    bodies[k][3] = as_int(vy[k]);
  }
  for (int k = 0; k < size; k += simd_width)
    store(kernel.headings + block.begin + k,
          pack_intent(load<SimdFloat>(heading + k), load<SimdFloat>(speed + k)));
  return left;
}

inline void reorder_block(const Reorder& kernel, Block block) {
  const Shuffle shuffle(kernel.order, block);
  std::uint64_t left = kernel.bodies != nullptr ? reorder_bodies(kernel, shuffle, block) : kernel.columns;
  for (int sorted[block_room]; left != 0; left &= left - 1) {
    const int column = __builtin_ctzll(left);
    shuffle.carry(source_column(kernel, column), column_of(kernel.to, column), sorted);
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
