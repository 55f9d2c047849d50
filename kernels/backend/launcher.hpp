// How the host finds a kernel's code without compiling it. Each file in wide/ and narrow/ lists some
// kernels and is compiled once for each target; a kernel that no file lists fails to link.
#pragma once

namespace throng {

enum class Target { baseline, avx2, avx512, emulated, cuda };

struct Launch;
using Launcher = void (*)(const Launch&);

struct Launch {
  Launcher launcher;
  const void* arguments;  ///< The kernel.
  int bytes;              ///< Its size.
  int grain;
  const int* limit;  ///< The kernel's own, or null.
  int count;
  int begin = 0;            ///< For a CPU only: the first item of one thread's share.
  void* context = nullptr;  ///< The back end's own.
  /// For a device only: above zero, this many kernels and their counts lie in the device's memory, and run
  /// as one launch. `count` is then the highest of them.
  int batch = 0;
  const int* counts = nullptr;
  const char* name = "";
};

template <class Kernel, Target target>
void launch_kernel(const Launch& launch);

/// A kernel with a member `limit` runs on no more items than that counter, in the back end's memory, says.
template <class Kernel>
concept Limited = requires(Kernel kernel) {
  *kernel.limit;
};

/// Null for a target that this build lacks. Narrow kernels gain nothing from wider instructions.
template <class Kernel>
Launcher launcher_of(Target target) {
  if (target == Target::emulated) return &launch_kernel<Kernel, Target::emulated>;
#ifdef THRONG_HAS_CUDA
  if (target == Target::cuda) return &launch_kernel<Kernel, Target::cuda>;
#endif
#ifdef __x86_64__
  if constexpr (Kernel::simd) {
#ifndef THRONG_NO_AVX2
    if (target == Target::avx2) return &launch_kernel<Kernel, Target::avx2>;
#endif
#ifndef THRONG_NO_AVX512
    if (target == Target::avx512) return &launch_kernel<Kernel, Target::avx512>;
#endif
  }
#endif
  return target == Target::cuda ? nullptr : &launch_kernel<Kernel, Target::baseline>;
}

/// The kernel must outlive the result.
template <class Kernel>
Launch launch_of(const Kernel& kernel, Target target, int count) {
  Launch launch{launcher_of<Kernel>(target), &kernel, sizeof kernel, Kernel::grain, nullptr, count};
  launch.name = Kernel::name;
  if constexpr (Limited<Kernel>) launch.limit = kernel.limit;
  return launch;
}

}  // namespace throng

/// Compiles a kernel for the current target, whose launcher must have been included.
#define THRONG_KERNEL(...)                                                             \
  template <>                                                                          \
  void throng::launch_kernel<throng::__VA_ARGS__, throng::Target::THRONG_TARGET_NAME>( \
      const Launch& launch) {                                                          \
    run_kernel<throng::__VA_ARGS__>(launch);                                           \
  }
