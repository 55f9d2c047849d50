#pragma once

#include <cstddef>
#include <exception>

namespace throng {

/// Calls `body` for each index. If calls throw, the exception of the lowest index is thrown again.
template <class Body>
void parallel_for(std::size_t count, int threads, Body body) {
  if (threads == 1 || count < 2) {
    for (std::size_t index = 0; index < count; ++index) body(index);
    return;
  }
  std::exception_ptr failure;
  std::size_t failed_at = count;
  const std::size_t chunk = count / 1024 + 1;
#pragma omp parallel for schedule(dynamic, chunk) num_threads(threads)
  for (std::size_t index = 0; index < count; ++index) {
    try {
      body(index);
    } catch (...) {
#pragma omp critical(throng_parallel_for)
      if (index < failed_at) {
        failed_at = index;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace throng
