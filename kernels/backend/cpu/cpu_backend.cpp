// The cpu back end: OpenMP over SIMD batches, in the host's own memory.
#include <algorithm>
#include <cstring>
#include <numeric>
#include <vector>

#include "backend/backend.hpp"
#include "backend/cpu/incremental_sort.hpp"
#include "backend/cpu/pages.hpp"
#include "backend/cpu/stretches.hpp"

namespace throng {
namespace {

/// Items that, with their part of the map, stay in a core's own cache from one kernel of a chain to the next.
constexpr int items_in_cache = 2048;

void run_one(Launch launch, int begin, int end) {
  launch.begin = begin;
  launch.count = end;
  launch.launcher(launch);
}

/// `busy` is null, or gains the seconds of each kernel.
void run_share(std::span<const Launch> chain, int begin, int end, double* busy) {
  if (busy == nullptr) {
    for (const Launch& launch : chain) run_one(launch, begin, end);
    return;
  }
  Stopwatch watch;
  for (std::size_t k = 0; k < chain.size(); ++k) {
    run_one(chain[k], begin, end);
    const double seconds = watch.lap();
#pragma omp atomic
    busy[k] += seconds;
  }
}

class CpuBackend final : public Backend {
 public:
  CpuBackend(Target isa, int threads) : isa_(isa), threads_(threads), stretches_(threads) {}

  [[nodiscard]] std::string name() const override { return "cpu"; }
  [[nodiscard]] std::string hardware() const override {
    return isa_ == Target::avx512 ? "avx512" : isa_ == Target::avx2 ? "avx2" : "baseline";
  }
  [[nodiscard]] bool shares_memory() const override { return true; }
  [[nodiscard]] std::string error() const override { return {}; }

  /// Zeroed, because idle lanes read the padding.
  void* allocate(std::size_t bytes) override { return allocate_pages(bytes); }
  void release(void* memory, std::size_t bytes) override { release_pages(memory, bytes); }
  void upload(void* to, const void* from, std::size_t bytes) override { std::memcpy(to, from, bytes); }
  void download(void* to, const void* from, std::size_t bytes) override { std::memcpy(to, from, bytes); }

  [[nodiscard]] Target target() const override { return isa_; }
  /// The kernels of a chain take turns, so they share its wall time by how long threads were in each.
  void launch(std::span<const Launch> chain) override {
    if (!profile) return run_chain(chain, nullptr);
    std::vector<double> busy(chain.size(), 1e-12);
    Stopwatch watch;
    run_chain(chain, busy.data());
    const double scale = watch.lap() / std::accumulate(busy.begin(), busy.end(), 0.0);
    for (std::size_t k = 0; k < chain.size(); ++k) (*profile)[chain[k].name] += busy[k] * scale;
  }

  void reserve_sort(int capacity) override { resorter_.reserve(capacity, threads_); }
  void sort(const SortJob& job) override {
    Stopwatch watch;
    resorter_.sort(job);
    if (profile) (*profile)["sort"] += watch.lap();
  }

 private:
  void run_chain(std::span<const Launch> chain, double* busy) {
    const Launch& head = chain.front();
    const int count = head.limit != nullptr ? std::min(head.count, *head.limit) : head.count;
    int share = head.grain * std::max(1, count / (head.grain * threads_ * 32));
    if (threads_ == 1 || count < 2 * head.grain) share = std::max(count, 1);
    if (chain.size() > 1) share = std::min(share, items_in_cache);
    const int shares = (count + share - 1) / share;
    const auto run = [&](int k) {
      run_share(chain, k * share, k * share + std::min(share, count - k * share), busy);
    };
    if (threads_ == 1 || shares < 2) {
      for (int k = 0; k < shares; ++k) run(k);
      return;
    }
    stretches_.deal(shares, run);
  }

  Target isa_;
  int threads_;
  Stretches stretches_;
  Resorter resorter_;
};

}  // namespace

bool processor_has(Target isa) {
#ifdef __x86_64__
#ifndef THRONG_NO_AVX2
  if (isa == Target::avx2) return __builtin_cpu_supports("avx2");
#endif
#ifndef THRONG_NO_AVX512
  if (isa == Target::avx512) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
           __builtin_cpu_supports("avx512cd");
  }
#endif
#endif
  return isa == Target::baseline;
}

std::unique_ptr<Backend> make_cpu_backend(Target isa, int threads) {
  return std::make_unique<CpuBackend>(isa, threads);
}

}  // namespace throng
