// WatchPeople and AvoidCars in full lanes: in a city a fifth of the cars in someone's square are near them.
#pragma once

#include "core/simd/block.hpp"
#include "traffic/avoid_cars.hpp"
#include "traffic/watch_people.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// Those of a batch who are in one square share a list, and each car in it is tried on all of them at once.
/// All lists give up one entry in turn, in a loop without a branch, so that a core overlaps their reads.
class WatchBlock {
 public:
  THRONG_FN WatchBlock(const WatchPeople& kernel, Block block) : kernel_(kernel) {
    int count = 0;
    for (int first = block.begin; first < block.end; first += simd_width) {
      store(kernel.car_to_avoid + first, SimdInt(no_car));
      const SimdInt keys = square_of(load_position<SimdFloat>(kernel.crowd.agents, first));
      for (unsigned left = bits_of(on_foot<SimdFloat>(kernel.crowd, first)); left != 0;) {
        const int key = lane(keys, __builtin_ctz(left));
        const unsigned lanes = bits_of(keys == key) & left;
        lists_[count++] = {first, lanes, key, slot_of(kernel.lists, key)};
        prefetch(kernel.lists.heads + slot_of(kernel.lists, key));
        left -= lanes;
      }
    }
    int kept = 0;
    for (int k = 0; k < count; ++k) keep(lists_[k], kernel.lists.heads[lists_[k].entry], kept);
    listed_ = kept;
  }

  [[nodiscard]] THRONG_FN bool goes_on() const { return listed_ > 0; }

  THRONG_FN void find_watched() {
    const Columns& agents = kernel_.crowd.agents;
    int kept = 0;
    int found = 0;
    for (int k = 0, count = listed_; k < count; ++k) {
      const Company list = lists_[k];
      const CarLists::Entry entry = kernel_.lists.entries[list.entry];
      const int number = list.entry & (kernel_.lists.most - 1);
      const unsigned lanes = bits_of(is_watched(in_all_lanes<SimdFloat>(kernel_.lists.cars[number]),
                                                load_position<SimdFloat>(agents, list.first),
                                                load<SimdFloat>(agents.radius + list.first))) &
                             list.lanes & -unsigned{entry.key == list.key};
      near_[found] = {list.first, lanes, list.key, number};
      found += int{lanes != 0};
      keep(list, entry.next, kept);
    }
    listed_ = kept;
    watched_ = found;
  }

  THRONG_FN void watch() const {
    for (int k = 0; k < watched_; ++k) {
      const Company& near = near_[k];
      const SimdMask lanes =
          (SimdInt(static_cast<int>(near.lanes)) >> Lanes<SimdFloat>::count_from(0) & 1) != 0;
      watch_from<SimdFloat>(kernel_, near.first, lanes, near.entry);
    }
  }

 private:
  struct Company {
    int first;
    unsigned lanes;
    int key, entry;
  };

  THRONG_FN void keep(Company list, int entry, int& kept) {
    lists_[kept] = {list.first, list.lanes, list.key, entry};
    kept += int{entry >= 0};
    prefetch(kernel_.lists.entries + max(entry, 0));
    prefetch(kernel_.lists.cars + (entry & (kernel_.lists.most - 1)));
  }

  const WatchPeople& kernel_;
  int listed_ = 0, watched_ = 0;
  Company lists_[block_size];
  Company near_[block_size];  ///< With the car's number for the entry.
};

inline void run_range(WatchPeople kernel, int begin, int end) {
  for (int first = begin; first < end; first += block_size) {
    for (WatchBlock block(kernel, {first, min(first + block_size, end)}); block.goes_on();) {
      block.find_watched();
      block.watch();
    }
  }
}

/// `mind` gets a CarAvoidance, and how to read a column for it.
template <class Mind>
THRONG_FN void evade(const StepContext& context, int begin, AgentList& list, Mind mind) {
  list.pad();
  for (int place = 0; place < list.count; place += simd_width) {
    const Listed listed = list.batch(place);
    const auto read = [&](const auto* column) { return listed(column + begin); };
    CarAvoidance<SimdFloat> avoidance{
        read_walker<SimdFloat>(context, listed.lanes() >= 0, listed.lanes() + begin, read)};
    mind(avoidance, read);
    const Vec2<SimdFloat> velocity = avoidance.velocity();
    listed.write(context.crowd.agents.vx + begin, velocity.x);
    listed.write(context.crowd.agents.vy + begin, velocity.y);
  }
}

inline void run_range(AvoidCars kernel, int begin, int end) {
  for (; begin < end; begin += block_size) {
    AgentList one;
    AgentList several;
    for (int first = begin; first < min(begin + block_size, end); first += simd_width) {
      const SimdInt car_to_avoid = load<SimdFloat>(kernel.car_to_avoid + first);
      const SimdMask walks = walking<SimdFloat>(kernel.context, first);
      one.add(walks && car_to_avoid >= 0, first - begin);
      several.add(walks && car_to_avoid == several_cars, first - begin);
    }
    evade(kernel.context, begin, one, [&](CarAvoidance<SimdFloat>& avoidance, auto read) {
      avoidance.mind(kernel.lists, avoidance.walker.active, read(kernel.car_to_avoid));
    });
    evade(kernel.context, begin, several,
          [&](CarAvoidance<SimdFloat>& avoidance, auto /*read*/) { avoidance.mind_all(kernel.lists); });
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
