// A vector for the large arrays of a map, which the ranks of a node can hold in shared memory.
#pragma once

#include <utility>
#include <vector>

#include "backend/cpu/page_allocator.hpp"
#include "parallel/communicator.hpp"

namespace throng {

/// `resize` runs no constructors: new items are all zero bytes, provided that the vector was never larger.
template <class T>
using BigVector = std::vector<T, PageAllocator<T>>;

/// Broadcasts memory from `allocate_pages`, through shared memory if it is large enough to be mapped.
inline void share_pages(Communicator& comm, void* data, std::size_t bytes) {
  if (bytes >= mapped_bytes) {
    comm.share(data, bytes);
  } else {
    comm.broadcast(data, bytes);
  }
}

/// Gives all ranks the items of rank 0. They are read-only afterwards.
template <class T>
void share_items(Communicator& comm, BigVector<T>& items) {
  std::size_t count = items.size();
  comm.broadcast(&count, sizeof count);
  items.resize(count);
  share_pages(comm, items.data(), count * sizeof(T));
}

}  // namespace throng
