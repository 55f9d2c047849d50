// Two SIMD batches that act as one of twice the width. In code with long dependency chains or unpredictable
// branches, the two hide each other's latency and share the cost of each misprediction.
#pragma once

#include "core/simd/gather.hpp"

namespace throng {
inline namespace THRONG_TARGET {

struct PairMask {
  SimdMask low, high;

  friend THRONG_FN PairMask operator&&(PairMask a, PairMask b) { return {a.low && b.low, a.high && b.high}; }
  friend THRONG_FN PairMask operator||(PairMask a, PairMask b) { return {a.low || b.low, a.high || b.high}; }
  friend THRONG_FN PairMask operator!(PairMask a) { return {!a.low, !a.high}; }
};

// NOLINTBEGIN(google-explicit-constructor,bugprone-macro-parentheses)
#define THRONG_BOTH(Result, op) \
  friend THRONG_FN Result operator op(SimdPair a, SimdPair b) { return {a.low op b.low, a.high op b.high}; }

template <class Half, class Scalar>
struct SimdPair {
  Half low, high;

  SimdPair() = default;
  THRONG_FN SimdPair(Scalar value) : low(value), high(value) {}
  THRONG_FN SimdPair(Half first, Half second) : low(first), high(second) {}

  THRONG_BOTH(SimdPair, +)
  THRONG_BOTH(SimdPair, -)
  THRONG_BOTH(SimdPair, *)
  THRONG_BOTH(SimdPair, /)
  THRONG_BOTH(SimdPair, &)
  THRONG_BOTH(SimdPair, |)
  THRONG_BOTH(SimdPair, ^)
  THRONG_BOTH(SimdPair, >>)
  THRONG_BOTH(PairMask, <)
  THRONG_BOTH(PairMask, <=)
  THRONG_BOTH(PairMask, >)
  THRONG_BOTH(PairMask, >=)
  THRONG_BOTH(PairMask, ==)
  THRONG_BOTH(PairMask, !=)
  friend THRONG_FN SimdPair operator-(SimdPair a) { return {-a.low, -a.high}; }
  friend THRONG_FN SimdPair operator<<(SimdPair a, int bits) { return {a.low << bits, a.high << bits}; }
  friend THRONG_FN SimdPair operator>>(SimdPair a, int bits) { return {a.low >> bits, a.high >> bits}; }
  friend THRONG_FN SimdPair min(SimdPair a, SimdPair b) { return {min(a.low, b.low), min(a.high, b.high)}; }
  friend THRONG_FN SimdPair max(SimdPair a, SimdPair b) { return {max(a.low, b.low), max(a.high, b.high)}; }
  friend THRONG_FN SimdPair select(PairMask mask, SimdPair yes, SimdPair no) {
    return {select(mask.low, yes.low, no.low), select(mask.high, yes.high, no.high)};
  }
  friend THRONG_FN void store(Scalar* to, SimdPair value) {
    store(to, value.low);
    store(to + simd_width, value.high);
  }
};

#undef THRONG_BOTH
// NOLINTEND(google-explicit-constructor,bugprone-macro-parentheses)

using PairFloat = SimdPair<SimdFloat, float>;
using PairInt = SimdPair<SimdInt, int>;

template <>
struct Lanes<PairFloat> {
  using Int = PairInt;
  using Mask = PairMask;
  using Half = Lanes<SimdFloat>;
  static constexpr int width = 2 * simd_width;
  static THRONG_FN PairFloat load(const float* from) {
    return {Half::load(from), Half::load(from + simd_width)};
  }
  static THRONG_FN PairInt load(const int* from) { return {Half::load(from), Half::load(from + simd_width)}; }
  static THRONG_FN PairInt count_from(int first) {
    return {Half::count_from(first), Half::count_from(first + simd_width)};
  }
};

THRONG_FN bool any(PairMask mask) { return any(mask.low || mask.high); }
THRONG_FN PairFloat as_float(PairInt a) { return {as_float(a.low), as_float(a.high)}; }
THRONG_FN PairInt as_int(PairFloat a) { return {as_int(a.low), as_int(a.high)}; }
THRONG_FN PairFloat to_float(PairInt a) { return {to_float(a.low), to_float(a.high)}; }
THRONG_FN PairInt to_int(PairFloat a) { return {to_int(a.low), to_int(a.high)}; }
THRONG_FN PairFloat abs(PairFloat a) { return {abs(a.low), abs(a.high)}; }
THRONG_FN PairFloat sqrt(PairFloat a) { return {sqrt(a.low), sqrt(a.high)}; }
THRONG_FN PairFloat gather(const float* from, PairInt index) {
  return {gather(from, index.low), gather(from, index.high)};
}
THRONG_FN PairInt gather(const int* from, PairInt index) {
  return {gather(from, index.low), gather(from, index.high)};
}

THRONG_FN void gather4(const int* from, PairInt index, PairInt (&words)[4]) {
  SimdInt low[4];
  SimdInt high[4];
  gather4(from, index.low, low);
  gather4(from, index.high, high);
  THRONG_UNROLL
  for (int k = 0; k < 4; ++k) words[k] = {low[k], high[k]};
}

}  // namespace THRONG_TARGET
}  // namespace throng
