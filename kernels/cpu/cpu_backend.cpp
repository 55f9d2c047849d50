// The cpu back end: OpenMP over SIMD batches, in the host's own memory.
#include <sys/mman.h>

#include <cstdlib>
#include <cstring>

#include "cpu/resort.hpp"
#include "launch/backend.hpp"

namespace throng {
namespace {

/// From this size on, memory comes straight from the system: zeroed only when touched, and in huge pages.
constexpr std::size_t mapped_bytes = std::size_t{1} << 21;

class CpuBackend final : public Backend {
 public:
  CpuBackend(Target isa, int threads) : isa_(isa), threads_(threads) {}

  [[nodiscard]] std::string name() const override { return "cpu"; }
  [[nodiscard]] std::string hardware() const override {
    return isa_ == Target::avx512 ? "avx512" : isa_ == Target::avx2 ? "avx2" : "baseline";
  }
  [[nodiscard]] bool shares_memory() const override { return true; }
  [[nodiscard]] std::string error() const override { return {}; }

  /// Zeroed, because idle lanes read the padding.
  void* allocate(std::size_t bytes) override {
    if (bytes < mapped_bytes) {
      void* memory = std::aligned_alloc(64, (bytes + 63) / 64 * 64);
      return memory == nullptr ? nullptr : std::memset(memory, 0, bytes);
    }
    void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) return nullptr;
    madvise(memory, bytes, MADV_HUGEPAGE);
    return memory;
  }
  void release(void* memory, std::size_t bytes) override {
    if (bytes < mapped_bytes) {
      std::free(memory);
    } else {
      munmap(memory, bytes);
    }
  }
  void upload(void* to, const void* from, std::size_t bytes) override { std::memcpy(to, from, bytes); }
  void download(void* to, const void* from, std::size_t bytes) override { std::memcpy(to, from, bytes); }

  [[nodiscard]] Target target() const override { return isa_; }
  void launch(Launcher launcher, Launch launch, std::size_t /*bytes*/) override {
    launch.context = &threads_;
    launcher(launch);
  }
  void reserve_sort(int capacity) override { resorter_.reserve(capacity, threads_); }
  void sort(const SortJob& job) override { resorter_.sort(job); }

 private:
  Target isa_;
  int threads_;

  Resorter resorter_;
};

}  // namespace

bool processor_has(Target isa) {
#ifdef __x86_64__
  if (isa == Target::avx2) return __builtin_cpu_supports("avx2");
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
