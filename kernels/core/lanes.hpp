// The vocabulary of kernels, for one lane: `float`, `int` and `bool`. core/simd/simd.hpp gives SIMD batches
// the same words. A lane's result never depends on the other lanes: `any` may only skip work.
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
/// One bit a lane, the first lane in the lowest.
THRONG_FN unsigned bits_of(bool mask) { return mask ? 1 : 0; }
THRONG_FN float select(bool mask, float yes, float no) { return mask ? yes : no; }
THRONG_FN int select(bool mask, int yes, int no) { return mask ? yes : no; }

// Targets disagree on min(0, -0) and on NaN, so kernels let neither decide anything.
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

/// One lane of a batch, for the few things that have no wide form.
THRONG_FN int lane(int value, int /*which*/) { return value; }
THRONG_FN float lane(float value, int /*which*/) { return value; }

/// A narrow kernel may have an `prefetch_item`, which a CPU calls before an item if this many more follow.
constexpr int prefetch_distance = 8;

/// Asks a CPU for memory that will soon be read. A GPU runs other threads while one waits.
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
