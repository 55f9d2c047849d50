// Host memory for large arrays.
#pragma once

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>

namespace throng {

/// Allocations of at least this size use mmap, which zeroes lazily, and transparent huge pages.
/// Kernels access them at random, so with small pages most reads would also miss the TLB.
constexpr std::size_t mapped_bytes = std::size_t{1} << 21;

/// Returns zeroed memory aligned to a cache line, or null if there is not enough.
inline void* allocate_pages(std::size_t bytes) {
  if (bytes < mapped_bytes) {
    void* memory = std::aligned_alloc(64, (bytes + 63) / 64 * 64);
    return memory == nullptr ? nullptr : std::memset(memory, 0, bytes);
  }
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) return nullptr;
  madvise(memory, bytes, MADV_HUGEPAGE);
  return memory;
}

/// Returns the physical pages to the system. The addresses stay valid, but the contents may be lost.
inline void discard_pages(void* memory, std::size_t bytes) {
  if (bytes >= mapped_bytes) madvise(memory, bytes, MADV_DONTNEED);
}

inline void release_pages(void* memory, std::size_t bytes) {
  if (bytes < mapped_bytes) {
    std::free(memory);
  } else {
    munmap(memory, bytes);
  }
}

}  // namespace throng
