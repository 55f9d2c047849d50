// A vector for the large arrays of a map, which the ranks of a node can hold in common.
#pragma once

#include <utility>
#include <vector>

#include "backend/cpu/page_allocator.hpp"
#include "parallel/communicator.hpp"

namespace throng {

/// `resize` gives zero bytes, whatever the type's own defaults; so it must not have held more before.
template <class T>
using BigVector = std::vector<T, PageAllocator<T>>;

/// For memory from `allocate_pages`, or a part of it.
inline void share_pages(Communicator& comm, void* data, std::size_t bytes) {
  if (bytes >= mapped_bytes) {
    comm.share(data, bytes);
  } else {
    comm.broadcast(data, bytes);
  }
}

/// Gives all ranks the items of rank 0. Nobody may change them afterwards.
template <class T>
void share_items(Communicator& comm, BigVector<T>& items) {
  std::size_t count = items.size();
  comm.broadcast(&count, sizeof count);
  items.resize(count);
  share_pages(comm, items.data(), count * sizeof(T));
}

}  // namespace throng
