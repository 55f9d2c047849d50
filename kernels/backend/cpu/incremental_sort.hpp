// Sorts a crowd that was sorted one step ago. Most agents keep their order; only the
// others are sorted, and the two lists are merged.
#pragma once

#include <cstdint>
#include <vector>

#include "backend/backend.hpp"
#include "backend/cpu/page_allocator.hpp"

namespace throng {

class Resorter {
 public:
  void reserve(int capacity, int threads);
  void sort(const SortJob& job);

 private:
  struct Mover {
    int key, index;
  };
  /// A part of the agents. Its lists start at `begin` in the shared arrays.
  struct Share {
    int begin = 0, end = 0, stayers = 0, movers = 0;
  };

  void sort_in_parts(const SortJob& job);
  void split(const SortJob& job, Share& share);
  void sort_movers(const SortJob& job, const Share& share);
  void merge(const SortJob& job, int part, int parts);

  int threads_ = 1;
  std::vector<int> stayers_;
  std::vector<Mover, PageAllocator<Mover>> movers_, spare_;
  std::vector<Share> shares_;
};

}  // namespace throng
