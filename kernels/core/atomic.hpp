// Integer atomics. Integer sums and minima do not depend on the order of threads.
#pragma once

#include <cassert>
#include <cstdint>

#include "core/lanes.hpp"

// The builtins write through their pointers, which the linter does not see.
// NOLINTBEGIN(readability-non-const-parameter)
namespace throng {
inline namespace THRONG_TARGET {

/// Returns the previous value. That depends on the order of threads, so it may only pick a slot in an
/// unordered list.
THRONG_FN int atomic_add(int* to, int amount) {
#ifdef __CUDA_ARCH__
  return atomicAdd(to, amount);
#else
  return __atomic_fetch_add(to, amount, __ATOMIC_RELAXED);
#endif
}

THRONG_FN void atomic_add(std::int64_t* to, std::int64_t amount) {
#ifdef __CUDA_ARCH__
  atomicAdd(reinterpret_cast<unsigned long long*>(to), static_cast<unsigned long long>(amount));
#else
  __atomic_fetch_add(to, amount, __ATOMIC_RELAXED);
#endif
}

/// Returns the previous value, so it too may only build an unordered list.
THRONG_FN int atomic_exchange(int* to, int value) {
#ifdef __CUDA_ARCH__
  return atomicExch(to, value);
#else
  return __atomic_exchange_n(to, value, __ATOMIC_RELAXED);
#endif
}

/// Writes `value` if the word is zero, and returns what it holds afterwards.
THRONG_FN std::int64_t atomic_set_if_zero(std::int64_t* to, std::int64_t value) {
#ifdef __CUDA_ARCH__
  const auto seen = static_cast<std::int64_t>(
      atomicCAS(reinterpret_cast<unsigned long long*>(to), 0, static_cast<unsigned long long>(value)));
#else
  std::int64_t seen = 0;
  __atomic_compare_exchange_n(to, &seen, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
#endif
  return seen == 0 ? value : seen;
}

/// Reads a word that other threads may be writing.
THRONG_FN std::int64_t atomic_load(const std::int64_t* from) {
#ifdef __CUDA_ARCH__
  return *static_cast<const volatile std::int64_t*>(from);
#else
  return __atomic_load_n(from, __ATOMIC_RELAXED);
#endif
}

/// Returns the lowest lane that is set. The mask must not be empty.
template <class F>
THRONG_FN int first_lane(Mask<F> mask) {
  assert(any(mask));
  if constexpr (Lanes<F>::width == 1)
    return 0;
  else
    return __builtin_ctz(bits_of(mask));
}

template <class F, class Visit>
THRONG_FN void for_each_lane(Mask<F> mask, Visit visit) {
  if constexpr (Lanes<F>::width == 1) {
    if (mask) visit(0);
  } else {
    for (unsigned bits = bits_of(mask); bits != 0; bits &= bits - 1) visit(__builtin_ctz(bits));
  }
}

/// Appends the indices of the lanes in `mask` to an unordered list.
template <class F>
THRONG_FN void append_lanes(Mask<F> mask, int first, int* list, int* count) {
  for_each_lane<F>(mask, [=](int which) { list[atomic_add(count, 1)] = first + which; });
}

template <class T>
THRONG_FN void atomic_min(T* to, T value) {
#ifdef __CUDA_ARCH__
  if constexpr (sizeof(T) == 8) {
    atomicMin(reinterpret_cast<long long*>(to), static_cast<long long>(value));
  } else {
    atomicMin(to, value);
  }
#else
  T seen = __atomic_load_n(to, __ATOMIC_RELAXED);
  while (value < seen &&
         !__atomic_compare_exchange_n(to, &seen, value, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
  }
#endif
}

}  // namespace THRONG_TARGET
}  // namespace throng
// NOLINTEND(readability-non-const-parameter)
