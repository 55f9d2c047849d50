// Reorder, a column at a time: thirty streams at once are more than a CPU's prefetchers follow.
#pragma once

#include "search/spatial_hash.hpp"

namespace throng {
inline namespace THRONG_TARGET {

inline void run_range(Reorder kernel, int begin, int end) {
  constexpr int block = 1024;
  for (int first = begin; first < end; first += block) {
    const int last = min(first + block, end);
    const int* order = kernel.order;
    for_each_column(
        [=](const auto* in, auto* out) {
          if (in == out) return;
#pragma GCC unroll 4
          for (int index = first; index < last; ++index) out[index] = in[order[index]];
        },
        kernel.from, kernel.to);
    const Columns& to = kernel.to;
#pragma omp simd
    for (int index = first; index < last; ++index) {
      Body& body = kernel.bodies[index];
      body.x = to.x[index];
      body.y = to.y[index];
      body.vx = to.vx[index];
      body.vy = to.vy[index];
      kernel.headings[index] = pack_intent(to.heading[index], to.speed[index]);
    }
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
