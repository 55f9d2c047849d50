// Prefetches the agents that a motion model reads next. A large crowd is not in the cache, and a CPU cannot
// hide that latency behind other threads as a GPU does.
#pragma once

#include "core/simd/gather.hpp"
#include "models/step_context.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// A map with fewer tiles stays in the cache.
constexpr int tiles_in_cache = 2048;

/// Prefetches `Count` agents from `slot` in the next block, and as many in the cell row above, while a model
/// works on the present block. A block reads these columns in bursts or out of order, which defeats the
/// hardware prefetcher.
template <int Count>
THRONG_FN void prefetch_agents(const Crowd& crowd, int next_block, int slot) {
  constexpr int line = 16;
  const Columns& agents = crowd.agents;
  THRONG_UNROLL
  for (int k = 0; k < Count; k += line) {
    const int own = min(next_block + slot + k, crowd.count);
    const int above = min(crowd.cursor->at[5] + slot + k, crowd.count);
    const void* const words[] = {agents.x + own,          agents.y + own,     agents.vx + own,
                                 agents.vy + own,         agents.speed + own, agents.heading + own,
                                 agents.stuck_time + own, agents.goal + own,  agents.phase + own,
                                 agents.cell + above};
    THRONG_UNROLL
    for (const void* word : words) prefetch(word);
    THRONG_UNROLL
    for (int body = 0; body < line; body += 4) prefetch(crowd.bodies + above + body);
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
