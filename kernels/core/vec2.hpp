// Plane vectors, and positions in fixed point.
#pragma once

#include "core/math.hpp"

namespace throng {

/// Positions count units of 2^-13 m (0.12 mm) east and north of the map's origin, and are never negative.
constexpr float units_per_metre = 8192.0f;
constexpr float metres_per_unit = 1.0f / units_per_metre;

/// A half-open box in fixed point, without its east and north edges. By default it holds every position.
struct FixedBox {
  int west = 0, south = 0, east = 0x7fffffff, north = 0x7fffffff;
};

inline namespace THRONG_TARGET {

template <class F>
struct Vec2 {
  F x, y;

  friend THRONG_FN Vec2 operator+(Vec2 a, Vec2 b) { return {a.x + b.x, a.y + b.y}; }
  friend THRONG_FN Vec2 operator-(Vec2 a, Vec2 b) { return {a.x - b.x, a.y - b.y}; }
  friend THRONG_FN Vec2 operator-(Vec2 a) { return {-a.x, -a.y}; }
  friend THRONG_FN Vec2 operator*(Vec2 a, F scale) { return {a.x * scale, a.y * scale}; }
};

template <class F>
THRONG_FN Vec2<F> zero_vector() {
  return {F(0.0f), F(0.0f)};
}
template <class F>
THRONG_FN F dot(Vec2<F> a, Vec2<F> b) {
  return a.x * b.x + a.y * b.y;
}
/// The cross product is positive when `b` points to the left of `a`.
template <class F>
THRONG_FN F cross(Vec2<F> a, Vec2<F> b) {
  return a.x * b.y - a.y * b.x;
}
template <class F>
THRONG_FN F length(Vec2<F> a) {
  return sqrt(dot(a, a));
}
template <class F>
THRONG_FN Vec2<F> left_of(Vec2<F> a) {
  return {-a.y, a.x};
}
template <class F>
THRONG_FN Vec2<F> select(Mask<F> mask, Vec2<F> yes, Vec2<F> no) {
  return {select(mask, yes.x, no.x), select(mask, yes.y, no.y)};
}
/// Normalises a vector. The zero vector stays zero.
template <class F>
THRONG_FN Vec2<F> unit(Vec2<F> a) {
  return a * (1.0f / max(length(a), F(1e-12f)));
}
template <class F>
THRONG_FN Vec2<F> limit_length(Vec2<F> a, F limit) {
  const F size = length(a);
  return select(size > limit, a * (limit / max(size, F(1e-12f))), a);
}
/// Rotates a vector anticlockwise.
template <class F>
THRONG_FN Vec2<F> rotate(Vec2<F> a, F angle) {
  return a * cos(angle) + left_of(a) * sin(angle);
}

template <class F>
struct Position {
  Int<F> x, y;
};

template <class F>
THRONG_FN Mask<F> holds(const FixedBox& box, Position<F> at) {
  return at.x >= box.west && at.x < box.east && at.y >= box.south && at.y < box.north;
}

/// Returns `to - from` in metres. The subtraction is exact, so the result is the same anywhere on the map.
template <class F>
THRONG_FN Vec2<F> offset(Position<F> from, Position<F> to) {
  return {to_float(to.x - from.x) * metres_per_unit, to_float(to.y - from.y) * metres_per_unit};
}

template <class F>
THRONG_FN Position<F> moved(Position<F> from, Vec2<F> by) {
  return {from.x + round_to_int(by.x * units_per_metre), from.y + round_to_int(by.y * units_per_metre)};
}

/// Returns `value / divisor`, rounded down, for 0 <= value and a quotient under 2^22. SIMD has no integer
/// division, so this corrects a floating-point estimate.
template <class F>
THRONG_FN Int<F> divide(Int<F> value, int divisor) {
  const Int<F> guess = to_int(to_float(value) * (1.0f / to_float(divisor)));
  const Int<F> rest = value - guess * divisor;
  return select(rest < 0, guess - 1, select(rest >= divisor, guess + 1, guess));
}

/// Packs a vector no longer than 1 into 16 bits for each axis. The zero vector becomes 0.
template <class F>
THRONG_FN Int<F> pack_direction(Vec2<F> a) {
  return round_to_int(a.x * 32000.0f) * 65536 + (round_to_int(a.y * 32000.0f) & 0xffff);
}
template <class F>
THRONG_FN Vec2<F> unpack_direction(Int<F> packed) {
  const Int<F> low = ((packed & 0xffff) ^ 0x8000) - 0x8000;
  return Vec2<F>{to_float(packed >> 16), to_float(low)} * F(1.0f / 32000.0f);
}

}  // namespace THRONG_TARGET
}  // namespace throng
