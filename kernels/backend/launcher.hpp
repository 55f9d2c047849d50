// Type-erased kernel launches, which let host code call a kernel without compiling it. Each *.simd.cpp and
// *.scalar.cpp file instantiates some kernels and is compiled once per target. Other kernels fail to link.
#pragma once

#include "core/target.hpp"

namespace throng {

enum class Target { baseline, avx2, avx512, emulated, cuda };

/// Whether this build has kernels for the target. CMake defines the macros.
constexpr bool is_built([[maybe_unused]] Target target) {
#ifdef THRONG_NO_BASELINE
  if (target == Target::baseline) return false;
#endif
#if defined(THRONG_NO_AVX2) || !defined(__x86_64__)
  if (target == Target::avx2) return false;
#endif
#if defined(THRONG_NO_AVX512) || !defined(__x86_64__)
  if (target == Target::avx512) return false;
#endif
#ifdef THRONG_NO_EMULATED
  if (target == Target::emulated) return false;
#endif
#ifndef THRONG_HAS_CUDA
  if (target == Target::cuda) return false;
#endif
  return true;
}

struct Launch;
using Launcher = void (*)(const Launch&);

struct Launch {
  Launcher launcher;
  const void* arguments;  ///< The kernel's argument struct.
  int bytes;              ///< The size of that struct.
  int grain;              ///< The fewest items that a CPU thread takes at a time.
  const int* limit;       ///< The kernel's `limit` member, or null.
  int count;
  int begin = 0;            ///< On a CPU, the launcher runs the items from `begin` to `count`.
  void* context = nullptr;  ///< On a GPU, this is the stream.
  /// On a GPU, a positive `batch` merges that many launches into one. `arguments` and `counts` are then
  /// arrays in device memory, and `count` is the largest of the counts.
  int batch = 0;
  const int* counts = nullptr;
  const char* name = "";
};

template <class Kernel, Target target>
void launch_kernel(const Launch& launch);

/// A kernel's `limit` points to an item count in device memory, which saves the host from reading it back.
template <class Kernel>
concept Limited = requires(Kernel kernel) {
  *kernel.limit;
};

template <class Kernel, Target target>
Launcher launcher_if_built() {
  if constexpr (!is_built(target)) {
    return nullptr;
  } else if constexpr (Kernel::simd || target == Target::emulated || target == Target::cuda) {
    return &launch_kernel<Kernel, target>;
  } else {
    // Scalar kernels gain nothing from wider instructions, so all instruction sets share one copy.
    return &launch_kernel<Kernel, Target::baseline>;
  }
}

/// Returns null for a target that this build lacks.
template <class Kernel>
Launcher launcher_of(Target target) {
  if (target == Target::cuda) return launcher_if_built<Kernel, Target::cuda>();
  if (target == Target::emulated) return launcher_if_built<Kernel, Target::emulated>();
  if (target == Target::avx512) return launcher_if_built<Kernel, Target::avx512>();
  if (target == Target::avx2) return launcher_if_built<Kernel, Target::avx2>();
  return launcher_if_built<Kernel, Target::baseline>();
}

/// The kernel must outlive the result.
template <class Kernel>
Launch launch_of(const Kernel& kernel, Target target, int count) {
  Launch launch{.launcher = launcher_of<Kernel>(target),
                .arguments = &kernel,
                .bytes = sizeof kernel,
                .grain = grain_of<Kernel>(),
                .limit = nullptr,
                .count = count,
                .name = Kernel::name};
  if constexpr (Limited<Kernel>) launch.limit = kernel.limit;
  return launch;
}

}  // namespace throng

/// Instantiates a kernel for the current target. The file must include THRONG_LAUNCHER first.
#define THRONG_KERNEL(...)                                                             \
  template <>                                                                          \
  void throng::launch_kernel<throng::__VA_ARGS__, throng::Target::THRONG_TARGET_NAME>( \
      const Launch& launch) {                                                          \
    run_kernel<throng::__VA_ARGS__>(launch);                                           \
  }
