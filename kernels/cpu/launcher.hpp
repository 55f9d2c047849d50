// Runs a kernel on OpenMP threads. It is compiled once for each instruction set, and uses no standard
// container or algorithm, whose inline code the linker could hand to a processor that lacks the instructions.
#pragma once

#include "core/lanes.hpp"
#include "launch/launcher.hpp"

#ifdef THRONG_ARCH
#include "cpu/gather.hpp"
#include "cpu/prefetch.hpp"
#include "cpu/reorder.hpp"
#endif

namespace throng {
inline namespace THRONG_TARGET {

// Each range has its own copy of the kernel, which no store can alias, so its members stay in registers.
template <class Kernel>
__attribute__((noinline)) void run_range(Kernel kernel, int begin, int end) requires(!Kernel::wide) {
  for (int index = begin; index < end; ++index) apply<float>(kernel, index);
}

#ifdef THRONG_ARCH
template <class Kernel>
__attribute__((noinline)) void run_range(Kernel kernel, int begin, int end) requires Kernel::wide {
  Bounds cursor{};
  if constexpr (requires { kernel.crowd; }) kernel.crowd.cursor = &cursor;
  if constexpr (requires { Kernel::senses_walls; }) {
    kernel.scene.crowd.cursor = &cursor;
    MapPrefetcher prefetcher(kernel, end);
    for (int first = begin; first < end; first += batch_width) {
      prefetcher.ahead_of(first);
      apply<WideFloat>(kernel, first);
    }
  } else {
    for (int first = begin; first < end; first += batch_width) apply<WideFloat>(kernel, first);
  }
}
#endif

template <class Kernel>
void run_kernel(const Launch& launch) {
  const Kernel& kernel = *static_cast<const Kernel*>(launch.arguments);
  const int threads = *static_cast<const int*>(launch.context);
  int count = launch.count;
  if constexpr (Limited<Kernel>) count = min(count, *kernel.limit);
  if (threads == 1 || count < 2 * Kernel::grain) return run_range(kernel, 0, count);
  const int chunk = Kernel::grain * max(1, count / (Kernel::grain * threads * 32));
  const int chunks = (count + chunk - 1) / chunk;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (int k = 0; k < chunks; ++k) run_range(kernel, k * chunk, k * chunk + min(chunk, count - k * chunk));
}

}  // namespace THRONG_TARGET
}  // namespace throng
