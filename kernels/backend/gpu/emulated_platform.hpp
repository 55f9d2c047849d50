// Emulates a GPU on the host, to catch the bugs that a real one would expose. Threads run in shuffled order,
// new memory holds garbage, and the host faults if it touches device memory outside a launch or a copy.
#pragma once

#include <sys/mman.h>
#include <thrust/copy.h>
#include <thrust/execution_policy.h>
#include <thrust/sort.h>
#include <unistd.h>

#include <cstring>
#include <map>
#include <string>
#include <vector>

#include "backend/gpu/emulated_launch.hpp"
#include "backend/gpu/emulated_stream.hpp"

namespace throng {
inline namespace THRONG_TARGET {

class Platform {
 public:
  static constexpr const char* name = "emulated";

  explicit Platform(int /*rank_on_node*/) {}
  Platform(const Platform&) = delete;
  Platform& operator=(const Platform&) = delete;
  ~Platform() {
    for (const Arena& arena : arenas_) munmap(arena.start, arena.size);
  }

  [[nodiscard]] static std::string hardware() { return "host"; }
  [[nodiscard]] static int devices() { return 1; }
  [[nodiscard]] std::string error() const { return error_; }

  void* allocate(std::size_t bytes) {
    const std::size_t size = (bytes + 255) / 256 * 256;
    if ((arenas_.empty() || arenas_.back().used + size > arenas_.back().size) && !add_arena(size))
      return nullptr;
    char* memory = arenas_.back().start + arenas_.back().used;
    arenas_.back().used += size;
    blocks_[memory] = bytes;
    const Access access(*this);
    std::memset(memory, 0xcd, size);
    return memory;
  }
  void release(void* memory, std::size_t bytes) {
    const auto block = blocks_.find(static_cast<char*>(memory));
    if (block == blocks_.end() || block->second != bytes) return fail("released what it had not allocated");
    blocks_.erase(block);
    const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    const std::size_t skip = (page - reinterpret_cast<std::uintptr_t>(memory) % page) % page;
    if (bytes > skip + page)
      madvise(static_cast<char*>(memory) + skip, (bytes - skip) / page * page, MADV_DONTNEED);
  }
  void upload(void* to, const void* from, std::size_t bytes) { copy(to, from, bytes, to); }
  void download(void* to, const void* from, std::size_t bytes) { copy(to, from, bytes, from); }

  template <class Start>
  void with_context(Start start) {
    const Access access(*this);
    start(&shuffle_);
  }

  template <class Start>
  void as_graph(std::uint64_t /*topology*/, Start start) {
    const Access access(*this);
    start();
  }
  template <class Start>
  void as_nvtx_range(const char* /*stage*/, Start start) {
    start();
  }

  void* fork() { return &side_stream_; }
  void join() {
    const Access access(*this);
    for (const auto& work : side_stream_.work) work();
    side_stream_.work.clear();
  }

  template <class Algorithm>
  void with_thrust(Algorithm algorithm) {
    const Access access(*this);
    algorithm(thrust::device);
  }

  static std::size_t sort_temp_bytes(int /*capacity*/) { return 0; }
  /// Like CUB, this compares only the lowest `bits` of each key.
  void sort_pairs(void* /*temp_storage*/, std::size_t /*temp_bytes*/, const std::uint64_t* sort_keys,
                  std::uint64_t* sorted_keys, const int* indices, int* order, int count, int bits) {
    const Access access(*this);
    for (int k = 0; k < count; ++k) sorted_keys[k] = sort_keys[k] << (64 - bits) >> (64 - bits);
    thrust::copy_n(thrust::device, indices, count, order);
    thrust::stable_sort_by_key(thrust::device, sorted_keys, sorted_keys + count, order,
                               [](std::uint64_t a, std::uint64_t b) { return a < b; });
  }

 private:
  struct Arena {
    char* start;
    std::size_t size, used;
  };

  /// A scope guard that makes device memory accessible with mprotect.
  class Access {
   public:
    explicit Access(Platform& platform) : platform_(platform) {
      if (platform_.accesses_++ == 0) protect(PROT_READ | PROT_WRITE);
    }
    Access(const Access&) = delete;
    Access& operator=(const Access&) = delete;
    ~Access() {
      if (--platform_.accesses_ == 0) protect(PROT_NONE);
    }

   private:
    void protect(int protection) const {
      for (const Arena& arena : platform_.arenas_) mprotect(arena.start, arena.size, protection);
    }
    Platform& platform_;
  };

  bool add_arena(std::size_t min_size) {
    const std::size_t size = std::max(min_size, std::size_t{64} << 20);
    void* start = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) return false;
    madvise(start, size, MADV_HUGEPAGE);  // Huge pages make mprotect cheaper.
    arenas_.push_back({static_cast<char*>(start), size, 0});
    return true;
  }

  void copy(void* to, const void* from, std::size_t bytes, const void* on_device) {
    const auto* start = static_cast<const char*>(on_device);
    auto block = blocks_.upper_bound(start);
    if (block == blocks_.begin()) return fail("copied outside its memory");
    --block;
    if (start + bytes > block->first + block->second) return fail("copied outside its memory");
    const Access access(*this);
    std::memcpy(to, from, bytes);
  }

  void fail(const char* what) {
    if (error_.empty()) error_ = std::string("the emulated device ") + what;
  }

  std::vector<Arena> arenas_;
  std::map<const char*, std::size_t> blocks_;
  int accesses_ = 0;
  std::uint64_t shuffle_ = 1;
  EmulatedStream side_stream_;
  std::string error_;
};

}  // namespace THRONG_TARGET
}  // namespace throng
