// The GPU back end. nvcc compiles this file into `cuda`, and the host compiler into `emulated`.
// The two differ only in the class Platform.
#include <thrust/device_ptr.h>
#include <thrust/sequence.h>

#include "backend/gpu/launch_queue.hpp"
#include "neighbors/cell_list.hpp"

#ifdef __CUDACC__
#include "backend/gpu/cuda_platform.cuh"
#else
#include "backend/gpu/emulated_platform.hpp"
#endif

namespace throng {
inline namespace THRONG_TARGET {

/// Packs (cell key, id) into as few bits as possible, because the radix sort makes a pass for every eight.
struct PackSortKeys {
  static constexpr int kind_bits = 2;  ///< An agent is on the map, waiting, gone or dropped.
  SortJob job;
  std::uint64_t* sort_keys;

  THRONG_FN void operator()(int index) const {
    const int key = job.keys[index];
    const std::uint64_t kind = key < gone_key ? key / waiting_key : 2 + (key - gone_key);
    const std::uint64_t cell = key < gone_key ? key % waiting_key : 0;
    sort_keys[index] =
        (kind << job.cell_bits | cell) << job.id_bits | static_cast<std::uint32_t>(job.ids[index]);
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
  void release(void* memory, std::size_t bytes) override { flushed_platform().release(memory, bytes); }
  void upload(void* to, const void* from, std::size_t bytes) override {
    flushed_platform().upload(to, from, bytes);
  }
  void download(void* to, const void* from, std::size_t bytes) override {
    flushed_platform().download(to, from, bytes);
  }

  [[nodiscard]] Target target() const override { return Target::THRONG_TARGET_NAME; }
  void launch(std::span<const Launch> chain) override {
    for (const Launch& launch : chain) enqueue(launch, launch.name);
  }
  void submit() override {
    if (queue_.size() == 0) return;
    ++stats.submissions;
    platform_.as_graph(queue_.topology(), [&] { start_queued(); });
  }
  void* fork() override { return flushed_platform().fork(); }
  void join() override { flushed_platform().join(); }

  void reserve_sort(int capacity) override {
    flushed_platform();
    release_sort();
    const auto slots = static_cast<std::size_t>(capacity + 31) / 32 * 32;
    temp_bytes_ = platform_.sort_temp_bytes(capacity);
    sort_bytes_ = slots * (2 * sizeof(std::uint64_t) + sizeof(int)) + temp_bytes_;
    sort_keys_ = static_cast<std::uint64_t*>(allocate(sort_bytes_));
    if (sort_keys_ == nullptr) {
      error_ = "no memory left on the device for sorting";
      return;
    }
    sorted_keys_ = sort_keys_ + slots;
    indices_ = reinterpret_cast<int*>(sorted_keys_ + slots);
    temp_storage_ = indices_ + slots;
    flushed_platform().with_thrust(
        [&](const auto& policy) { thrust::sequence(policy, indices_, indices_ + capacity); });
  }

  void sort(const SortJob& job) override {
    if (sort_keys_ != nullptr) enqueue(job, "sort");
  }

 private:
  template <class Work>
  void enqueue(const Work& work, const char* stage) {
    if (!profile) return queue_.add(work);
    Stopwatch watch;
    flushed_platform().as_nvtx_range(stage, [&] { start(work); });
    (*profile)[stage] += watch.lap();
  }

  void start(Launch launch) {
    platform_.with_context([&](void* context) {
      launch.context = context;
      launch.launcher(launch);
    });
  }
  void start(const SortJob& job) {
    platform_.with_context([&](void* context) {
      launch_grid(context, PackSortKeys{job, sort_keys_}, job.count);
    });
    platform_.sort_pairs(temp_storage_, temp_bytes_, sort_keys_, sorted_keys_, indices_, job.order, job.count,
                         PackSortKeys::kind_bits + job.cell_bits + job.id_bits);
  }
  void start_queued() {
    queue_.drain([&](const auto& work) { start(work); });
  }

  /// Launches the queue outside a graph, so that an operation which cannot be captured stays in stream order.
  Platform& flushed_platform() {
    stats.submissions += static_cast<std::int64_t>(queue_.size());
    start_queued();
    return platform_;
  }

  void release_sort() {
    if (sort_keys_ != nullptr) platform_.release(sort_keys_, sort_bytes_);
    sort_keys_ = nullptr;
  }

  LaunchQueue queue_;
  Platform platform_;
  std::string error_;
  std::uint64_t* sort_keys_ = nullptr;  ///< The start of one allocation for all of the sort's arrays.
  std::uint64_t* sorted_keys_ = nullptr;
  int* indices_ = nullptr;
  void* temp_storage_ = nullptr;
  std::size_t sort_bytes_ = 0, temp_bytes_ = 0;
};

}  // namespace THRONG_TARGET

std::unique_ptr<Backend> THRONG_MAKE_BACKEND(int rank_on_node) {
  return std::make_unique<DeviceBackend>(rank_on_node);
}

}  // namespace throng
