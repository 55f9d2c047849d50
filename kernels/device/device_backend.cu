// The GPU back end. nvcc compiles this file into `cuda`, and the host compiler into `emulated`.
// All that differs between the two is the Platform.
#include <thrust/device_ptr.h>
#include <thrust/sequence.h>

#include "launch/backend.hpp"

#ifdef __CUDACC__
#include "device/cuda_platform.cuh"
#else
#include "device/emulated_platform.hpp"
#endif

namespace throng {
inline namespace THRONG_TARGET {

struct PackRanks {
  const int* keys;
  const int* ids;
  std::uint64_t* ranks;
  int id_bits;

  THRONG_FN void operator()(int index) const {
    ranks[index] =
        static_cast<std::uint64_t>(keys[index]) << id_bits | static_cast<std::uint32_t>(ids[index]);
  }
};

class DeviceBackend final : public Backend {
 public:
  explicit DeviceBackend(int rank_on_node) : platform_(rank_on_node) {}
  ~DeviceBackend() override { release_sort(); }

  [[nodiscard]] std::string name() const override { return Platform::name; }
  [[nodiscard]] std::string hardware() const override { return platform_.hardware(); }
  [[nodiscard]] int devices_on_node() const override { return platform_.devices(); }
  [[nodiscard]] bool shares_memory() const override { return false; }
  [[nodiscard]] std::string error() const override { return error_.empty() ? platform_.error() : error_; }

  void* allocate(std::size_t bytes) override { return platform_.allocate(bytes); }
  void release(void* memory, std::size_t bytes) override { platform_.release(memory, bytes); }
  void upload(void* to, const void* from, std::size_t bytes) override { platform_.upload(to, from, bytes); }
  void download(void* to, const void* from, std::size_t bytes) override {
    platform_.download(to, from, bytes);
  }

  [[nodiscard]] Target target() const override { return Target::THRONG_TARGET_NAME; }
  void launch(std::span<const Launch> chain) override {
    for (Launch launch : chain) {
      platform_.with_context([&](void* context) {
        launch.context = context;
        launch.launcher(launch);
      });
    }
  }
  void* fork() override { return platform_.fork(); }
  void join() override { platform_.join(); }

  void reserve_sort(int capacity) override {
    release_sort();
    const auto slots = static_cast<std::size_t>(capacity + 31) / 32 * 32;
    scratch_bytes_ = platform_.sort_scratch_bytes(capacity);
    sort_bytes_ = slots * (2 * sizeof(std::uint64_t) + sizeof(int)) + scratch_bytes_;
    ranks_ = static_cast<std::uint64_t*>(allocate(sort_bytes_));
    if (ranks_ == nullptr) {
      error_ = "no memory left on the device for sorting";
      return;
    }
    sorted_ranks_ = ranks_ + slots;
    indices_ = reinterpret_cast<int*>(sorted_ranks_ + slots);
    scratch_ = indices_ + slots;
    platform_.with_thrust(
        [&](const auto& policy) { thrust::sequence(policy, indices_, indices_ + capacity); });
  }

  void sort(const SortJob& job) override {
    if (ranks_ == nullptr) return;
    constexpr int id_bits = 31;
    platform_.with_context([&](void* context) {
      start_threads(context, PackRanks{job.keys, job.ids, ranks_, id_bits}, job.count);
    });
    platform_.sort_pairs(scratch_, scratch_bytes_, ranks_, sorted_ranks_, indices_, job.order, job.count,
                         31 + id_bits);
  }

 private:
  void release_sort() {
    if (ranks_ != nullptr) platform_.release(ranks_, sort_bytes_);
    ranks_ = nullptr;
  }

  Platform platform_;
  std::string error_;
  std::uint64_t* ranks_ = nullptr;  ///< Starts the one allocation that holds all of the sort's arrays.
  std::uint64_t* sorted_ranks_ = nullptr;
  int* indices_ = nullptr;
  void* scratch_ = nullptr;
  std::size_t sort_bytes_ = 0, scratch_bytes_ = 0;
};

}  // namespace THRONG_TARGET

std::unique_ptr<Backend> THRONG_MAKE_BACKEND(int rank_on_node) {
  return std::make_unique<DeviceBackend>(rank_on_node);
}

}  // namespace throng
