// Stepping aside to get past someone. Without it, a model that keeps a time gap queues behind anyone slower.
#pragma once

#include "motion/scene.hpp"
#include "search/nearest.hpp"

namespace throng {

struct PassingParameters {
  float dodge;     ///< From someone oncoming, for each m/s of theirs.
  float overtake;  ///< From someone in the way, for each m/s by which they want to go slower.
};

inline namespace THRONG_TARGET {

/// To the left, m/s. It goes by the speed that the other wants, so nobody tries to overtake a queue.
template <class F>
THRONG_FN F urge_to_pass(const Crowd& crowd, const PassingParameters& rules, const Walker<F>& self,
                         const Neighbor<F>& other, Vec2<F> towards, Vec2<F> other_heading) {
  const F alignment = dot(self.heading, other_heading);
  const F oncoming = min(dot(other.velocity, towards), F(0.0f)) * min(alignment, F(0.0f));
  const F in_way =
      saturate(2.5f - 2.0f * abs(cross(self.heading, other.offset)) / (self.radius + other.radius));
  const F wanted = gather(crowd.agents.speed, other.index) * dot(other_heading, other_heading);
  const F lag =
      max(self.speed * dot(self.heading, self.heading) - wanted, F(0.0f)) * (1.0f + min(alignment, F(0.0f)));
  const F urge =
      (rules.dodge * oncoming + rules.overtake * lag * in_way) * max(dot(towards, self.heading), F(0.0f));
  // Those who meet squarely keep right.
  return select(cross(self.heading, towards) > -0.1f, -urge, urge);
}

}  // namespace THRONG_TARGET
}  // namespace throng
