// ORCA for people.
#pragma once

#include "motion/orca.hpp"

namespace throng {

struct PedestrianParameters {
  float responsibility;
  float time_gap;
};

template <int K>
struct PedestrianOrca : WideKernel {
  static constexpr const char* name = "pedestrian_orca";
  static constexpr int grain = 256;
  Scene scene;
  OrcaParameters orca;
  PedestrianParameters parameters;
};

inline namespace THRONG_TARGET {

template <class F, int K>
THRONG_FN void apply(const PedestrianOrca<K>& kernel, int first) {
  const Scene& scene = kernel.scene;
  const Walker<F> self = load_walker<F>(scene, first);
  if (!any(self.active)) return;
  Nearest<F, K> nearest;
  find_nearest(scene.crowd, first, self.active, nearest);

  HalfPlane<F> planes[max_walls + K];
  int count = wall_half_planes(sense_walls(scene, first, self), self.radius, scene.wall_reach,
                               kernel.orca.wall_time_horizon, planes);
  for (int k = 0; k < kernel.orca.max_neighbors && any(nearest.index[k] >= 0); ++k) {
    const Neighbor<F> other = load_neighbor<F>(scene.crowd, first, nearest.index[k]);
    const Escape<F> escape =
        escape_from(other.offset, self.velocity - other.velocity, self.radius + other.radius,
                    F(1.0f / kernel.orca.time_horizon), F(1.0f / scene.step));
    const F bound = dot(escape.normal, self.velocity) + kernel.parameters.responsibility * escape.depth;
    planes[count++] = only_if<F>(other.valid, {escape.normal, min(bound, self.max_speed * 0.9f)});
  }
  const Solution<F> best =
      optimise<false>(planes, count, self.max_speed, self.heading * self.speed, self.active);
  store_velocity(scene.crowd.agents, first, self.active, best.velocity);
}

}  // namespace THRONG_TARGET
}  // namespace throng
