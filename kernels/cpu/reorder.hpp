// Reorder, a column at a time: thirty streams at once are more than a CPU's prefetchers follow.
#pragma once

#include "cpu/gather.hpp"
#include "search/spatial_hash.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// Agents beyond this many will have left the cache before the next step reads them.
constexpr int agents_in_cache = 1 << 17;

/// Past the cache, which spares reading each line before it is written. `to` is aligned.
THRONG_FN void store_through(float* to, WideFloat value) {
#if defined(THRONG_AVX512)
  _mm512_stream_ps(to, value.lanes);
#elif defined(THRONG_AVX2)
  _mm256_stream_ps(to, value.lanes);
#else
  store(to, value);
#endif
}

inline void reorder_column(const float* in, float* out, const int* order, int first, int last) {
  int index = first;
  for (; first >= agents_in_cache && index + batch_width <= last; index += batch_width) {
    store_through(out + index, gather_listed(in, order + index));
  }
#pragma GCC unroll 4
  for (; index < last; ++index) memcpy(out + index, in + order[index], sizeof(float));
}

inline void run_range(Reorder kernel, int begin, int end) {
  constexpr int block = 1024;
  const Columns& from = kernel.from;
  for (int first = begin; first < end; first += block) {
    const int last = min(first + block, end);
    for_each_column(
        [&](const auto* in, auto* out) {
          if (in != out)
            reorder_column(reinterpret_cast<const float*>(in), reinterpret_cast<float*>(out), kernel.order,
                           first, last);
        },
        from, kernel.to);
    if (kernel.bodies == nullptr) continue;
    for (int index = first; index < last; ++index) {
      const int source = kernel.order[index];
      kernel.bodies[index] = {from.x[source], from.y[source], from.vx[source], from.vy[source]};
    }
    for (int index = first; index < last; index += batch_width) {
      const WideInt source = select(Lanes<WideFloat>::count_from(index) < last,
                                    load<WideFloat>(kernel.order + index), WideInt(0));
      store(kernel.headings + index, pack_intent(gather(from.heading, source), gather(from.speed, source)));
    }
  }
#if defined(THRONG_AVX512) || defined(THRONG_AVX2)
  _mm_sfence();
#endif
}

}  // namespace THRONG_TARGET
}  // namespace throng
