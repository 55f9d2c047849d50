// The GPU back end. nvcc compiles this file into `cuda`, and the host compiler into `emulated`.
// All that differs between the two is the Platform.
#include <thrust/device_ptr.h>
#include <thrust/sequence.h>

#include "backend/gpu/recording.hpp"
#include "neighbors/cell_list.hpp"

#ifdef __CUDACC__
#include "backend/gpu/cuda_platform.cuh"
#else
#include "backend/gpu/emulated_platform.hpp"
#endif

namespace throng {
inline namespace THRONG_TARGET {

/// Words in the order of (key, id), with no more bits than that takes: each eight cost the sort a pass.
struct PackRanks {
  static constexpr int class_bits = 2;  ///< On the map, waiting, gone or dropped.
  SortJob job;
  std::uint64_t* ranks;

  THRONG_FN void operator()(int index) const {
    const int key = job.keys[index];
    const std::uint64_t kind = key < gone_key ? key / waiting_key : 2 + (key - gone_key);
    const std::uint64_t cell = key < gone_key ? key % waiting_key : 0;
    ranks[index] = (kind << job.cell_bits | cell) << job.id_bits | static_cast<std::uint32_t>(job.ids[index]);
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
  void release(void* memory, std::size_t bytes) override { caught_up().release(memory, bytes); }
  void upload(void* to, const void* from, std::size_t bytes) override { caught_up().upload(to, from, bytes); }
  void download(void* to, const void* from, std::size_t bytes) override {
    caught_up().download(to, from, bytes);
  }

  [[nodiscard]] Target target() const override { return Target::THRONG_TARGET_NAME; }
  void launch(std::span<const Launch> chain) override {
    for (const Launch& launch : chain) take(launch, launch.name);
  }
  void submit() override {
    if (held_.size() == 0) return;
    ++stats.submissions;
    platform_.as_graph(held_.shape(), [&] { start_held(); });
  }
  void* fork() override { return caught_up().fork(); }
  void join() override { caught_up().join(); }

  void reserve_sort(int capacity) override {
    caught_up();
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
    caught_up().with_thrust(
        [&](const auto& policy) { thrust::sequence(policy, indices_, indices_ + capacity); });
  }

  void sort(const SortJob& job) override {
    if (ranks_ != nullptr) take(job, "sort");
  }

 private:
  template <class Work>
  void take(const Work& work, const char* stage) {
    if (!profile) return held_.add(work);
    Stopwatch watch;
    caught_up().as_range(stage, [&] { start(work); });
    (*profile)[stage] += watch.lap();
  }

  void start(Launch launch) {
    platform_.with_context([&](void* context) {
      launch.context = context;
      launch.launcher(launch);
    });
  }
  void start(const SortJob& job) {
    platform_.with_context([&](void* context) { start_threads(context, PackRanks{job, ranks_}, job.count); });
    platform_.sort_pairs(scratch_, scratch_bytes_, ranks_, sorted_ranks_, indices_, job.order, job.count,
                         PackRanks::class_bits + job.cell_bits + job.id_bits);
  }
  void start_held() {
    held_.play([&](const auto& work) { start(work); });
  }

  /// Whatever a graph cannot hold must come after what has been held back.
  Platform& caught_up() {
    stats.submissions += static_cast<std::int64_t>(held_.size());
    start_held();
    return platform_;
  }

  void release_sort() {
    if (ranks_ != nullptr) platform_.release(ranks_, sort_bytes_);
    ranks_ = nullptr;
  }

  Recording held_;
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
