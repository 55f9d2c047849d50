// A batch works until its most crowded agent is done, and in a street one has none near where the next has
// six. So after the search a block is regrouped: those with walls apart, and by their number of neighbours.
#pragma once

#include "models/orca/pedestrian.hpp"
#include "models/wall_search.cpu.hpp"
#include "neighbors/candidate_mask.cpu.hpp"

namespace throng {
inline namespace THRONG_TARGET {

template <int K>
class Regrouper {
 public:
  THRONG_FN Regrouper(const PedestrianOrca<K>& kernel, Block block, WallScout& scout)
      : kernel_(kernel), block_(block), scout_(scout) {}

  __attribute__((noinline)) void search() {
    const PedestrianOrca<K> kernel = kernel_;
    const StepContext& context = kernel.context;
    for (int first = block_.begin; first < block_.end; first += simd_width) {
      const Walker<SimdFloat> self = load_walker<SimdFloat>(context, first);
      scout_.step(context);
      const SimdInt kind = any(self.active) ? search_batch(kernel, first, self) : idle;
      store(kinds_ + (first - block_.begin), select(self.active, kind, SimdInt(idle)));
    }
  }

  /// By counting. No batch of the order holds both marked and ranked agents.
  __attribute__((noinline)) void sort() {
    const int count = round_up(block_.end - block_.begin, simd_width);
    for (int place = 0; place < count; place += simd_width) {
      const SimdInt kind = load<SimdFloat>(kinds_ + place);
      const SimdInt walled = select(kind < ranked, SimdInt(ranked - 1), SimdInt(3 * ranked - 1)) - kind;
      store(kinds_ + place, select(load<SimdFloat>(scout_.places() + place) >= 0, walled, kind));
    }
    int sizes[idle + 1] = {};
    int turns[block_size];
    for (int place = 0; place < count; ++place) turns[place] = sizes[kinds_[place]]++;
    int starts[idle + 1] = {};
    for (int kind = 1; kind <= idle; ++kind)
      starts[kind] = round_up(starts[kind - 1] + sizes[kind - 1], kind == ranked ? pair_width : 1);
    for (int place = 0; place < count; place += simd_width) {
      int slots[simd_width];
      store(slots, load<SimdFloat>(turns + place) + Listed<>{kinds_ + place}(starts));
      Listed<>{slots}.write(order_.indices, Lanes<SimdFloat>::count_from(place));
    }
    marked_ = starts[ranked];
    for (int k = starts[ranked - 1] + sizes[ranked - 1]; k < marked_; ++k)
      order_.indices[k] = order_.indices[k - 1];
    order_.count = starts[idle];
    order_.pad();
  }

  __attribute__((noinline)) void choose() const {
    const PedestrianOrca<K> kernel = kernel_;
    const StepContext& context = kernel.context;
    const int first = block_.begin;
    for (int place = 0; place < order_.count; place += pair_width) {
      prefetch_walkers<pair_width>(context.crowd, block_.end, place);
      const Listed read = order_.batch<PairFloat>(place);
      const Walker<PairFloat> self =
          read_walker<PairFloat>(context, read.lanes() >= 0, read.lanes() + first,
                                 [&](const auto* column) { return read(column + first); });
      Nearest<PairFloat, K> nearest;
      if (place < marked_) {
        marks_.rank(context.crowd, read, ranging_from(context.crowd, self.at, view_of(kernel, self)),
                    nearest);
      } else {
        recall(read, nearest);
      }
      const Vec2<PairFloat> velocity = flushed(choose_velocity(
          kernel, self, nearest, scout_.recall<PairFloat>(read(scout_.places()), context.wall_reach)));
      read.write(context.crowd.agents.vx + first, velocity.x);
      read.write(context.crowd.agents.vy + first, velocity.y);
    }
  }

 private:
  static constexpr int pair_width = Lanes<PairFloat>::width;
  /// Kinds count neighbours up in the open and down again near a wall, so that the crowded are together. They
  /// do so once for the marked, and from here on for those who are ranked already.
  static constexpr int ranked = 2 * K + 2;
  static constexpr int idle = 2 * ranked;

  static THRONG_FN int round_up(int count, int step) { return (count + step - 1) & -step; }

  /// Returns the kinds, but for walls.
  THRONG_FN SimdInt search_batch(const PedestrianOrca<K>& kernel, int first, const Walker<SimdFloat>& self) {
    const Crowd& crowd = kernel.context.crowd;
    const ForwardView<SimdFloat> view = view_of(kernel, self);
    const Runs runs = candidate_runs<SimdFloat>(crowd, first);
    if (!CandidateMask::suit(runs, first)) return rank_at_once(first, self.active, view) + ranked;
    const CoarseFilter circle({self.at.x + to_int(view.centre.x), self.at.y + to_int(view.centre.y)},
                              view.radius);
    return min(marks_.mark(crowd, first, first - block_.begin, runs, circle), SimdInt(K));
  }

  __attribute__((noinline)) SimdInt rank_at_once(int first, SimdMask active,
                                                 const ForwardView<SimdFloat>& view) {
    Nearest<SimdFloat, K> nearest;
    find_nearest(kernel_.context.crowd, first, active, nearest, view);
    SimdInt count = K;
    THRONG_UNROLL
    for (int k = 0; k < K; ++k) {
      store(neighbors_[k] + (first - block_.begin), nearest.index[k]);
      count = count + (nearest.index[k] >> 31);
    }
    return count;
  }

  THRONG_FN void recall(Listed<PairFloat> read, Nearest<PairFloat, K>& nearest) const {
    for (int k = 0; k < K; ++k) {
      nearest.index[k] = read(neighbors_[k]);
      if (!any(nearest.index[k] >= 0)) break;
    }
  }

  const PedestrianOrca<K>& kernel_;
  Block block_;
  WallScout& scout_;
  int kinds_[block_room];
  CandidateMask marks_;
  int neighbors_[K][block_room];
  AgentList order_;
  int marked_ = 0;  ///< Where in the order the ranked begin.
};

template <int K>
THRONG_FN void run_block(const PedestrianOrca<K>& kernel, Block block, WallScout& scout) {
  Regrouper<K> regrouper(kernel, block, scout);
  regrouper.search();
  scout.finish(kernel.context);
  regrouper.sort();
  regrouper.choose();
}

}  // namespace THRONG_TARGET
}  // namespace throng
