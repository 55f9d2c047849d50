// Launches and sorts that are held back, so that a whole step can start as one graph.
#pragma once

#include <cstring>
#include <variant>
#include <vector>

#include "backend/backend.hpp"

namespace throng {

class Recording {
 public:
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  /// Equal for the same kernels in the same order, whatever their arguments.
  [[nodiscard]] std::uint64_t shape() const { return shape_; }

  /// Copies the kernel, unless it lies on the device.
  void add(const Launch& launch) {
    note(launch, reinterpret_cast<std::uintptr_t>(launch.launcher) + (launch.batch > 0 ? 1 : 0));
    if (launch.batch > 0) return;
    kernels_.resize(kernels_.size() + (launch.bytes + sizeof(Block) - 1) / sizeof(Block));
    std::memcpy(&kernels_[entries_.back().kernel_at], launch.arguments, launch.bytes);
  }
  void add(const SortJob& job) { note(job, 0); }

  /// Shows each in turn, and forgets them.
  template <class Visit>
  void play(Visit visit) {
    for (Entry& entry : entries_) {
      Launch* launch = std::get_if<Launch>(&entry.work);
      if (launch == nullptr) {
        visit(*std::get_if<SortJob>(&entry.work));
        continue;
      }
      if (launch->batch == 0) launch->arguments = &kernels_[entry.kernel_at];
      visit(*launch);
    }
    entries_.clear();
    kernels_.clear();
    shape_ = 0;
  }

 private:
  using Work = std::variant<Launch, SortJob>;
  struct Entry {
    Work work;
    std::size_t kernel_at;
  };
  struct alignas(16) Block {
    char bytes[16];
  };

  void note(const Work& work, std::uint64_t kind) {
    entries_.push_back({work, kernels_.size()});
    shape_ = (shape_ + kind + 1) * 6364136223846793005U;
  }

  std::vector<Entry> entries_;
  std::vector<Block> kernels_;
  std::uint64_t shape_ = 0;
};

}  // namespace throng
