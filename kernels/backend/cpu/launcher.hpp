// Runs a kernel over one chunk of items. This file is compiled once per instruction set. It uses no standard
// container or algorithm, because the linker could keep an AVX copy of their inline code for all callers.
#pragma once

#include "backend/launcher.hpp"
#include "core/lanes.hpp"

#ifdef THRONG_ARCH
#include "core/simd/gather.hpp"
#include "models/wall_search.cpu.hpp"
#include "navigation/steer.cpu.hpp"
#include "neighbors/sort.cpu.hpp"
#include "traffic/avoid_cars.cpu.hpp"
#include "traffic/watch_people.cpu.hpp"
#endif

namespace throng {
inline namespace THRONG_TARGET {

// The kernel is passed by value so that no store can alias it, and its members can stay in registers.
template <class Kernel>
__attribute__((noinline)) void run_range(Kernel kernel, int begin, int end) requires(!Kernel::simd) {
  for (int index = begin; index < end; ++index) {
    if constexpr (requires { prefetch_item(kernel, index); }) {
      if (index + prefetch_distance < end) prefetch_item(kernel, index);
    }
    apply<float>(kernel, index);
  }
}

#ifdef THRONG_ARCH
/// This lets the pass over agents near another rank's region skip most blocks.
THRONG_FN bool anyone_walks(const StepContext& context, Block block) {
  for (int first = block.begin; first < block.end; first += simd_width) {
    if (any(walking<SimdFloat>(context, first))) return true;
  }
  return false;
}

template <class Kernel>
THRONG_FN void run_block(const Kernel& kernel, Block block, BlockWallSearch& wall_search) {
  wall_search.finish(kernel.context);
  for (int first = block.begin; first < block.end; first += simd_width)
    apply<SimdFloat>(kernel, first, wall_search);
}

template <class Kernel>
__attribute__((noinline)) void run_range(Kernel kernel, int begin, int end) requires Kernel::simd {
  RangeBounds cursor{};
  if constexpr (requires { kernel.crowd; }) kernel.crowd.cursor = &cursor;
  if constexpr (requires { Kernel::needs_walls; }) {
    kernel.context.crowd.cursor = &cursor;
    BlockWallSearch wall_search;
    for (int first = begin; first < end; first += block_size) {
      const Block block{first, min(first + block_size, end)};
      if (!anyone_walks(kernel.context, block)) continue;
      wall_search.start(kernel.context, block);
      run_block(kernel, block, wall_search);
    }
  } else {
    for (int first = begin; first < end; first += simd_width) {
      if constexpr (std::is_same_v<Kernel, Steer>) prefetch_directions(kernel, first + 2 * simd_width, end);
      apply<SimdFloat>(kernel, first);
    }
  }
}
#endif

template <class Kernel>
void run_kernel(const Launch& launch) {
  run_range(*static_cast<const Kernel*>(launch.arguments), launch.begin, launch.count);
}

}  // namespace THRONG_TARGET
}  // namespace throng
