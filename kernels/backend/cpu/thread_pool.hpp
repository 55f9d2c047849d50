// Parallel loops on a work-stealing thread pool. docs/dev/threads.md says why these are not OpenMP regions.
#pragma once

namespace throng {

/// When a loop wakes workers that are asleep. Workers that are awake always take part.
enum class Wake {
  when_worthwhile,  ///< The caller first times a chunk. This suits many short chunks of similar cost.
  at_once,          ///< This suits chunks of unknown cost, of which the first may be most of the loop.
};

/// A type-erased reference to a loop's body.
struct ChunkFunction {
  void (*call)(const void* body, int chunk);
  const void* body;

  void operator()(int chunk) const { call(body, chunk); }
};

void run_on_pool(int chunks, int threads, Wake wake, ChunkFunction function);

/// Calls `body` once with each number below `chunks`, on at most `threads` threads including the caller.
/// Each calling thread has its own pool, and a nested loop runs serially. If calls throw, the exception of
/// the lowest chunk is rethrown, and higher chunks may not have run.
template <class Body>
void for_each_chunk(int chunks, int threads, Wake wake, const Body& body) {
  const auto call = [](const void* erased, int chunk) { (*static_cast<const Body*>(erased))(chunk); };
  run_on_pool(chunks, threads, wake, {call, &body});
}

}  // namespace throng
