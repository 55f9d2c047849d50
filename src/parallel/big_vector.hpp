// A vector for the large arrays of a map, which the ranks of a node can hold in common.
#pragma once

#include <utility>
#include <vector>

#include "cpu/page_allocator.hpp"
#include "parallel/team.hpp"

namespace throng {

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
