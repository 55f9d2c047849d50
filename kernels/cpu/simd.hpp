// The vocabulary of core/lanes.hpp for SIMD batches. THRONG_ARCH names the xsimd architecture.
#pragma once

#include <bit>
#include <xsimd/xsimd.hpp>

#include "core/lanes.hpp"

namespace throng {
inline namespace THRONG_TARGET {

using FloatBatch = xsimd::batch<float, THRONG_ARCH>;
using IntBatch = xsimd::batch<int, THRONG_ARCH>;
constexpr int batch_width = static_cast<int>(FloatBatch::size);

/// One mask type for comparisons of both kinds, which xsimd keeps apart.
struct WideMask {
  FloatBatch::batch_bool_type bits;

  friend THRONG_FN WideMask operator&&(WideMask a, WideMask b) { return {a.bits & b.bits}; }
  friend THRONG_FN WideMask operator||(WideMask a, WideMask b) { return {a.bits | b.bits}; }
  friend THRONG_FN WideMask operator!(WideMask a) { return {~a.bits}; }
};

// Scalars convert implicitly, so that a kernel reads the same for any width.
// NOLINTBEGIN(google-explicit-constructor,bugprone-macro-parentheses)
#define THRONG_ARITHMETIC(Type, op) \
  friend THRONG_FN Type operator op(Type a, Type b) { return Type(a.lanes op b.lanes); }
#define THRONG_COMPARISON(Type, op)                                          \
  friend THRONG_FN WideMask operator op(Type a, Type b) {                    \
    return {std::bit_cast<FloatBatch::batch_bool_type>(a.lanes op b.lanes)}; \
  }

struct WideFloat {
  FloatBatch lanes;

  WideFloat() = default;
  THRONG_FN WideFloat(float value) : lanes(value) {}
  THRONG_FN explicit WideFloat(FloatBatch batch) : lanes(batch) {}

  THRONG_ARITHMETIC(WideFloat, +)
  THRONG_ARITHMETIC(WideFloat, -)
  THRONG_ARITHMETIC(WideFloat, *)
  THRONG_ARITHMETIC(WideFloat, /)
  THRONG_COMPARISON(WideFloat, <)
  THRONG_COMPARISON(WideFloat, <=)
  THRONG_COMPARISON(WideFloat, >)
  THRONG_COMPARISON(WideFloat, >=)
  friend THRONG_FN WideFloat operator-(WideFloat a) { return WideFloat(a.lanes ^ FloatBatch(-0.0f)); }
};

struct WideInt {
  IntBatch lanes;

  WideInt() = default;
  THRONG_FN WideInt(int value) : lanes(value) {}
  THRONG_FN explicit WideInt(IntBatch batch) : lanes(batch) {}

  THRONG_ARITHMETIC(WideInt, +)
  THRONG_ARITHMETIC(WideInt, -)
  THRONG_ARITHMETIC(WideInt, *)
  THRONG_ARITHMETIC(WideInt, &)
  THRONG_ARITHMETIC(WideInt, |)
  THRONG_ARITHMETIC(WideInt, ^)
  THRONG_COMPARISON(WideInt, <)
  THRONG_COMPARISON(WideInt, >)
  THRONG_COMPARISON(WideInt, ==)
  friend THRONG_FN WideMask operator!=(WideInt a, WideInt b) { return !(a == b); }
  friend THRONG_FN WideMask operator<=(WideInt a, WideInt b) { return !(a > b); }
  friend THRONG_FN WideMask operator>=(WideInt a, WideInt b) { return !(a < b); }
  THRONG_ARITHMETIC(WideInt, >>)
  friend THRONG_FN WideInt operator<<(WideInt a, int bits) { return WideInt(a.lanes << bits); }
  friend THRONG_FN WideInt operator>>(WideInt a, int bits) { return WideInt(a.lanes >> bits); }
};

#undef THRONG_ARITHMETIC
#undef THRONG_COMPARISON
// NOLINTEND(google-explicit-constructor,bugprone-macro-parentheses)

template <>
struct Lanes<WideFloat> {
  using Int = WideInt;
  using Mask = WideMask;
  static constexpr int width = batch_width;
  static THRONG_FN WideFloat load(const float* from) { return WideFloat(FloatBatch::load_unaligned(from)); }
  static THRONG_FN WideInt load(const int* from) { return WideInt(IntBatch::load_unaligned(from)); }
  static THRONG_FN WideInt count_from(int first) {
    static constexpr int numbers[max_lanes] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(numbers) + first;
  }
};

THRONG_FN void store(float* to, WideFloat value) { value.lanes.store_unaligned(to); }
THRONG_FN void store(int* to, WideInt value) { value.lanes.store_unaligned(to); }
THRONG_FN WideFloat as_float(WideInt bits) { return WideFloat(std::bit_cast<FloatBatch>(bits.lanes)); }
THRONG_FN WideInt as_int(WideFloat value) { return WideInt(std::bit_cast<IntBatch>(value.lanes)); }
THRONG_FN WideFloat to_float(WideInt a) { return WideFloat(xsimd::to_float(a.lanes)); }
THRONG_FN WideInt to_int(WideFloat a) { return WideInt(xsimd::to_int(a.lanes)); }

THRONG_FN bool any(WideMask mask) { return xsimd::any(mask.bits); }
THRONG_FN WideFloat select(WideMask mask, WideFloat yes, WideFloat no) {
  return WideFloat(xsimd::select(mask.bits, yes.lanes, no.lanes));
}
THRONG_FN WideInt select(WideMask mask, WideInt yes, WideInt no) {
  return as_int(select(mask, as_float(yes), as_float(no)));
}

THRONG_FN WideFloat min(WideFloat a, WideFloat b) { return WideFloat(xsimd::min(a.lanes, b.lanes)); }
THRONG_FN WideFloat max(WideFloat a, WideFloat b) { return WideFloat(xsimd::max(a.lanes, b.lanes)); }
THRONG_FN WideInt min(WideInt a, WideInt b) { return WideInt(xsimd::min(a.lanes, b.lanes)); }
THRONG_FN WideInt max(WideInt a, WideInt b) { return WideInt(xsimd::max(a.lanes, b.lanes)); }
THRONG_FN WideFloat abs(WideFloat a) { return as_float(as_int(a) & 0x7fffffff); }
THRONG_FN WideFloat sqrt(WideFloat a) { return WideFloat(xsimd::sqrt(a.lanes)); }

THRONG_FN unsigned bits_of(WideMask mask) {
#if defined(THRONG_AVX512)
  return static_cast<__mmask16>(mask.bits);
#elif defined(THRONG_AVX2)
  return _mm256_movemask_ps(mask.bits);
#elif defined(__SSE2__)
  return _mm_movemask_ps(mask.bits);
#else
  int flags[batch_width];
  store(flags, select(mask, WideInt(1), WideInt(0)));
  unsigned bits = 0;
  for (int k = 0; k < batch_width; ++k) bits |= flags[k] << k;
  return bits;
#endif
}

THRONG_FN int lane(WideInt value, int which) {
  int values[batch_width];
  store(values, value);
  return values[which];
}
THRONG_FN float lane(WideFloat value, int which) { return as_float(lane(as_int(value), which)); }

}  // namespace THRONG_TARGET
}  // namespace throng
