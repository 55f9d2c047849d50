// The neighbour search of the two pedestrian models, which look further ahead than behind. Their kernels have
// `neighbors` and `rules.view_shift`, and an overload of `choose_velocity`. Its last argument is like
// BatchRows.
#pragma once

#include "models/orca/orca.hpp"

namespace throng {
inline namespace THRONG_TARGET {

template <class F, class Kernel>
THRONG_FN ForwardView<F> view_of(const Kernel& kernel, const Pedestrian<F>& self) {
  const float radius = kernel.context.crowd.grid.radius;
  const float shift = min(kernel.rules.view_shift, 0.4f * radius);
  return {self.heading * F(shift * units_per_metre), (radius - shift) * units_per_metre};
}

/// Loads the neighbours, nearest first. Returns the most that any lane has.
template <int K, class F, class Other>
THRONG_FN int load_nearest(const Crowd& crowd, const Pedestrian<F>& self, const Nearest<F, K>& nearest,
                           int max_count, Other* others) {
  assert(max_count <= K);
  int seen = 0;
  for (; seen < max_count && any(nearest.index[seen] >= 0); ++seen) {
    NeighborWithDistance<F>& other = others[seen];
    static_cast<Neighbor<F>&>(other) = load_neighbor(crowd, self.index, self.at, nearest.index[seen]);
    other.distance = length(other.offset);
    other.towards = other.offset * (1.0f / max(other.distance, F(1e-6f)));
  }
  return seen;
}

/// A CPU regroups the agents between the search and the choice instead: see forward_search.cpu.hpp.
template <class F, class Kernel>
THRONG_FN void search_and_choose(const Kernel& kernel, int first) {
  const StepContext& context = kernel.context;
  const Pedestrian<F> self = load_pedestrian<F>(context, first);
  if (!any(self.active)) return;
  Nearest<F, Kernel::neighbors> nearest;
  find_nearest(context.crowd, first, self.active, nearest, view_of(kernel, self));
  store_velocity(context.crowd.agents, first, self.active,
                 choose_velocity(kernel, self, nearest, WallSearch()(context, first, self),
                                 BatchRows<F>{first, self.active}));
}

}  // namespace THRONG_TARGET
}  // namespace throng
