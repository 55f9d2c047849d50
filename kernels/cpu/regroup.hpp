// A batch works until its most crowded agent is done, and in a street one has none near where the next has
// six. So after the search a block is regrouped: those with walls apart, and by their number of neighbours.
#pragma once

#include "cpu/marks.hpp"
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
      const Walker<WideFloat> self = load_walker<WideFloat>(scene, first);
      scout_.step(scene);
      const WideInt kind = any(self.active) ? search_batch(kernel, first, self) : idle;
      store(kinds_ + (first - block_.begin), select(self.active, kind, WideInt(idle)));
    }
  }

  /// By counting. No batch of the order holds both marked and ranked agents.
  __attribute__((noinline)) void sort() {
    const int count = round_up(block_.end - block_.begin, batch_width);
    for (int place = 0; place < count; place += batch_width) {
      const WideInt kind = load<WideFloat>(kinds_ + place);
      const WideInt walled = select(kind < ranked, WideInt(ranked - 1), WideInt(3 * ranked - 1)) - kind;
      store(kinds_ + place, select(load<WideFloat>(scout_.places() + place) >= 0, walled, kind));
    }
    int sizes[idle + 1] = {};
    int turns[block_size];
    for (int place = 0; place < count; ++place) turns[place] = sizes[kinds_[place]]++;
    int starts[idle + 1] = {};
    for (int kind = 1; kind <= idle; ++kind)
      starts[kind] = round_up(starts[kind - 1] + sizes[kind - 1], kind == ranked ? twin_width : 1);
    for (int place = 0; place < count; place += batch_width) {
      int slots[batch_width];
      store(slots, load<WideFloat>(turns + place) + Listed<>{kinds_ + place}(starts));
      Listed<>{slots}.write(order_.indices, Lanes<WideFloat>::count_from(place));
    }
    marked_ = starts[ranked];
    for (int k = starts[ranked - 1] + sizes[ranked - 1]; k < marked_; ++k)
      order_.indices[k] = order_.indices[k - 1];
    order_.count = starts[idle];
    order_.pad();
  }

  __attribute__((noinline)) void choose() const {
    const PedestrianOrca<K> kernel = kernel_;
    const Scene& scene = kernel.scene;
    const int first = block_.begin;
    for (int place = 0; place < order_.count; place += twin_width) {
      prefetch_walkers<twin_width>(scene.crowd, block_.end, place);
      const Listed read = order_.batch<TwinFloat>(place);
      const Walker<TwinFloat> self =
          read_walker<TwinFloat>(scene, read.lanes() >= 0, read.lanes() + first,
                                 [&](const auto* column) { return read(column + first); });
      Nearest<TwinFloat, K> nearest;
      if (place < marked_) {
        marks_.rank(scene.crowd, read, ranging_from(scene.crowd, self.at, view_of(kernel, self)), nearest);
      } else {
        recall(read, nearest);
      }
      const Vec2<TwinFloat> velocity = flushed(choose_velocity(
          kernel, self, nearest, scout_.recall<TwinFloat>(read(scout_.places()), scene.wall_reach)));
      read.write(scene.crowd.agents.vx + first, velocity.x);
      read.write(scene.crowd.agents.vy + first, velocity.y);
    }
  }

 private:
  static constexpr int twin_width = Lanes<TwinFloat>::width;
  /// Kinds count neighbours up in the open and down again near a wall, so that the crowded are together. They
  /// do so once for the marked, and from here on for those who are ranked already.
  static constexpr int ranked = 2 * K + 2;
  static constexpr int idle = 2 * ranked;

  static THRONG_FN int round_up(int count, int step) { return (count + step - 1) & -step; }

  /// Returns the kinds, but for walls.
  THRONG_FN WideInt search_batch(const PedestrianOrca<K>& kernel, int first, const Walker<WideFloat>& self) {
    const Crowd& crowd = kernel.scene.crowd;
    const ForwardView<WideFloat> view = view_of(kernel, self);
    const Runs runs = candidate_runs<WideFloat>(crowd, first);
    if (!Marks::suit(runs, first)) return rank_at_once(first, self.active, view) + ranked;
    const RoughCircle circle({self.at.x + to_int(view.centre.x), self.at.y + to_int(view.centre.y)},
                             view.radius);
    return min(marks_.mark(crowd, first, first - block_.begin, runs, circle), WideInt(K));
  }

  __attribute__((noinline)) WideInt rank_at_once(int first, WideMask active,
                                                 const ForwardView<WideFloat>& view) {
    Nearest<WideFloat, K> nearest;
    find_nearest(kernel_.scene.crowd, first, active, nearest, view);
    WideInt count = K;
    THRONG_UNROLL
    for (int k = 0; k < K; ++k) {
      store(neighbors_[k] + (first - block_.begin), nearest.index[k]);
      count = count + (nearest.index[k] >> 31);
    }
    return count;
  }

  THRONG_FN void recall(Listed<TwinFloat> read, Nearest<TwinFloat, K>& nearest) const {
    for (int k = 0; k < K; ++k) {
      nearest.index[k] = read(neighbors_[k]);
      if (!any(nearest.index[k] >= 0)) break;
    }
  }

  const PedestrianOrca<K>& kernel_;
  Block block_;
  WallScout& scout_;
  int kinds_[block_room];
  Marks marks_;
  int neighbors_[K][block_room];
  AgentList order_;
  int marked_ = 0;  ///< Where in the order the ranked begin.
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
