// Compiled once for each instruction set. It uses no standard container or algorithm, whose inline code the
// linker could hand to a processor that lacks these instructions.
#include "cpu/launchers.hpp"

#include "cpu/gather.hpp"
#include "launch/kernel_list.hpp"

namespace throng {
namespace {

template <class Kernel>
__attribute__((noinline)) void run_range(const Kernel& shared, int begin, int end) {
  const Kernel kernel = shared;  // a copy that no store can alias, so its members stay in registers
  if constexpr (Kernel::wide) {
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
