// Lets many small runs share a device's launches. Each run has a thread, and a back end that only queues its
// work. Once all runs wait for a download, their queues are merged: launches of the same kernel become one
// launch, and all copies become one transfer each way.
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

  /// Executes `run` as one of the batched runs. Any thread may call this. Only one `run` executes at a time,
  /// so it may also use the real device.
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
  std::mutex mutex_;
  std::condition_variable_any flushed_;
  std::atomic<int> members_ = 0;
  std::vector<Member*> waiting_;
  std::vector<char> staged_;  ///< The bytes to upload: data, kernel arguments and counts.
  Buffer<char> upload_buffer_, download_buffer_;
  /// Blocks are pooled for reuse, because allocating synchronises the device.
  std::multimap<std::size_t, void*> pool_;
  int sort_capacity_ = 0;
};

}  // namespace throng
