// Runs a kernel with a thread per item. Under nvcc that is on a GPU, and otherwise on the emulated one.
#pragma once

#include "backend/launcher.hpp"
#include "core/lanes.hpp"

#ifdef __CUDACC__
#include "backend/gpu/cuda_launch.cuh"
#else
#include "backend/gpu/emulated_launch.hpp"
#endif

namespace throng {
inline namespace THRONG_TARGET {

/// The body of one GPU thread.
template <class Kernel>
struct Thread {
  Kernel kernel;

  THRONG_FN void operator()(int index) const {
    if constexpr (Limited<Kernel>) {
      if (index >= *kernel.limit) return;
    }
    apply<float>(kernel, index);
  }
};

/// The body of one thread in a batch of small launches that are merged into one grid.
template <class Kernel>
struct BatchThread {
  const Thread<Kernel>* members;
  const int* counts;
  int stride;  ///< Threads per member, rounded up to whole warps so that no warp spans two members.

  THRONG_FN void operator()(int index) const {
    const int member = index / stride;
    if (index - member * stride < counts[member]) members[member](index - member * stride);
  }
};

template <class Kernel>
void run_kernel(const Launch& launch) {
  const auto* threads = static_cast<const Thread<Kernel>*>(launch.arguments);
  if (launch.batch == 0) return launch_grid(launch.context, *threads, launch.count);
  const int stride = (launch.count + 31) / 32 * 32;
  launch_grid(launch.context, BatchThread<Kernel>{threads, launch.counts, stride}, launch.batch * stride);
}

}  // namespace THRONG_TARGET
}  // namespace throng
