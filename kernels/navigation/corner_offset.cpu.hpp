// UpdateCornerOffsets in full lanes: in a city a quarter of the agents look ahead, and half of those find a
// bend.
#pragma once

#include "core/simd/block.hpp"
#include "navigation/corner_offset.hpp"

namespace throng {
inline namespace THRONG_TARGET {

class CornerOffsetBlock {
 public:
  THRONG_FN CornerOffsetBlock(const UpdateCornerOffsets& kernel, Block block)
      : kernel_(kernel), block_(block) {}

  THRONG_FN void list_lookers() {
    for (int first = block_.begin; first < block_.end; first += simd_width) {
      const Delay<SimdFloat> delay = delay_of<SimdFloat>(kernel_, first);
      const int place = first - block_.begin;
      lookers_.add(delay.looks(), place);
      store(fields_ + place, delay.reader.field);
      store(angles_ + place, SimdFloat(0.0f));
    }
    lookers_.pad();
  }

  THRONG_FN void find_bends() {
    const Columns& agents = kernel_.steer.context.crowd.agents;
    for (int place = 0; place < lookers_.count; place += Lanes<PairFloat>::width) {
      const Listed read = lookers_.batch<PairFloat>(place);
      FieldTrace<PairFloat> trace{kernel_.steer.context.map,
                                  kernel_.steer.pages,
                                  {read(agents.x + block_.begin), read(agents.y + block_.begin)},
                                  read(fields_)};
      const Bend<PairFloat> bend = trace_to_bend(trace, Lanes<PairFloat>::count_from(place) < lookers_.count);
      finders_.add(bend.found.low, place);
      finders_.add(bend.found.high, place + simd_width);
      store(x_ + place, trace.at.x);
      store(y_ + place, trace.at.y);
      const PairFloat values[] = {trace.way.x, trace.way.y, bend.start.x, bend.start.y, bend.distance};
      for (int k = 0; k < 5; ++k) store(bends_[k] + place, values[k]);
    }
    finders_.pad();
  }

  THRONG_FN void find_angles() {
    for (int place = 0; place < finders_.count; place += Lanes<PairFloat>::width) {
      const Listed read = finders_.batch<PairFloat>(place);
      int own[Lanes<PairFloat>::width];
      store(own, read(lookers_.indices));
      const Listed<PairFloat> agent{own};
      const FieldTrace<PairFloat> trace{kernel_.steer.context.map,
                                        kernel_.steer.pages,
                                        {read(x_), read(y_)},
                                        agent(fields_),
                                        {read(bends_[0]), read(bends_[1])}};
      const Bend<PairFloat> bend{read.lanes() >= 0, {read(bends_[2]), read(bends_[3])}, read(bends_[4])};
      agent.write(angles_, corner_offset_angle(trace, bend,
                                               agent(kernel_.steer.context.crowd.agents.id + block_.begin)));
    }
  }

  THRONG_FN void adopt() const {
    for (int first = block_.begin; first < block_.end; first += simd_width) {
      const Delay<SimdFloat> delay = delay_of<SimdFloat>(kernel_, first);
      if (any(delay.reader.guided))
        smooth_corner_offset(kernel_, first, delay, load<SimdFloat>(angles_ + (first - block_.begin)));
    }
  }

 private:
  const UpdateCornerOffsets& kernel_;
  Block block_;
  AgentList lookers_;
  AgentList finders_;  ///< Places in `lookers_`, as for the three arrays below.
  int x_[block_room], y_[block_room];
  float bends_[5][block_room];
  int fields_[block_room];
  float angles_[block_room];
};

inline void run_range(UpdateCornerOffsets kernel, int begin, int end) {
  for (int first = begin; first < end; first += block_size) {
    CornerOffsetBlock block(kernel, {first, min(first + block_size, end)});
    block.list_lookers();
    block.find_bends();
    block.find_angles();
    block.adopt();
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
