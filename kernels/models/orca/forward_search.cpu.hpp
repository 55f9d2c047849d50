// The pedestrian models on a CPU. A SIMD batch takes as long as its agent with the most neighbours, and in a
// street one agent has none where the next has six. So after the neighbour search, a block is sorted into
// buckets by whether an agent is near a wall and by its number of neighbours. The lanes of a batch then
// diverge little.
#pragma once

#include "models/orca/forward_search.hpp"
#include "models/wall_search.cpu.hpp"
#include "neighbors/candidate_mask.cpu.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// Like BatchRows, for any agents of the block that begins at `first`.
struct RegroupedRows {
  int first;
  IndexedLanes<PairFloat> lanes;

  [[nodiscard]] THRONG_FN Int<PairFloat> read(const int* column) const { return lanes(column + first); }
  template <class T, class Values>
  THRONG_FN void write(T* column, Values values) const {
    lanes.write(column + first, values);
  }
};

template <class Kernel>
class PedestrianBlock {
  static constexpr int K = Kernel::neighbors;

 public:
  THRONG_FN PedestrianBlock(const Kernel& kernel, Block block, BlockWallSearch& wall_search)
      : kernel_(kernel), block_(block), wall_search_(wall_search) {}

  __attribute__((noinline)) void search() {
    const Kernel kernel = kernel_;
    const StepContext& context = kernel.context;
    for (int first = block_.begin; first < block_.end; first += simd_width) {
      const Pedestrian<SimdFloat> self = load_pedestrian<SimdFloat>(context, first);
      wall_search_.step(context);
      const SimdInt bucket = any(self.active) ? search_batch(kernel, first, self) : idle;
      store(buckets_ + (first - block_.begin), select(self.active, bucket, SimdInt(idle)));
    }
  }

  /// Sorts the agents by bucket, with a counting sort. Padding keeps agents who have a candidate mask out of
  /// the batches of those whose neighbours are already sorted.
  __attribute__((noinline)) void sort() {
    const int count = round_up(block_.end - block_.begin, simd_width);
    for (int slot = 0; slot < count; slot += simd_width) {
      const SimdInt bucket = load<SimdFloat>(buckets_ + slot);
      const SimdInt near_wall =
          select(bucket < first_sorted, SimdInt(first_sorted - 1), SimdInt(3 * first_sorted - 1)) - bucket;
      store(buckets_ + slot, select(load<SimdFloat>(wall_search_.slots() + slot) >= 0, near_wall, bucket));
    }
    int sizes[idle + 1] = {};
    int offsets[block_size];
    for (int slot = 0; slot < count; ++slot) offsets[slot] = sizes[buckets_[slot]]++;
    int starts[idle + 1] = {};
    for (int bucket = 1; bucket <= idle; ++bucket)
      starts[bucket] =
          round_up(starts[bucket - 1] + sizes[bucket - 1], bucket == first_sorted ? pair_width : 1);
    for (int slot = 0; slot < count; slot += simd_width) {
      int targets[simd_width];
      store(targets, load<SimdFloat>(offsets + slot) + IndexedLanes<>{buckets_ + slot}(starts));
      IndexedLanes<>{targets}.write(order_.indices, Lanes<SimdFloat>::count_from(slot));
    }
    masked_ = starts[first_sorted];
    for (int k = starts[first_sorted - 1] + sizes[first_sorted - 1]; k < masked_; ++k)
      order_.indices[k] = order_.indices[k - 1];
    order_.count = starts[idle];
    order_.pad();
  }

  __attribute__((noinline)) void choose() const {
    const Kernel kernel = kernel_;
    const StepContext& context = kernel.context;
    const int first = block_.begin;
    for (int slot = 0; slot < order_.count; slot += pair_width) {
      prefetch_agents<pair_width>(context.crowd, block_.end, slot);
      const IndexedLanes read = order_.batch<PairFloat>(slot);
      const Pedestrian<PairFloat> self =
          read_pedestrian<PairFloat>(context, read.lanes() >= 0, read.lanes() + first,
                                     [&](const auto* column) { return read(column + first); });
      Nearest<PairFloat, K> nearest;
      if (slot < masked_) {
        candidates_.sort_nearest(context.crowd, read,
                                 distance_keys_from(context.crowd, self.at, view_of(kernel, self)), nearest);
      } else {
        load_stored(read, nearest);
      }
      const Vec2<PairFloat> velocity = flush_to_zero(
          choose_velocity(kernel, self, nearest,
                          wall_search_.load_stored<PairFloat>(read(wall_search_.slots()), context.wall_reach),
                          RegroupedRows{first, read}));
      read.write(context.crowd.agents.vx + first, velocity.x);
      read.write(context.crowd.agents.vy + first, velocity.y);
    }
  }

 private:
  static constexpr int pair_width = Lanes<PairFloat>::width;
  /// Buckets run from few neighbours to many in the open, and back to few near a wall, so that the most
  /// crowded agents are adjacent. The buckets below this one are for agents with a candidate mask. From here
  /// on they repeat, for agents whose neighbours are already sorted.
  static constexpr int first_sorted = 2 * K + 2;
  static constexpr int idle = 2 * first_sorted;

  static THRONG_FN int round_up(int count, int step) { return (count + step - 1) & -step; }

  /// Returns each lane's bucket, without regard to walls.
  THRONG_FN SimdInt search_batch(const Kernel& kernel, int first, const Pedestrian<SimdFloat>& self) {
    const Crowd& crowd = kernel.context.crowd;
    const ForwardView<SimdFloat> view = view_of(kernel, self);
    const CandidateRanges ranges = candidate_ranges<SimdFloat>(crowd, first);
    if (!CandidateMask::fits(ranges, first)) return sort_at_once(first, self.active, view) + first_sorted;
    const CoarseFilter filter({self.at.x + to_int(view.centre.x), self.at.y + to_int(view.centre.y)},
                              view.radius);
    return min(candidates_.mark(crowd, first, first - block_.begin, ranges, filter), SimdInt(K));
  }

  __attribute__((noinline)) SimdInt sort_at_once(int first, SimdMask active,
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

  THRONG_FN void load_stored(IndexedLanes<PairFloat> read, Nearest<PairFloat, K>& nearest) const {
    for (int k = 0; k < K; ++k) {
      nearest.index[k] = read(neighbors_[k]);
      if (!any(nearest.index[k] >= 0)) break;
    }
  }

  const Kernel& kernel_;
  Block block_;
  BlockWallSearch& wall_search_;
  int buckets_[block_capacity];
  CandidateMask candidates_;
  int neighbors_[K][block_capacity];
  AgentList order_;
  int masked_ = 0;  ///< The index in `order_` at which the agents with sorted neighbours begin.
};

template <class Kernel>
THRONG_FN void run_block(const Kernel& kernel, Block block,
                         BlockWallSearch& wall_search) requires(Kernel::neighbors > 0) {
  PedestrianBlock<Kernel> pedestrians(kernel, block, wall_search);
  pedestrians.search();
  wall_search.finish(kernel.context);
  pedestrians.sort();
  pedestrians.choose();
}

}  // namespace THRONG_TARGET
}  // namespace throng
