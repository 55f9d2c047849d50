// Deals the shares of a launch out to threads. Each thread has a stretch of its own, so that it streams
// through memory and keeps its part of the map in its cache. When that is done it helps with the others.
#pragma once

#include <omp.h>

#include <atomic>
#include <cstdint>
#include <vector>

namespace throng {

class Stretches {
 public:
  explicit Stretches(int threads) : stretches_(threads) {}

  /// Calls `run` once with each number below `shares`.
  template <class Run>
  void deal(int shares, Run run) {
    const int threads = static_cast<int>(stretches_.size());
    for (int k = 0; k < threads; ++k) {
      stretches_[k].next = static_cast<int>(std::int64_t{shares} * k / threads);
      stretches_[k].end = static_cast<int>(std::int64_t{shares} * (k + 1) / threads);
    }
#pragma omp parallel num_threads(threads)
    for (int k = 0; k < threads; ++k) {
      Stretch& stretch = stretches_[(omp_get_thread_num() + k) % threads];
      if (stretch.next >= stretch.end) continue;  // a read leaves the line in everyone's cache
      for (int share = stretch.next++; share < stretch.end; share = stretch.next++) run(share);
    }
  }

 private:
  struct alignas(64) Stretch {
    std::atomic<int> next = 0;
    int end = 0;
  };

  std::vector<Stretch> stretches_;
};

}  // namespace throng
