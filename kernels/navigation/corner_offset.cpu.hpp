// UpdateCornerOffsets on a CPU, with stream compaction. In a city, a quarter of the agents trace their path,
// and half of those find a bend.
#pragma once

#include "core/simd/block.hpp"
#include "navigation/corner_offset.hpp"

namespace throng {
inline namespace THRONG_TARGET {

class CornerOffsetBlock {
 public:
  THRONG_FN CornerOffsetBlock(const UpdateCornerOffsets& kernel, Block block)
      : kernel_(kernel), block_(block) {}

  THRONG_FN void list_tracing() {
    for (int first = block_.begin; first < block_.end; first += simd_width) {
      const Slowdown<SimdFloat> slowdown = slowdown_of<SimdFloat>(kernel_, first);
      const int slot = first - block_.begin;
      tracing_.add(slowdown.needs_trace(), slot);
      store(fields_ + slot, slowdown.choice.field);
      store(angles_ + slot, SimdFloat(0.0f));
    }
    tracing_.pad();
  }

  THRONG_FN void find_bends() {
    const Columns& agents = kernel_.steer.context.crowd.agents;
    for (int slot = 0; slot < tracing_.count; slot += Lanes<PairFloat>::width) {
      const IndexedLanes read = tracing_.batch<PairFloat>(slot);
      FieldTrace<PairFloat> trace{.map = kernel_.steer.context.map,
                                  .directions = kernel_.steer.directions,
                                  .at = {read(agents.x + block_.begin), read(agents.y + block_.begin)},
                                  .field = read(fields_)};
      const Bend<PairFloat> bend = trace_to_bend(trace, Lanes<PairFloat>::count_from(slot) < tracing_.count);
      at_bend_.add(bend.found.low, slot);
      at_bend_.add(bend.found.high, slot + simd_width);
      store(x_ + slot, trace.at.x);
      store(y_ + slot, trace.at.y);
      const PairFloat values[] = {trace.direction.x, trace.direction.y, bend.start.x, bend.start.y,
                                  bend.distance};
      for (int k = 0; k < 5; ++k) store(bends_[k] + slot, values[k]);
    }
    at_bend_.pad();
  }

  THRONG_FN void find_angles() {
    for (int slot = 0; slot < at_bend_.count; slot += Lanes<PairFloat>::width) {
      const IndexedLanes read = at_bend_.batch<PairFloat>(slot);
      int own[Lanes<PairFloat>::width];
      store(own, read(tracing_.indices));
      const IndexedLanes<PairFloat> agent{own};
      const FieldTrace<PairFloat> trace{.map = kernel_.steer.context.map,
                                        .directions = kernel_.steer.directions,
                                        .at = {read(x_), read(y_)},
                                        .field = agent(fields_),
                                        .direction = {read(bends_[0]), read(bends_[1])}};
      const Bend<PairFloat> bend{read.lanes() >= 0, {read(bends_[2]), read(bends_[3])}, read(bends_[4])};
      agent.write(angles_, corner_offset_angle(trace, bend,
                                               agent(kernel_.steer.context.crowd.agents.id + block_.begin)));
    }
  }

  THRONG_FN void store_offsets() const {
    for (int first = block_.begin; first < block_.end; first += simd_width) {
      const Slowdown<SimdFloat> slowdown = slowdown_of<SimdFloat>(kernel_, first);
      if (any(slowdown.choice.guided))
        smooth_corner_offset(kernel_, first, slowdown, load<SimdFloat>(angles_ + (first - block_.begin)));
    }
  }

 private:
  const UpdateCornerOffsets& kernel_;
  Block block_;
  AgentList tracing_;
  AgentList at_bend_;  ///< Holds slots of `tracing_`, which also index the three arrays below.
  int x_[block_capacity], y_[block_capacity];
  float bends_[5][block_capacity];
  int fields_[block_capacity];
  float angles_[block_capacity];
};

inline void run_range(UpdateCornerOffsets kernel, int begin, int end) {
  for (int first = begin; first < end; first += block_size) {
    CornerOffsetBlock block(kernel, {first, min(first + block_size, end)});
    block.list_tracing();
    block.find_bends();
    block.find_angles();
    block.store_offsets();
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
