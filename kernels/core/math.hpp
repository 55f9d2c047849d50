// Elementary functions from +, *, / and bit operations alone, so that every target gives the same bits.
#pragma once

#include "core/lanes.hpp"

namespace throng {
inline namespace THRONG_TARGET {

template <class F>
THRONG_FN F clamp(F value, F low, F high) {
  return min(max(value, low), high);
}

/// Clamps a value to [0, 1].
template <class F>
THRONG_FN F saturate(F value) {
  return clamp(value, F(0.0f), F(1.0f));
}

/// Rounds to the nearest integer, and halves away from zero.
template <class F>
THRONG_FN Int<F> round_to_int(F value) {
  return to_int(value + select(value < 0.0f, F(-0.5f), F(0.5f)));
}

/// Returns e^min(x, cap) with a relative error of 1e-4, for a cap up to 20. It costs half as much as `exp`,
/// and so suits the innermost loops.
template <class F>
THRONG_FN F exp_capped(F x, float cap) {
  const F octaves = clamp(x, F(-20.0f), F(cap)) * 1.44269504f + 127.0f;
  const Int<F> whole = to_int(octaves);
  const F r = octaves - to_float(whole);
  return (0.99992522f + r * (0.69583354f + r * (0.22606716f + r * 0.07802452f))) * as_float(whole << 23);
}

/// Returns e^x with a relative error of 3e-7. The argument is clamped to +-60, which keeps products normal
/// and finite.
template <class F>
THRONG_FN F exp(F x) {
  x = clamp(x, F(-60.0f), F(60.0f));
  const Int<F> octaves = round_to_int(x * 1.44269504f);
  const F whole = to_float(octaves);
  const F r = (x - whole * 0.693359375f) + whole * 2.12194440e-4f;  // Cody-Waite reduction by ln 2.
  const F tail = 1.0f / 24 + r * (1.0f / 120 + r * (1.0f / 720));
  const F series = 1.0f + r * (1.0f + r * (0.5f + r * (1.0f / 6 + r * tail)));
  return series * as_float((octaves + 127) << 23);
}

/// Returns the natural logarithm of a positive, normal number.
template <class F>
THRONG_FN F log(F x) {
  const Int<F> octaves = (as_int(x) - 0x3f3504f3) >> 23;  // This leaves a mantissa near 1.
  const F mantissa = as_float(as_int(x) - octaves * (1 << 23));
  const F s = (mantissa - 1.0f) / (mantissa + 1.0f);
  const F q = s * s;
  const F atanh = s * (1.0f + q * (1.0f / 3 + q * (0.2f + q * (1.0f / 7 + q * (1.0f / 9)))));
  return 2.0f * atanh + to_float(octaves) * 0.693147181f;
}

/// Returns the sine of an angle that is within a few turns of zero.
template <class F>
THRONG_FN F sin(F angle) {
  const Int<F> half_turns = round_to_int(angle * 0.318309886f);
  const F whole = to_float(half_turns);
  const F r = (angle - whole * 3.140625f) - whole * 9.67653590e-4f;  // Cody-Waite reduction by pi.
  const F q = r * r;
  const F tail = -1.0f / 5040 + q * (1.0f / 362880 + q * (-1.0f / 39916800));
  const F series = r * (1.0f + q * (-1.0f / 6 + q * (1.0f / 120 + q * tail)));
  return select((half_turns & 1) == 1, -series, series);
}

template <class F>
THRONG_FN F cos(F angle) {
  return sin(angle + 1.57079633f);
}

}  // namespace THRONG_TARGET
}  // namespace throng
