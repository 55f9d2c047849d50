// The two linear programs of ORCA (van den Berg, Guy, Lin and Manocha, 2011, section 5), in masked form.
#pragma once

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
THRONG_FN HalfPlane<F> only_if(Mask<F> mask, const HalfPlane<F>& plane) {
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

/// The part of a half-plane's edge that the earlier ones and the speed limit allow: foot + t along.
template <class F>
struct Chord {
  Vec2<F> foot, along;
  F low, high;
  Mask<F> exists;
};

template <class F>
THRONG_FN Chord<F> chord_of(const HalfPlane<F>* planes, int which, F max_speed) {
  const HalfPlane<F>& edge = planes[which];
  const F room = max_speed * max_speed - edge.bound * edge.bound;
  const F half = sqrt(max(room, F(0.0f)));
  Chord<F> chord{edge.normal * edge.bound, left_of(edge.normal), -half, half, room >= 0.0f};
  for (int k = 0; k < which; ++k) {
    const F slope = dot(planes[k].normal, chord.along);
    const F need = violation(planes[k], chord.foot);
    const Mask<F> rises = slope > 1e-5f;
    const Mask<F> falls = slope < -1e-5f;
    const F crossing = need / select(rises || falls, slope, F(1.0f));
    chord.low = select(rises, max(chord.low, crossing), chord.low);
    chord.high = select(falls, min(chord.high, crossing), chord.high);
    chord.exists = chord.exists && (rises || falls || need <= 1e-6f);
  }
  chord.exists = chord.exists && chord.low <= chord.high;
  return chord;
}

/// The allowed velocity nearest to `target`, or with `Farthest` the one farthest along that unit vector.
/// Where half-plane k leaves nothing, the result is the best for the k before it.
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

/// Where `other` is violated no more than `worst` is.
template <class F>
THRONG_FN HalfPlane<F> no_worse_than(const HalfPlane<F>& other, const HalfPlane<F>& worst) {
  const Vec2<F> normal = other.normal - worst.normal;
  const F size = length(normal);
  const F scale = 1.0f / max(size, F(1e-5f));
  return only_if<F>(size > 1e-5f && other.bound > -1e5f,
                    {normal * scale, (other.bound - worst.bound) * scale});
}

/// The second program, for lanes where the first had no solution: the velocity whose worst violation is
/// least. The first `hard` half-planes are never violated.
template <int Capacity, class F>
THRONG_OUTLINE Vec2<F> least_violation(const HalfPlane<F>* planes, int hard, int count, F max_speed,
                                       Solution<F> first_try) {
  HalfPlane<F> projected[Capacity];
  for (int k = 0; k < hard; ++k) projected[k] = planes[k];
  Vec2<F> velocity = first_try.velocity;
  F depth = 0.0f;
  for (int k = hard; k < count; ++k) {
    const Mask<F> deeper = first_try.satisfied <= k && violation(planes[k], velocity) > depth;
    if (!any(deeper)) continue;
    for (int j = hard; j < k; ++j) projected[j] = no_worse_than(planes[j], planes[k]);
    const Solution<F> next = optimise<true>(projected, k, max_speed, planes[k].normal, deeper);
    // Only rounding can make this program fail, and then the velocity so far stands.
    velocity = select(deeper && next.satisfied == k, next.velocity, velocity);
    depth = select(deeper, violation(planes[k], velocity), depth);
  }
  return velocity;
}

}  // namespace THRONG_TARGET
}  // namespace throng
