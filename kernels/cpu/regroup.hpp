// A batch works until its most crowded agent is done, and in a street one has none near where the next has
// six. So after the search a block is regrouped: those with walls apart, and by their number of neighbours.
#pragma once

#include "cpu/wall_scout.hpp"
#include "motion/pedestrian.hpp"

namespace throng {
inline namespace THRONG_TARGET {

template <int K>
class Regrouper {
 public:
  THRONG_FN Regrouper(const PedestrianOrca<K>& kernel, Block block, WallScout& scout)
      : kernel_(kernel), block_(block), scout_(scout) {}

  __attribute__((noinline)) void search() {
    const PedestrianOrca<K> kernel = kernel_;
    const Scene& scene = kernel.scene;
    for (int first = block_.begin; first < block_.end; first += batch_width) {
      const int place = first - block_.begin;
      const Walker<WideFloat> self = load_walker<WideFloat>(scene, first);
      WideInt kind = K;
      scout_.step(scene);
      if (any(self.active)) {
        Nearest<WideFloat, K> nearest;
        look_around(scene.crowd, first, self, kernel.anticipation.view_shift, nearest);
        THRONG_UNROLL
        for (int k = 0; k < K; ++k) {
          store(neighbors_[k] + place, nearest.index[k]);
          kind = kind + (nearest.index[k] >> 31);
        }
      }
      store(kinds_ + place, select(self.active, kind, WideInt(idle)));
    }
  }

  __attribute__((noinline)) void sort() {
    const int count = block_.end - block_.begin;
    for (int place = 0; place < count; place += batch_width) {
      const WideInt kind = load<WideFloat>(kinds_ + place);
      store(kinds_ + place, select(load<WideFloat>(scout_.places() + place) >= 0, kind + (K + 1), kind));
    }
    int members[idle + 1][block_room];
    int sizes[idle + 1] = {};
    for (int place = 0; place < count; ++place) members[kinds_[place]][sizes[kinds_[place]]++] = place;
    for (int kind = 0; kind < idle; order_.count += sizes[kind++]) {
      for (int k = 0; k < sizes[kind]; k += batch_width)
        store(order_.indices + order_.count + k, load<WideFloat>(members[kind] + k));
    }
    order_.pad();
  }

  __attribute__((noinline)) void choose() const {
    const PedestrianOrca<K> kernel = kernel_;
    const Scene& scene = kernel.scene;
    const int first = block_.begin;
    for (int place = 0; place < order_.count; place += Lanes<TwinFloat>::width) {
      const Listed read = order_.batch<TwinFloat>(place);
      const Walker<TwinFloat> self =
          read_walker<TwinFloat>(scene, read.lanes() >= 0, read.lanes() + first,
                                 [&](const auto* column) { return read(column + first); });
      Nearest<TwinFloat, K> nearest;
      for (int k = 0; k < K; ++k) {
        nearest.index[k] = read(neighbors_[k]);
        if (!any(nearest.index[k] >= 0)) break;
      }
      const Vec2<TwinFloat> velocity = flushed(choose_velocity(
          kernel, self, nearest, scout_.recall<TwinFloat>(read(scout_.places()), scene.wall_reach)));
      read.write(scene.crowd.agents.vx + first, velocity.x);
      read.write(scene.crowd.agents.vy + first, velocity.y);
    }
  }

 private:
  /// A kind is the number of neighbours, and K + 1 more near a wall.
  static constexpr int idle = 2 * K + 2;

  const PedestrianOrca<K>& kernel_;
  Block block_;
  WallScout& scout_;
  int kinds_[block_room];
  int neighbors_[K][block_room];
  AgentList order_;
};

template <int K>
THRONG_FN void run_block(const PedestrianOrca<K>& kernel, Block block, WallScout& scout) {
  Regrouper<K> regrouper(kernel, block, scout);
  regrouper.search();
  scout.finish(kernel.scene);
  regrouper.sort();
  regrouper.choose();
}

}  // namespace THRONG_TARGET
}  // namespace throng
