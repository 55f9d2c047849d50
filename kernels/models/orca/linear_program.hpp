// The two linear programs of ORCA (van den Berg, Guy, Lin and Manocha, 2011, section 5), with masks in place
// of branches.
#pragma once

#include <cassert>

#include "core/vec2.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// The velocities v with dot(normal, v) >= bound.
template <class F>
struct HalfPlane {
  Vec2<F> normal;
  F bound;
};

/// Lanes outside `mask` get a half-plane that allows everything.
template <class F>
THRONG_FN HalfPlane<F> half_plane_if(Mask<F> mask, const HalfPlane<F>& plane) {
  return {select(mask, plane.normal, zero_vector<F>()), select(mask, plane.bound, F(-1e6f))};
}

template <class F>
THRONG_FN F violation(const HalfPlane<F>& plane, Vec2<F> velocity) {
  return plane.bound - dot(plane.normal, velocity);
}

template <class F>
struct Solution {
  Vec2<F> velocity;
  Int<F> satisfied;  ///< How many half-planes, from the first on, the velocity lies in.
};

/// The part of a half-plane's boundary that the earlier half-planes and the speed limit allow. It consists of
/// the points foot + t * along, for t from `low` to `high`.
template <class F>
struct Chord {
  Vec2<F> foot, along;
  F low, high;
  Mask<F> exists;
};

template <class F>
THRONG_FN Chord<F> chord_of(const HalfPlane<F>* planes, int which, F max_speed) {
  const HalfPlane<F>& edge = planes[which];
  const F half_square = max_speed * max_speed - edge.bound * edge.bound;
  const F half = sqrt(max(half_square, F(0.0f)));
  Chord<F> chord{.foot = edge.normal * edge.bound,
                 .along = left_of(edge.normal),
                 .low = -half,
                 .high = half,
                 .exists = half_square >= 0.0f};
  for (int k = 0; k < which; ++k) {
    const F slope = dot(planes[k].normal, chord.along);
    const F shortfall = violation(planes[k], chord.foot);
    const Mask<F> rises = slope > 1e-5f;
    const Mask<F> falls = slope < -1e-5f;
    const F crossing = shortfall / select(rises || falls, slope, F(1.0f));
    chord.low = select(rises, max(chord.low, crossing), chord.low);
    chord.high = select(falls, min(chord.high, crossing), chord.high);
    chord.exists = chord.exists && (rises || falls || shortfall <= 1e-6f);
  }
  chord.exists = chord.exists && chord.low <= chord.high;
  return chord;
}

/// The incremental 2D linear program. It returns the feasible velocity nearest to `target`, or with
/// `Farthest` the one farthest along that unit vector. If half-plane k makes it infeasible, the result is the
/// optimum for the first k.
template <bool Farthest, class F>
THRONG_FN Solution<F> optimise(const HalfPlane<F>* planes, int count, F max_speed, Vec2<F> target,
                               Mask<F> active) {
  Solution<F> best{Farthest ? target * max_speed : limit_length(target, max_speed), Int<F>(count)};
  for (int k = 0; k < count; ++k) {
    const Mask<F> outside = active && violation(planes[k], best.velocity) > 0.0f;
    if (!any(outside)) continue;
    const Chord<F> chord = chord_of(planes, k, max_speed);
    const F wanted = dot(chord.along, target);
    const F t =
        Farthest ? select(wanted > 0.0f, chord.high, chord.low) : clamp(wanted, chord.low, chord.high);
    const Mask<F> failed = outside && !chord.exists;
    best.velocity = select(outside && chord.exists, chord.foot + chord.along * t, best.velocity);
    best.satisfied = select(failed, Int<F>(k), best.satisfied);
    active = active && !failed;
  }
  return best;
}

/// Returns the half-plane in which `other` is violated no more than `worst` is.
template <class F>
THRONG_FN HalfPlane<F> no_worse_than(const HalfPlane<F>& other, const HalfPlane<F>& worst) {
  const Vec2<F> normal = other.normal - worst.normal;
  const F size = length(normal);
  const F scale = 1.0f / max(size, F(1e-5f));
  return half_plane_if<F>(size > 1e-5f && other.bound > -1e5f,
                          {normal * scale, (other.bound - worst.bound) * scale});
}

/// The second program, for lanes in which the first was infeasible. It returns the velocity that minimises
/// the largest violation. The first `hard` half-planes are never violated.
template <int Capacity, class F>
THRONG_OUTLINE Vec2<F> least_violation(const HalfPlane<F>* planes, int hard, int count, F max_speed,
                                       Solution<F> first_try) {
  assert(hard <= count && count <= Capacity);
  HalfPlane<F> projected[Capacity];
  for (int k = 0; k < hard; ++k) projected[k] = planes[k];
  Vec2<F> velocity = first_try.velocity;
  F depth = 0.0f;
  for (int k = hard; k < count; ++k) {
    const Mask<F> deeper = first_try.satisfied <= k && violation(planes[k], velocity) > depth;
    if (!any(deeper)) continue;
    for (int j = hard; j < k; ++j) projected[j] = no_worse_than(planes[j], planes[k]);
    const Solution<F> next = optimise<true>(projected, k, max_speed, planes[k].normal, deeper);
    // Only rounding can make this program infeasible, and then the previous velocity is kept.
    velocity = select(deeper && next.satisfied == k, next.velocity, velocity);
    depth = select(deeper, violation(planes[k], velocity), depth);
  }
  return velocity;
}

}  // namespace THRONG_TARGET
}  // namespace throng
