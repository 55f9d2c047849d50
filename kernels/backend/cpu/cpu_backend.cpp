// The cpu back end runs kernels on the thread pool, in host memory.
#include <algorithm>
#include <atomic>
#include <cstring>
#include <numeric>
#include <vector>

#include "backend/backend.hpp"
#include "backend/cpu/incremental_sort.hpp"
#include "backend/cpu/pages.hpp"
#include "backend/cpu/thread_pool.hpp"

namespace throng {
namespace {

/// This many items, with their part of the map, stay in a core's L2 cache between a chain's kernels.
constexpr int items_in_cache = 2048;
/// Many chunks per thread balance the load, and keep the wait for the last chunk short.
constexpr int chunks_per_thread = 32;

void run_items(Launch launch, int begin, int end) {
  launch.begin = begin;
  launch.count = end;
  launch.launcher(launch);
}

/// Unless `kernel_seconds` is null, each kernel's time is added to its element.
void run_chunk(std::span<const Launch> chain, int begin, int end, double* kernel_seconds) {
  if (kernel_seconds == nullptr) {
    for (const Launch& launch : chain) run_items(launch, begin, end);
    return;
  }
  Stopwatch watch;
  for (std::size_t k = 0; k < chain.size(); ++k) {
    run_items(chain[k], begin, end);
    std::atomic_ref(kernel_seconds[k]) += watch.lap();
  }
}

class CpuBackend final : public Backend {
 public:
  CpuBackend(Target isa, int threads) : isa_(isa), threads_(threads) {}

  [[nodiscard]] std::string name() const override { return "cpu"; }
  [[nodiscard]] std::string hardware() const override {
    return isa_ == Target::avx512 ? "avx512" : isa_ == Target::avx2 ? "avx2" : "baseline";
  }
  [[nodiscard]] bool shares_memory() const override { return true; }
  [[nodiscard]] std::string error() const override { return {}; }

  /// The memory is zeroed, because inactive SIMD lanes read the padding.
  void* allocate(std::size_t bytes) override { return allocate_pages(bytes); }
  void release(void* memory, std::size_t bytes) override { release_pages(memory, bytes); }
  void upload(void* to, const void* from, std::size_t bytes) override { std::memcpy(to, from, bytes); }
  void download(void* to, const void* from, std::size_t bytes) override { std::memcpy(to, from, bytes); }

  [[nodiscard]] Target target() const override { return isa_; }
  /// A chain's kernels are interleaved, so its wall time is divided in proportion to their thread time.
  void launch(std::span<const Launch> chain) override {
    if (!profile) return run_chain(chain, nullptr);
    std::vector<double> kernel_seconds(chain.size(), 1e-12);
    Stopwatch watch;
    run_chain(chain, kernel_seconds.data());
    const double scale = watch.lap() / std::accumulate(kernel_seconds.begin(), kernel_seconds.end(), 0.0);
    for (std::size_t k = 0; k < chain.size(); ++k) (*profile)[chain[k].name] += kernel_seconds[k] * scale;
  }

  void reserve_sort(int capacity) override { sorter_.reserve(capacity, threads_); }
  void sort(const SortJob& job) override {
    Stopwatch watch;
    sorter_.sort(job);
    if (profile) (*profile)["sort"] += watch.lap();
  }

 private:
  void run_chain(std::span<const Launch> chain, double* kernel_seconds) {
    const Launch& head = chain.front();
    const int count = head.limit != nullptr ? std::min(head.count, *head.limit) : head.count;
    int size = head.grain * std::max(1, count / (head.grain * threads_ * chunks_per_thread));
    if (threads_ == 1 || count < 2 * head.grain) size = std::max(count, 1);
    if (chain.size() > 1) size = std::min(size, items_in_cache);
    for_each_chunk((count + size - 1) / size, threads_, Wake::when_worthwhile, [&](int chunk) {
      const int begin = chunk * size;
      run_chunk(chain, begin, begin + std::min(size, count - begin), kernel_seconds);
    });
  }

  Target isa_;
  int threads_;

  IncrementalSort sorter_;
};

}  // namespace

bool processor_has(Target isa) {
#ifdef __x86_64__
  if (isa == Target::avx2) return __builtin_cpu_supports("avx2");
  if (isa == Target::avx512) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
           __builtin_cpu_supports("avx512cd");
  }
#endif
  return isa == Target::baseline;
}

std::unique_ptr<Backend> make_cpu_backend(Target isa, int threads) {
  return std::make_unique<CpuBackend>(isa, threads);
}

}  // namespace throng
