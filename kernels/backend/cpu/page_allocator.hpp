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
  /// New pages are zero already, and take no room until they are touched.
  template <class Item>
  void construct(Item* /*place*/) {}
  bool operator==(const PageAllocator&) const = default;
};

}  // namespace throng
