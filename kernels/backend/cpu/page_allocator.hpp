// A standard allocator over `allocate_pages`.
#pragma once

#include <new>

#include "backend/cpu/pages.hpp"

namespace throng {

template <class T>
struct PageAllocator {
  using value_type = T;

  PageAllocator() = default;
  template <class Other>
  explicit PageAllocator(const PageAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    void* memory = allocate_pages(count * sizeof(T));
    if (memory == nullptr) throw std::bad_alloc();
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, std::size_t count) { release_pages(memory, count * sizeof(T)); }
  /// Value initialisation is skipped: new pages are zero, and not resident until they are touched.
  template <class Item>
  void construct(Item* /*item*/) {}
  bool operator==(const PageAllocator&) const = default;
};

}  // namespace throng
