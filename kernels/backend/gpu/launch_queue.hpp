// Queues launches and sorts on the host, so that a whole step can be captured as one CUDA graph.
#pragma once

#include <cstring>
#include <variant>
#include <vector>

#include "backend/backend.hpp"

namespace throng {

class LaunchQueue {
 public:
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  /// A hash of the sequence of kernels, without their arguments. It identifies the graph.
  [[nodiscard]] std::uint64_t topology() const { return topology_; }

  /// Copies the kernel's arguments, unless they are in device memory.
  void add(const Launch& launch) {
    append(launch, reinterpret_cast<std::uintptr_t>(launch.launcher) + (launch.batch > 0 ? 1 : 0));
    if (launch.batch > 0) return;
    arguments_.resize(arguments_.size() + (launch.bytes + sizeof(Block) - 1) / sizeof(Block));
    std::memcpy(&arguments_[entries_.back().arguments_at], launch.arguments, launch.bytes);
  }
  void add(const SortJob& job) { append(job, 0); }

  /// Passes each entry to `visit` in order, and empties the queue.
  template <class Visit>
  void drain(Visit visit) {
    for (Entry& entry : entries_) {
      Launch* launch = std::get_if<Launch>(&entry.work);
      if (launch == nullptr) {
        visit(*std::get_if<SortJob>(&entry.work));
        continue;
      }
      if (launch->batch == 0) launch->arguments = &arguments_[entry.arguments_at];
      visit(*launch);
    }
    entries_.clear();
    arguments_.clear();
    topology_ = 0;
  }

 private:
  using Work = std::variant<Launch, SortJob>;
  struct Entry {
    Work work;
    std::size_t arguments_at;
  };
  struct alignas(16) Block {
    char bytes[16];
  };

  void append(const Work& work, std::uint64_t kind) {
    entries_.push_back({work, arguments_.size()});
    topology_ = (topology_ + kind + 1) * 6364136223846793005U;
  }

  std::vector<Entry> entries_;
  std::vector<Block> arguments_;
  std::uint64_t topology_ = 0;
};

}  // namespace throng
