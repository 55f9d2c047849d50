// Work stealing over contiguous ranges of chunks. Each thread starts in its own range, so that it streams
// through memory and keeps its part of the map in its cache. It then steals from the other ranges.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

namespace throng {

class WorkRanges {
 public:
  /// Splits the chunks evenly. No thread may be in `drain`.
  void reset(int chunks, int threads) {
    if (std::ssize(ranges_) < threads) ranges_ = std::vector<Range>(threads);
    threads_ = threads;
    for (int k = 0; k < threads; ++k) {
      ranges_[k].next.store(static_cast<int>(std::int64_t{chunks} * k / threads), std::memory_order_relaxed);
      ranges_[k].end = static_cast<int>(std::int64_t{chunks} * (k + 1) / threads);
    }
  }

  /// Claims chunks and passes them to `run` until none is left.
  template <class Run>
  void drain(int thread, Run run) {
    for (int k = 0; k < threads_; ++k) {
      Range& range = ranges_[(thread + k) % threads_];
      // Reading before incrementing keeps the cache line of an empty range shared.
      if (range.next >= range.end) continue;
      for (int chunk = range.next++; chunk < range.end; chunk = range.next++) run(chunk);
    }
  }

 private:
  struct alignas(64) Range {
    std::atomic<int> next = 0;
    int end = 0;
  };

  std::vector<Range> ranges_;
  int threads_ = 0;
};

}  // namespace throng
