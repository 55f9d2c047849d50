// Launches a one-dimensional grid with a thread per item. The context is the CUDA stream.
#pragma once

#include <cuda_runtime.h>

#include "core/target.hpp"

namespace throng {
inline namespace THRONG_TARGET {

constexpr int block_threads = 128;

template <class Work>
__global__ void __launch_bounds__(block_threads, 1)
    grid_kernel(const __grid_constant__ Work work, int count) {
  const int index = static_cast<int>(blockIdx.x * block_threads + threadIdx.x);
  if (index < count) work(index);
}

template <class Work>
void launch_grid(void* context, const Work& work, int count) {
  const int blocks = (count + block_threads - 1) / block_threads;
  grid_kernel<<<blocks, block_threads, 0, static_cast<cudaStream_t>(context)>>>(work, count);
}

}  // namespace THRONG_TARGET
}  // namespace throng
