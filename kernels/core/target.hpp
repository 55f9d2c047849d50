// Kernels are compiled once for each target: each instruction set, CUDA, the emulator and plain host code.
// Every function is in a namespace named after the target, or the linker would merge copies from different
// targets.
#pragma once

#ifndef THRONG_TARGET
#define THRONG_TARGET host
#endif

#ifdef __CUDACC__
#define THRONG_FN __host__ __device__ __forceinline__
#define THRONG_OUTLINE __host__ __device__ __forceinline__
#define THRONG_UNROLL _Pragma("unroll")
#else
#if defined(__OPTIMIZE__) && !defined(THRONG_NO_FORCED_INLINE)
#define THRONG_FN __attribute__((always_inline)) inline
#else
#define THRONG_FN inline
#endif
/// Marks large or rarely called functions, where inlining on a CPU only costs build time and instruction
/// cache.
#define THRONG_OUTLINE inline
#define THRONG_UNROLL _Pragma("GCC unroll 32")
#endif

namespace throng {

/// The widest batch of any target. Columns are padded to it, so that a batch never reads past the end.
constexpr int max_lanes = 16;

// A kernel is a struct of arguments, and `apply<F>(arguments, first)` is its body. The struct also states:
// - `name`, its row in `--profile`. These names are public, so some differ from their struct's;
// - `simd`, true if a call handles as many items as F has lanes, and false if it handles one on every target,
//   which suits branchy or rare work;
// - optionally `grain`, the number of items that are worth giving to a CPU thread.
template <class Kernel>
constexpr int grain_of() {
  if constexpr (requires { Kernel::grain; }) return Kernel::grain;
  return Kernel::simd ? 1024 : 2048;
}

}  // namespace throng
