// An adaptive sort for agents that were sorted one step ago. The *stayers* are still in order among
// themselves. Only the others, the *movers*, are radix sorted, and the two lists are then merged.
#pragma once

#include <cstdint>
#include <vector>

#include "backend/backend.hpp"
#include "backend/cpu/page_allocator.hpp"

namespace throng {

class IncrementalSort {
 public:
  void reserve(int capacity, int threads);
  void sort(const SortJob& job);

 private:
  struct Mover {
    int key, index;
  };
  /// A range of agents for one thread. Its lists start at `begin` in `stayers_` and
  /// `movers_`.
  struct Part {
    int begin = 0, end = 0, stayers = 0, movers = 0;
  };

  void sort_in_parts(const SortJob& job);
  void split(const SortJob& job, Part& range);
  void sort_movers(const SortJob& job, const Part& range);
  void merge(const SortJob& job, int part, int parts);

  int threads_ = 1;
  std::vector<int> stayers_;
  std::vector<Mover, PageAllocator<Mover>> movers_, buffer_;
  std::vector<Part> parts_;
};

}  // namespace throng
