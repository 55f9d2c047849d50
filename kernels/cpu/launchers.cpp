// Compiled once for each instruction set. It uses no standard container or algorithm, whose inline code the
// linker could hand to a processor that lacks these instructions.
#include "cpu/launchers.hpp"

#include "cpu/gather.hpp"
#include "cpu/prefetch.hpp"
#include "launch/kernels.hpp"

namespace throng {
namespace {

/// Thirty streams at once are more than a CPU's prefetchers follow.
void reorder_by_column(const Reorder& kernel, int begin, int end) {
  constexpr int block = 2048;
  for (int first = begin; first < end; first += block) {
    const int last = min(first + block, end);
    const int* order = kernel.order;
    for_each_column(
        [=](const auto* in, auto* out) {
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
    }
  }
}

template <class Kernel>
concept SensesWalls = Kernel::senses_walls;

template <SensesWalls Kernel>
THRONG_FN void run_on_map(Kernel& kernel, int begin, int end) {
  Bounds cursor{};
  kernel.scene.crowd.cursor = &cursor;
  bool prefetch = kernel.scene.map.tile_count >= MapPrefetcher::least_tiles;
  const int* pages = nullptr;
  if constexpr (std::is_same_v<Kernel, Steer>) {
    prefetch = prefetch && kernel.everyone;
    pages = kernel.pages;
  }
  MapPrefetcher prefetcher(kernel.scene, pages, end);
  for (int first = begin; first < end; first += batch_width) {
    if (prefetch) prefetcher.ahead_of(first);
    apply<WideFloat>(kernel, first);
  }
}

template <class Kernel>
__attribute__((noinline)) void run_range(const Kernel& shared, int begin, int end) {
  Kernel kernel = shared;  // a copy that no store can alias, so its members stay in registers
  if constexpr (SensesWalls<Kernel>) {
    run_on_map(kernel, begin, end);
  } else if constexpr (std::is_same_v<Kernel, Reorder>) {
    reorder_by_column(kernel, begin, end);
  } else if constexpr (Kernel::wide) {
    for (int first = begin; first < end; first += batch_width) apply<WideFloat>(kernel, first);
  } else {
    for (int index = begin; index < end; ++index) apply<float>(kernel, index);
  }
}

template <class Kernel>
void run(const void* arguments, int count, int threads) {
  const Kernel& kernel = *static_cast<const Kernel*>(arguments);
  if constexpr (Limited<Kernel>) count = min(count, *kernel.limit);
  if (threads == 1 || count < 2 * Kernel::grain) {
    run_range(kernel, 0, count);
    return;
  }
  const int chunk = Kernel::grain * max(1, count / (Kernel::grain * threads * 32));
  const int chunks = (count + chunk - 1) / chunk;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (int k = 0; k < chunks; ++k) run_range(kernel, k * chunk, k * chunk + min(chunk, count - k * chunk));
}

template <class... Kernels>
const CpuLauncher* table_of(KernelList<Kernels...> /*list*/) {
  static constexpr CpuLauncher table[] = {&run<Kernels>...};
  return table;
}

}  // namespace

const CpuLauncher* THRONG_LAUNCHERS() { return table_of(AllKernels{}); }

}  // namespace throng
