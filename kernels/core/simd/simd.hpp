// The operations of core/lanes.hpp for SIMD batches. THRONG_ARCH names the xsimd architecture.
#pragma once

#include <bit>
#include <xsimd/xsimd.hpp>

#include "core/lanes.hpp"

namespace throng {
inline namespace THRONG_TARGET {

using FloatBatch = xsimd::batch<float, THRONG_ARCH>;
using IntBatch = xsimd::batch<int, THRONG_ARCH>;
constexpr int simd_width = static_cast<int>(FloatBatch::size);

/// One mask type for comparisons of floats and of integers, where xsimd has two.
struct SimdMask {
  FloatBatch::batch_bool_type bits;

  friend THRONG_FN SimdMask operator&&(SimdMask a, SimdMask b) { return {a.bits & b.bits}; }
  friend THRONG_FN SimdMask operator||(SimdMask a, SimdMask b) { return {a.bits | b.bits}; }
  friend THRONG_FN SimdMask operator!(SimdMask a) { return {~a.bits}; }
};

// Scalars convert implicitly, so that a kernel reads the same for any width.
// NOLINTBEGIN(google-explicit-constructor,bugprone-macro-parentheses)
#define THRONG_ARITHMETIC(Type, op) \
  friend THRONG_FN Type operator op(Type a, Type b) { return Type(a.lanes op b.lanes); }
#define THRONG_COMPARISON(Type, op)                                          \
  friend THRONG_FN SimdMask operator op(Type a, Type b) {                    \
    return {std::bit_cast<FloatBatch::batch_bool_type>(a.lanes op b.lanes)}; \
  }

struct SimdFloat {
  FloatBatch lanes;

  SimdFloat() = default;
  THRONG_FN SimdFloat(float value) : lanes(value) {}
  THRONG_FN explicit SimdFloat(FloatBatch batch) : lanes(batch) {}

  THRONG_ARITHMETIC(SimdFloat, +)
  THRONG_ARITHMETIC(SimdFloat, -)
  THRONG_ARITHMETIC(SimdFloat, *)
  THRONG_ARITHMETIC(SimdFloat, /)
  THRONG_COMPARISON(SimdFloat, <)
  THRONG_COMPARISON(SimdFloat, <=)
  THRONG_COMPARISON(SimdFloat, >)
  THRONG_COMPARISON(SimdFloat, >=)
  friend THRONG_FN SimdFloat operator-(SimdFloat a) { return SimdFloat(a.lanes ^ FloatBatch(-0.0f)); }
};

struct SimdInt {
  IntBatch lanes;

  SimdInt() = default;
  THRONG_FN SimdInt(int value) : lanes(value) {}
  THRONG_FN explicit SimdInt(IntBatch batch) : lanes(batch) {}

  THRONG_ARITHMETIC(SimdInt, +)
  THRONG_ARITHMETIC(SimdInt, -)
  THRONG_ARITHMETIC(SimdInt, *)
  THRONG_ARITHMETIC(SimdInt, &)
  THRONG_ARITHMETIC(SimdInt, |)
  THRONG_ARITHMETIC(SimdInt, ^)
  THRONG_COMPARISON(SimdInt, <)
  THRONG_COMPARISON(SimdInt, >)
  THRONG_COMPARISON(SimdInt, ==)
  friend THRONG_FN SimdMask operator!=(SimdInt a, SimdInt b) { return !(a == b); }
  friend THRONG_FN SimdMask operator<=(SimdInt a, SimdInt b) { return !(a > b); }
  friend THRONG_FN SimdMask operator>=(SimdInt a, SimdInt b) { return !(a < b); }
  THRONG_ARITHMETIC(SimdInt, >>)
  friend THRONG_FN SimdInt operator<<(SimdInt a, int bits) { return SimdInt(a.lanes << bits); }
  friend THRONG_FN SimdInt operator>>(SimdInt a, int bits) { return SimdInt(a.lanes >> bits); }
};

#undef THRONG_ARITHMETIC
#undef THRONG_COMPARISON
// NOLINTEND(google-explicit-constructor,bugprone-macro-parentheses)

template <>
struct Lanes<SimdFloat> {
  using Int = SimdInt;
  using Mask = SimdMask;
  static constexpr int width = simd_width;
  static THRONG_FN SimdFloat load(const float* from) { return SimdFloat(FloatBatch::load_unaligned(from)); }
  static THRONG_FN SimdInt load(const int* from) { return SimdInt(IntBatch::load_unaligned(from)); }
  static THRONG_FN SimdInt count_from(int first) {
    static constexpr int numbers[max_lanes] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(numbers) + first;
  }
};

THRONG_FN void store(float* to, SimdFloat value) { value.lanes.store_unaligned(to); }
THRONG_FN void store(int* to, SimdInt value) { value.lanes.store_unaligned(to); }
THRONG_FN SimdFloat as_float(SimdInt bits) { return SimdFloat(std::bit_cast<FloatBatch>(bits.lanes)); }
THRONG_FN SimdInt as_int(SimdFloat value) { return SimdInt(std::bit_cast<IntBatch>(value.lanes)); }
THRONG_FN SimdFloat to_float(SimdInt a) { return SimdFloat(xsimd::to_float(a.lanes)); }
THRONG_FN SimdInt to_int(SimdFloat a) { return SimdInt(xsimd::to_int(a.lanes)); }

THRONG_FN bool any(SimdMask mask) { return xsimd::any(mask.bits); }
THRONG_FN SimdFloat select(SimdMask mask, SimdFloat yes, SimdFloat no) {
  return SimdFloat(xsimd::select(mask.bits, yes.lanes, no.lanes));
}
THRONG_FN SimdInt select(SimdMask mask, SimdInt yes, SimdInt no) {
  return as_int(select(mask, as_float(yes), as_float(no)));
}

THRONG_FN SimdFloat min(SimdFloat a, SimdFloat b) { return SimdFloat(xsimd::min(a.lanes, b.lanes)); }
THRONG_FN SimdFloat max(SimdFloat a, SimdFloat b) { return SimdFloat(xsimd::max(a.lanes, b.lanes)); }
THRONG_FN SimdInt min(SimdInt a, SimdInt b) { return SimdInt(xsimd::min(a.lanes, b.lanes)); }
THRONG_FN SimdInt max(SimdInt a, SimdInt b) { return SimdInt(xsimd::max(a.lanes, b.lanes)); }
THRONG_FN SimdFloat abs(SimdFloat a) { return as_float(as_int(a) & 0x7fffffff); }
THRONG_FN SimdFloat sqrt(SimdFloat a) { return SimdFloat(xsimd::sqrt(a.lanes)); }

THRONG_FN unsigned bits_of(SimdMask mask) {
#if defined(THRONG_AVX512)
  return static_cast<__mmask16>(mask.bits);
#elif defined(THRONG_AVX2)
  return _mm256_movemask_ps(mask.bits);
#elif defined(__SSE2__)
  return _mm_movemask_ps(mask.bits);
#else
  int flags[simd_width];
  store(flags, select(mask, SimdInt(1), SimdInt(0)));
  unsigned bits = 0;
  for (int k = 0; k < simd_width; ++k) bits |= flags[k] << k;
  return bits;
#endif
}

THRONG_FN int extract_lane(SimdInt value, int which) {
  int values[simd_width];
  store(values, value);
  return values[which];
}
THRONG_FN float extract_lane(SimdFloat value, int which) {
  return as_float(extract_lane(as_int(value), which));
}

}  // namespace THRONG_TARGET
}  // namespace throng
