// The host's memory for large arrays.
#pragma once

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>

namespace throng {

/// From this size on, memory comes straight from the system: zeroed only when touched, and in huge pages.
/// Kernels read it at random, and with small pages each read would miss the TLB too.
constexpr std::size_t mapped_bytes = std::size_t{1} << 21;

/// Zeroed, and on a cache line's start. Null if there is no room.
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

/// Whatever the memory holds may be lost, and it takes no room until it is touched again.
inline void forget_pages(void* memory, std::size_t bytes) {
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
