// A parallel loop for host code, such as the import and the placement of people.
#pragma once

#include <algorithm>
#include <cstddef>

#include "backend/cpu/thread_pool.hpp"

namespace throng {

/// Calls `body` for each index. If calls throw, the exception of the lowest index is rethrown.
template <class Body>
void parallel_for(std::size_t count, int threads, Body body) {
  constexpr std::size_t max_chunks = 1024;
  const std::size_t chunk_size = count / max_chunks + 1;
  const auto chunks = static_cast<int>((count + chunk_size - 1) / chunk_size);
  for_each_chunk(chunks, threads, Wake::at_once, [&](int chunk) {
    const std::size_t begin = chunk * chunk_size;
    const std::size_t end = std::min(count, begin + chunk_size);
    for (std::size_t index = begin; index < end; ++index) body(index);
  });
}

}  // namespace throng
