// Lets many small runs share a device's launches. Each run has a thread and a back end that only queues its
// work. Once all of them wait for a download, the queues are merged: equal kernels become one launch, and all
// copies one.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>

#include "runtime/device.hpp"

namespace throng {

class LaunchBatcher {
 public:
  /// Runs up to this size are sorted by a kernel, which can share a launch too.
  static constexpr int small_run = 2048;

  explicit LaunchBatcher(Device& device) : device_(device) {}
  LaunchBatcher(const LaunchBatcher&) = delete;
  LaunchBatcher& operator=(const LaunchBatcher&) = delete;
  ~LaunchBatcher();

  /// From any thread. One `run` executes at a time, so it may also use the real device.
  void join(const std::function<void(Device&)>& run);

 private:
  class Member;
  struct Work;
  struct Group;

  void flush_if_all_wait();
  void flush();
  std::vector<Group> merge_queues();
  void execute(const Group& group);

  Device& device_;
  std::mutex turn_;
  std::condition_variable_any flushed_;
  std::atomic<int> members_ = 0;
  std::vector<Member*> waiting_;
  std::vector<char> staged_;  ///< What goes up: data, kernels and counts.
  Buffer<char> up_, down_;
  std::multimap<std::size_t, void*> pool_;  ///< Allocating waits for the device, so blocks are used again.
  int sort_capacity_ = 0;
};

}  // namespace throng
