// A large crowd and its floor fields are not in the cache. A GPU hides that behind other threads, and a CPU
// asks ahead.
#pragma once

#include <type_traits>

#include "core/simd/gather.hpp"
#include "navigation/steer.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// A map with fewer tiles stays in the cache.
constexpr int tiles_in_cache = 2048;

THRONG_FN void prefetch_pages(const Steer& kernel, int first, int end) {
  const StepContext& context = kernel.context;
  if (!kernel.everyone || first >= end || context.map.tile_count < tiles_in_cache) return;
  const Reader<SimdFloat> reader = readers<SimdFloat>(kernel, first);
  if (!any(reader.guided)) return;
  const GridLocation<SimdFloat> place =
      locate(context.map, load_position<SimdFloat>(context.crowd.agents, first), reader.guided);
  int words[simd_width];
  store(words, corner_word(reader.field * context.map.tile_count + place.tile, place));
  for (const int word : words) {
    prefetch(kernel.pages + word);
    prefetch(kernel.pages + word + page_side + 1);
  }
  store(words, cell_of(place));
  for (const int cell : words) prefetch(context.map.crossed + (cell >> 5));
}

/// While a model works on one block, asks for `Count` agents at `place` in the next, and for as many of the
/// row above. A block reads these columns in bursts, or out of order, which a core's own prefetchers miss.
template <int Count>
THRONG_FN void prefetch_walkers(const Crowd& crowd, int next_block, int place) {
  constexpr int line = 16;
  const Columns& agents = crowd.agents;
  THRONG_UNROLL
  for (int k = 0; k < Count; k += line) {
    const int own = min(next_block + place + k, crowd.count);
    const int above = min(crowd.cursor->at[5] + place + k, crowd.count);
    const void* const words[] = {agents.x + own,          agents.y + own,        agents.vx + own,
                                 agents.vy + own,         agents.speed + own,    agents.heading + own,
                                 agents.stuck_time + own, agents.goal + own,     agents.state + own,
                                 agents.cell + above,     crowd.headings + above};
    THRONG_UNROLL
    for (const void* word : words) prefetch(word);
    THRONG_UNROLL
    for (int body = 0; body < line; body += 4) prefetch(crowd.bodies + above + body);
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
