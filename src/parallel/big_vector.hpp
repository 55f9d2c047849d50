// A vector for the large arrays of a map, which the ranks of a node can hold in common.
#pragma once

#include <new>
#include <utility>
#include <vector>

#include "cpu/pages.hpp"
#include "parallel/team.hpp"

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

/// `resize` gives zero bytes, whatever the type's own defaults; so it must not have held more before.
template <class T>
using BigVector = std::vector<T, PageAllocator<T>>;

/// For memory from `allocate_pages`, or a part of it.
inline void share_pages(Team& team, void* data, std::size_t bytes) {
  if (bytes >= mapped_bytes) {
    team.share(data, bytes);
  } else {
    team.broadcast(data, bytes);
  }
}

/// Gives all ranks the items of rank 0. Nobody may change them afterwards.
template <class T>
void share_items(Team& team, BigVector<T>& items) {
  std::size_t count = items.size();
  team.broadcast(&count, sizeof count);
  items.resize(count);
  share_pages(team, items.data(), count * sizeof(T));
}

}  // namespace throng
