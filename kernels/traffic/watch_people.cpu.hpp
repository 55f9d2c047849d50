// WatchPeople on a CPU, with stream compaction. In a city, only a fifth of the cars in a
// pedestrian's hash cell are near the pedestrian.
#pragma once

#include "core/simd/block.hpp"
#include "traffic/watch_people.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// The agents of a batch who are in one hash cell share a chain, and each car in it is tested against all of
/// them at once. A branchless loop advances all chains by one entry in turn, so that their cache misses
/// overlap.
class WatchBlock {
 public:
  THRONG_FN WatchBlock(const WatchPeople& kernel, Block block) : kernel_(kernel) {
    int count = 0;
    for (int first = block.begin; first < block.end; first += simd_width) {
      store(kernel.car_to_avoid + first, SimdInt(no_car));
      const SimdInt keys = hash_cell_of(load_position<SimdFloat>(kernel.crowd.agents, first));
      for (unsigned left = bits_of(on_foot<SimdFloat>(kernel.crowd, first)); left != 0;) {
        const int key = extract_lane(keys, __builtin_ctz(left));
        const unsigned active = bits_of(keys == key) & left;
        lists_[count++] = {first, active, key, slot_of(kernel.lists, key)};
        prefetch(kernel.lists.heads + slot_of(kernel.lists, key));
        left -= active;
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
      const BatchList list = lists_[k];
      const CarLists::Entry entry = kernel_.lists.entries[list.entry];
      const int number = list.entry & (kernel_.lists.capacity - 1);
      const unsigned active = bits_of(is_watched(broadcast_car<SimdFloat>(kernel_.lists.cars[number]),
                                                 load_position<SimdFloat>(agents, list.first),
                                                 load<SimdFloat>(agents.radius + list.first))) &
                              list.active & -unsigned{entry.key == list.key};
      near_[found] = {list.first, active, list.key, number};
      found += int{active != 0};
      keep(list, entry.next, kept);
    }
    listed_ = kept;
    watched_ = found;
  }

  THRONG_FN void watch() const {
    for (int k = 0; k < watched_; ++k) {
      const BatchList& near = near_[k];
      const SimdMask active =
          (SimdInt(static_cast<int>(near.active)) >> Lanes<SimdFloat>::count_from(0) & 1) != 0;
      watch_from<SimdFloat>(kernel_, near.first, active, near.entry);
    }
  }

 private:
  struct BatchList {
    int first;
    unsigned active;
    int key, entry;
  };

  THRONG_FN void keep(BatchList list, int entry, int& kept) {
    lists_[kept] = {list.first, list.active, list.key, entry};
    kept += int{entry >= 0};
    prefetch(kernel_.lists.entries + max(entry, 0));
    prefetch(kernel_.lists.cars + (entry & (kernel_.lists.capacity - 1)));
  }

  const WatchPeople& kernel_;
  int listed_ = 0, watched_ = 0;
  BatchList lists_[block_size];
  BatchList near_[block_size];  ///< Here `entry` is the car's index.
};

inline void run_range(WatchPeople kernel, int begin, int end) {
  for (int first = begin; first < end; first += block_size) {
    for (WatchBlock block(kernel, {first, min(first + block_size, end)}); block.goes_on();) {
      block.find_watched();
      block.watch();
    }
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
