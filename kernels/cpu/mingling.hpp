// WatchPeople and MindCars in full lanes: in a city a fifth of the cars in someone's square are near them.
#pragma once

#include "behavior/mind_cars.hpp"
#include "behavior/watch_people.hpp"
#include "cpu/block.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// Those of a batch who are in one square share a list, and each car in it is tried on all of them at once.
/// All lists give up one entry in turn, in a loop without a branch, so that a core overlaps their reads.
class WatchBlock {
 public:
  THRONG_FN WatchBlock(const WatchPeople& kernel, Block block) : kernel_(kernel) {
    int count = 0;
    for (int first = block.begin; first < block.end; first += batch_width) {
      store(kernel.minded + first, WideInt(no_car));
      const WideInt keys = square_of(load_position<WideFloat>(kernel.crowd.agents, first));
      for (unsigned left = bits_of(on_foot<WideFloat>(kernel.crowd, first)); left != 0;) {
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
      const unsigned lanes = bits_of(is_watched(in_all_lanes<WideFloat>(kernel_.lists.cars[number]),
                                                load_position<WideFloat>(agents, list.first),
                                                load<WideFloat>(agents.radius + list.first))) &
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
      const WideMask lanes =
          (WideInt(static_cast<int>(near.lanes)) >> Lanes<WideFloat>::count_from(0) & 1) != 0;
      watch_from<WideFloat>(kernel_, near.first, lanes, near.entry);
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

/// `mind` gets a Minder, and how to read a column for it.
template <class Mind>
THRONG_FN void evade(const Scene& scene, int begin, AgentList& list, Mind mind) {
  list.pad();
  for (int place = 0; place < list.count; place += batch_width) {
    const Listed listed = list.batch(place);
    const auto read = [&](const auto* column) { return listed(column + begin); };
    Minder<WideFloat> minder{
        read_walker<WideFloat>(scene, listed.lanes() >= 0, listed.lanes() + begin, read)};
    mind(minder, read);
    const Vec2<WideFloat> velocity = minder.velocity();
    listed.write(scene.crowd.agents.vx + begin, velocity.x);
    listed.write(scene.crowd.agents.vy + begin, velocity.y);
  }
}

inline void run_range(MindCars kernel, int begin, int end) {
  for (; begin < end; begin += block_size) {
    AgentList one;
    AgentList several;
    for (int first = begin; first < min(begin + block_size, end); first += batch_width) {
      const WideInt minded = load<WideFloat>(kernel.minded + first);
      const WideMask walks = walking<WideFloat>(kernel.scene, first);
      one.add(walks && minded >= 0, first - begin);
      several.add(walks && minded == several_cars, first - begin);
    }
    evade(kernel.scene, begin, one, [&](Minder<WideFloat>& minder, auto read) {
      minder.mind(kernel.lists, minder.walker.active, read(kernel.minded));
    });
    evade(kernel.scene, begin, several,
          [&](Minder<WideFloat>& minder, auto /*read*/) { minder.mind_all(kernel.lists); });
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
