// Stepping aside to get past someone. Without it, a model that keeps a time gap queues behind anyone slower.
#pragma once

#include "models/step_context.hpp"
#include "neighbors/neighbor.hpp"

namespace throng {

struct PassingParameters {
  float dodge;     ///< From someone oncoming, for each m/s of theirs.
  float overtake;  ///< From someone in the way, for each m/s by which they want to go slower.
  float spread;    ///< From anyone ahead, for each m/s by which they do go slower.
};

inline namespace THRONG_TARGET {

/// 1 for someone in one's way, falling to 0 where one would pass them with a little to spare.
template <class F>
THRONG_FN F in_the_way(Vec2<F> heading, Vec2<F> offset, F inverse_bodies) {
  return saturate(2.5f - abs(cross(heading, offset)) * (2.0f * inverse_bodies));
}

/// To the left, m/s.
template <class F>
struct Urge {
  F all;
  F spreading;      ///< That part of it.
  Mask<F> opposed;  ///< The other is bound the opposite way.
};

/// Within a queue the spreading cancels, and at its edge it leads into the free ground, so
/// a crowd uses the whole width of a door and not only its corners.
template <class F>
THRONG_FN Urge<F> urge_to_pass(const PassingParameters& rules, const Walker<F>& self,
                               const Neighbor<F>& other, Vec2<F> towards, Int<F> intent, F in_way) {
  const Vec2<F> other_heading = unpack_direction<F>(intent & intent_heading);
  const F alignment = dot(self.heading, other_heading);
  const F oncoming = min(dot(other.velocity, towards), F(0.0f)) * min(alignment, F(0.0f));

  const F wanted = speed_in<F>(intent) * dot(other_heading, other_heading);
  const F wish = self.speed * dot(self.heading, self.heading);
  // Nobody who is held up in a queue tries to overtake it.
  const F moving = select(wanted > 0.0f, saturate(dot(self.velocity, self.heading) * 2.0f), F(1.0f));
  const F lag = max(wish - wanted, F(0.0f)) * moving * in_way;
  const F jam = max(wish - max(dot(other.velocity, self.heading), F(0.0f)), F(0.0f));
  const F side = cross(self.heading, towards);
  const F ahead = max(dot(towards, self.heading), F(0.0f));
  const F same_way = 1.0f + min(alignment, F(0.0f));
  const F urge = rules.dodge * oncoming + rules.overtake * lag * same_way;
  const F spreading = rules.spread * jam * same_way * side;
  // Those who meet squarely keep right.
  return {(select(side > -0.1f, -urge, urge) - spreading) * ahead, -spreading * ahead, alignment < -0.85f};
}

}  // namespace THRONG_TARGET
}  // namespace throng
