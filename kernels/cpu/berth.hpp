// GiveBerth in full lanes: in a city a quarter of the agents look ahead, and half of those find a bend.
#pragma once

#include "behavior/berth.hpp"
#include "cpu/block.hpp"

namespace throng {
inline namespace THRONG_TARGET {

class BerthBlock {
 public:
  THRONG_FN BerthBlock(const GiveBerth& kernel, Block block) : kernel_(kernel), block_(block) {}

  THRONG_FN void list_lookers() {
    for (int first = block_.begin; first < block_.end; first += batch_width) {
      const Delay<WideFloat> delay = delay_of<WideFloat>(kernel_, first);
      const int place = first - block_.begin;
      lookers_.add(delay.looks(), place);
      store(fields_ + place, delay.reader.field);
      store(angles_ + place, WideFloat(0.0f));
    }
    lookers_.pad();
  }

  THRONG_FN void find_bends() {
    const Columns& agents = kernel_.steer.scene.crowd.agents;
    for (int place = 0; place < lookers_.count; place += Lanes<TwinFloat>::width) {
      const Listed read = lookers_.batch<TwinFloat>(place);
      FieldTrace<TwinFloat> trace{kernel_.steer.scene.map,
                                  kernel_.steer.pages,
                                  {read(agents.x + block_.begin), read(agents.y + block_.begin)},
                                  read(fields_)};
      const Bend<TwinFloat> bend = trace_to_bend(trace, Lanes<TwinFloat>::count_from(place) < lookers_.count);
      finders_.add(bend.found.low, place);
      finders_.add(bend.found.high, place + batch_width);
      store(x_ + place, trace.at.x);
      store(y_ + place, trace.at.y);
      const TwinFloat values[] = {trace.way.x, trace.way.y, bend.start.x, bend.start.y, bend.distance};
      for (int k = 0; k < 5; ++k) store(bends_[k] + place, values[k]);
    }
    finders_.pad();
  }

  THRONG_FN void find_angles() {
    for (int place = 0; place < finders_.count; place += Lanes<TwinFloat>::width) {
      const Listed read = finders_.batch<TwinFloat>(place);
      int own[Lanes<TwinFloat>::width];
      store(own, read(lookers_.indices));
      const Listed<TwinFloat> agent{own};
      const FieldTrace<TwinFloat> trace{kernel_.steer.scene.map,
                                        kernel_.steer.pages,
                                        {read(x_), read(y_)},
                                        agent(fields_),
                                        {read(bends_[0]), read(bends_[1])}};
      const Bend<TwinFloat> bend{read.lanes() >= 0, {read(bends_[2]), read(bends_[3])}, read(bends_[4])};
      agent.write(angles_,
                  berth_angle(trace, bend, agent(kernel_.steer.scene.crowd.agents.id + block_.begin)));
    }
  }

  THRONG_FN void adopt() const {
    for (int first = block_.begin; first < block_.end; first += batch_width) {
      const Delay<WideFloat> delay = delay_of<WideFloat>(kernel_, first);
      if (any(delay.reader.guided))
        adopt_berth(kernel_, first, delay, load<WideFloat>(angles_ + (first - block_.begin)));
    }
  }

 private:
  const GiveBerth& kernel_;
  Block block_;
  AgentList lookers_;
  AgentList finders_;  ///< Places in `lookers_`, as for the three arrays below.
  int x_[block_room], y_[block_room];
  float bends_[5][block_room];
  int fields_[block_room];
  float angles_[block_room];
};

inline void run_range(GiveBerth kernel, int begin, int end) {
  for (int first = begin; first < end; first += block_size) {
    BerthBlock block(kernel, {first, min(first + block_size, end)});
    block.list_lookers();
    block.find_bends();
    block.find_angles();
    block.adopt();
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
