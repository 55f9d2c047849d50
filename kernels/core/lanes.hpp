// The operations that kernels are written in, for a single lane: `float`, `int` and `bool`.
// core/simd/simd.hpp overloads them for SIMD batches. A lane's result must never depend on the other lanes,
// so `any` may only be used to skip work.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

#include "core/target.hpp"

namespace throng {
inline namespace THRONG_TARGET {

template <class F>
struct Lanes;

template <>
struct Lanes<float> {
  using Int = int;
  using Mask = bool;
  static constexpr int width = 1;
  static THRONG_FN float load(const float* from) { return *from; }
  static THRONG_FN int load(const int* from) { return *from; }
  static THRONG_FN int count_from(int first) { return first; }
};

template <class F>
using Int = typename Lanes<F>::Int;
template <class F>
using Mask = typename Lanes<F>::Mask;

template <class F, class T>
THRONG_FN auto load(const T* from) {
  return Lanes<F>::load(from);
}

THRONG_FN void store(float* to, float value) { *to = value; }
THRONG_FN void store(int* to, int value) { *to = value; }
THRONG_FN float gather(const float* from, int index) { return from[index]; }
THRONG_FN int gather(const int* from, int index) { return from[index]; }

/// Reads the four words from `from[index]` on.
THRONG_FN void gather4(const int* from, int index, int (&words)[4]) {
  for (int k = 0; k < 4; ++k) words[k] = from[index + k];
}

THRONG_FN bool any(bool mask) { return mask; }
/// Returns one bit for each lane, with the first lane in the lowest, like a warp's ballot.
THRONG_FN unsigned bits_of(bool mask) { return mask ? 1 : 0; }
THRONG_FN float select(bool mask, float yes, float no) { return mask ? yes : no; }
THRONG_FN int select(bool mask, int yes, int no) { return mask ? yes : no; }

// Targets disagree on min(0, -0) and on NaN, so no result of a kernel may depend on either.
THRONG_FN float min(float a, float b) { return a < b ? a : b; }
THRONG_FN float max(float a, float b) { return a > b ? a : b; }
THRONG_FN int min(int a, int b) { return a < b ? a : b; }
THRONG_FN int max(int a, int b) { return a > b ? a : b; }
THRONG_FN float abs(float a) { return ::fabsf(a); }
THRONG_FN float sqrt(float a) { return ::sqrtf(a); }

THRONG_FN float to_float(int a) { return static_cast<float>(a); }
/// Rounds towards zero. The value must fit.
THRONG_FN int to_int(float a) { return static_cast<int>(a); }

THRONG_FN float as_float(int bits) {
  float value = 0;
  memcpy(&value, &bits, sizeof value);
  return value;
}
THRONG_FN int as_int(float value) {
  int bits = 0;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

/// Returns one lane of a batch, for the few operations that have no SIMD form.
THRONG_FN int extract_lane(int value, int /*which*/) { return value; }
THRONG_FN float extract_lane(float value, int /*which*/) { return value; }

/// A scalar kernel may define `prefetch_item`. A CPU calls it before each item that has at least this many
/// items after it.
constexpr int prefetch_distance = 8;

/// Prefetches an address on a CPU. It does nothing on a GPU, which hides latency by switching warps.
THRONG_FN void prefetch([[maybe_unused]] const void* address) {
#ifndef __CUDA_ARCH__
  __builtin_prefetch(address);
#endif
}

/// Stores only the lanes in `mask`. The batch must belong to the calling thread.
template <class F, class T, class V>
THRONG_FN void store_if(Mask<F> mask, T* to, V value) {
  store(to, select(mask, value, load<F>(to)));
}

}  // namespace THRONG_TARGET
}  // namespace throng
