// A launch on a GPU. The context is its stream.
#pragma once

#include <cuda_runtime.h>

#include "core/target.hpp"

namespace throng {
inline namespace THRONG_TARGET {

constexpr int block_threads = 128;

template <class Work>
__global__ void __launch_bounds__(block_threads, 1)
    run_threads(const __grid_constant__ Work work, int count) {
  const int index = static_cast<int>(blockIdx.x * block_threads + threadIdx.x);
  if (index < count) work(index);
}

template <class Work>
void start_threads(void* context, const Work& work, int count) {
  const int blocks = (count + block_threads - 1) / block_threads;
  run_threads<<<blocks, block_threads, 0, static_cast<cudaStream_t>(context)>>>(work, count);
}

}  // namespace THRONG_TARGET
}  // namespace throng
