// Sidestepping to pass a neighbour. Without it, a model that keeps a time gap would queue behind anyone
// slower.
#pragma once

#include "models/step_context.hpp"
#include "neighbors/neighbor.hpp"

namespace throng {

struct PassingParameters {
  float dodge;     ///< The sidestep from an oncoming neighbour, per m/s of its speed.
  float overtake;  ///< The sidestep from a neighbour in the path, per m/s by which it prefers to walk slower.
  float spread;    ///< The sidestep from any neighbour ahead, per m/s by which it does walk slower.
};

inline namespace THRONG_TARGET {

/// Returns 1 for a neighbour in the agent's path. It falls to 0 where the agent would pass with a small
/// margin.
template <class F>
THRONG_FN F path_overlap(Vec2<F> heading, Vec2<F> offset, F inverse_radius_sum) {
  return saturate(2.5f - abs(cross(heading, offset)) * (2.0f * inverse_radius_sum));
}

/// A sideways velocity in m/s, positive to the left.
template <class F>
struct Sidestep {
  F total;
  F spreading;      ///< The part of `total` that is due to `spread`.
  Mask<F> opposed;  ///< Whether the neighbour heads the opposite way.
};

/// Inside a queue the spreading terms cancel, and at its edge they point into free space. A crowd therefore
/// uses the whole width of a door, and not only its corners.
template <class F>
THRONG_FN Sidestep<F> passing_sidestep(const PassingParameters& rules, const Pedestrian<F>& self,
                                       const Neighbor<F>& other, Vec2<F> towards_other,
                                       Int<F> other_preference, F overlap) {
  const Vec2<F> other_heading = unpack_direction<F>(other_preference & packed_heading_mask);
  const F alignment = dot(self.heading, other_heading);
  const F oncoming = min(dot(other.velocity, towards_other), F(0.0f)) * min(alignment, F(0.0f));

  const F other_preferred_speed = unpack_speed<F>(other_preference) * dot(other_heading, other_heading);
  const F preferred_speed = self.speed * dot(self.heading, self.heading);
  // An agent who is held up in a queue does not try to overtake.
  const F moving =
      select(other_preferred_speed > 0.0f, saturate(dot(self.velocity, self.heading) * 2.0f), F(1.0f));
  const F preferred_speed_excess = max(preferred_speed - other_preferred_speed, F(0.0f)) * moving * overlap;
  const F speed_deficit = max(preferred_speed - max(dot(other.velocity, self.heading), F(0.0f)), F(0.0f));
  const F side = cross(self.heading, towards_other);
  const F ahead = max(dot(towards_other, self.heading), F(0.0f));
  const F same_direction = 1.0f + min(alignment, F(0.0f));
  const F sidestep = rules.dodge * oncoming + rules.overtake * preferred_speed_excess * same_direction;
  const F spreading = rules.spread * speed_deficit * same_direction * side;
  // Agents who meet head-on keep right.
  return {(select(side > -0.1f, -sidestep, sidestep) - spreading) * ahead, -spreading * ahead,
          alignment < -0.85f};
}

}  // namespace THRONG_TARGET
}  // namespace throng
