// Runs a kernel on one thread's share of the items. It is compiled once for each instruction set, and uses no
// standard container or algorithm, whose inline code the linker could hand to a processor that lacks them.
#pragma once

#include "core/lanes.hpp"
#include "launch/launcher.hpp"

#ifdef THRONG_ARCH
#include "cpu/berth.hpp"
#include "cpu/gather.hpp"
#include "cpu/mingling.hpp"
#include "cpu/prefetch.hpp"
#include "cpu/regroup.hpp"
#include "cpu/reorder.hpp"
#endif

namespace throng {
inline namespace THRONG_TARGET {

// Each range has its own copy of the kernel, which no store can alias, so its members stay in registers.
template <class Kernel>
__attribute__((noinline)) void run_range(Kernel kernel, int begin, int end) requires(!Kernel::wide) {
  for (int index = begin; index < end; ++index) {
    if constexpr (requires { ask_ahead(kernel, index); }) {
      if (index + most_ahead < end) ask_ahead(kernel, index);
    }
    apply<float>(kernel, index);
  }
}

#ifdef THRONG_ARCH
/// In the pass for those near another rank, most blocks have nobody.
THRONG_FN bool anyone_walks(const Scene& scene, Block block) {
  for (int first = block.begin; first < block.end; first += batch_width) {
    if (any(walking<WideFloat>(scene, first))) return true;
  }
  return false;
}

template <class Kernel>
THRONG_FN void run_block(const Kernel& kernel, Block block, WallScout& scout) {
  scout.finish(kernel.scene);
  for (int first = block.begin; first < block.end; first += batch_width)
    apply<WideFloat>(kernel, first, scout);
}

template <class Kernel>
__attribute__((noinline)) void run_range(Kernel kernel, int begin, int end) requires Kernel::wide {
  Bounds cursor{};
  if constexpr (requires { kernel.crowd; }) kernel.crowd.cursor = &cursor;
  if constexpr (requires { Kernel::senses_walls; }) {
    kernel.scene.crowd.cursor = &cursor;
    WallScout scout;
    for (int first = begin; first < end; first += block_size) {
      const Block block{first, min(first + block_size, end)};
      if (!anyone_walks(kernel.scene, block)) continue;
      scout.start(kernel.scene, block);
      run_block(kernel, block, scout);
    }
  } else {
    for (int first = begin; first < end; first += batch_width) {
      if constexpr (std::is_same_v<Kernel, Steer>) prefetch_pages(kernel, first + 2 * batch_width, end);
      apply<WideFloat>(kernel, first);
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
