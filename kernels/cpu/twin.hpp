// Two SIMD batches as one. Where work waits for its own results, or branches by chance, the two hide each
// other's latency and share the branches that go wrong.
#pragma once

#include "cpu/gather.hpp"

namespace throng {
inline namespace THRONG_TARGET {

struct TwinMask {
  WideMask low, high;

  friend THRONG_FN TwinMask operator&&(TwinMask a, TwinMask b) { return {a.low && b.low, a.high && b.high}; }
  friend THRONG_FN TwinMask operator||(TwinMask a, TwinMask b) { return {a.low || b.low, a.high || b.high}; }
  friend THRONG_FN TwinMask operator!(TwinMask a) { return {!a.low, !a.high}; }
};

// NOLINTBEGIN(google-explicit-constructor,bugprone-macro-parentheses)
#define THRONG_BOTH(Result, op) \
  friend THRONG_FN Result operator op(Twin a, Twin b) { return {a.low op b.low, a.high op b.high}; }

template <class Half, class Scalar>
struct Twin {
  Half low, high;

  Twin() = default;
  THRONG_FN Twin(Scalar value) : low(value), high(value) {}
  THRONG_FN Twin(Half first, Half second) : low(first), high(second) {}

  THRONG_BOTH(Twin, +)
  THRONG_BOTH(Twin, -)
  THRONG_BOTH(Twin, *)
  THRONG_BOTH(Twin, /)
  THRONG_BOTH(Twin, &)
  THRONG_BOTH(Twin, |)
  THRONG_BOTH(Twin, ^)
  THRONG_BOTH(Twin, >>)
  THRONG_BOTH(TwinMask, <)
  THRONG_BOTH(TwinMask, <=)
  THRONG_BOTH(TwinMask, >)
  THRONG_BOTH(TwinMask, >=)
  THRONG_BOTH(TwinMask, ==)
  THRONG_BOTH(TwinMask, !=)
  friend THRONG_FN Twin operator-(Twin a) { return {-a.low, -a.high}; }
  friend THRONG_FN Twin operator<<(Twin a, int bits) { return {a.low << bits, a.high << bits}; }
  friend THRONG_FN Twin operator>>(Twin a, int bits) { return {a.low >> bits, a.high >> bits}; }
  friend THRONG_FN Twin min(Twin a, Twin b) { return {min(a.low, b.low), min(a.high, b.high)}; }
  friend THRONG_FN Twin max(Twin a, Twin b) { return {max(a.low, b.low), max(a.high, b.high)}; }
  friend THRONG_FN Twin select(TwinMask mask, Twin yes, Twin no) {
    return {select(mask.low, yes.low, no.low), select(mask.high, yes.high, no.high)};
  }
  friend THRONG_FN void store(Scalar* to, Twin value) {
    store(to, value.low);
    store(to + batch_width, value.high);
  }
};

#undef THRONG_BOTH
// NOLINTEND(google-explicit-constructor,bugprone-macro-parentheses)

using TwinFloat = Twin<WideFloat, float>;
using TwinInt = Twin<WideInt, int>;

template <>
struct Lanes<TwinFloat> {
  using Int = TwinInt;
  using Mask = TwinMask;
  using Half = Lanes<WideFloat>;
  static constexpr int width = 2 * batch_width;
  static THRONG_FN TwinFloat load(const float* from) {
    return {Half::load(from), Half::load(from + batch_width)};
  }
  static THRONG_FN TwinInt load(const int* from) {
    return {Half::load(from), Half::load(from + batch_width)};
  }
  static THRONG_FN TwinInt count_from(int first) {
    return {Half::count_from(first), Half::count_from(first + batch_width)};
  }
};

THRONG_FN bool any(TwinMask mask) { return any(mask.low || mask.high); }
THRONG_FN TwinFloat as_float(TwinInt a) { return {as_float(a.low), as_float(a.high)}; }
THRONG_FN TwinInt as_int(TwinFloat a) { return {as_int(a.low), as_int(a.high)}; }
THRONG_FN TwinFloat to_float(TwinInt a) { return {to_float(a.low), to_float(a.high)}; }
THRONG_FN TwinInt to_int(TwinFloat a) { return {to_int(a.low), to_int(a.high)}; }
THRONG_FN TwinFloat abs(TwinFloat a) { return {abs(a.low), abs(a.high)}; }
THRONG_FN TwinFloat sqrt(TwinFloat a) { return {sqrt(a.low), sqrt(a.high)}; }
THRONG_FN TwinFloat gather(const float* from, TwinInt index) {
  return {gather(from, index.low), gather(from, index.high)};
}
THRONG_FN TwinInt gather(const int* from, TwinInt index) {
  return {gather(from, index.low), gather(from, index.high)};
}

THRONG_FN void gather4(const int* from, TwinInt index, TwinInt (&words)[4]) {
  WideInt low[4];
  WideInt high[4];
  gather4(from, index.low, low);
  gather4(from, index.high, high);
  THRONG_UNROLL
  for (int k = 0; k < 4; ++k) words[k] = {low[k], high[k]};
}

}  // namespace THRONG_TARGET
}  // namespace throng
