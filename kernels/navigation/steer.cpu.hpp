// Prefetches the floor field for steering. The fields of a large map are not in the cache, and a CPU cannot
// hide that latency behind other threads as a GPU does.
#pragma once

#include "core/simd/gather.hpp"
#include "models/prefetch.cpu.hpp"
#include "navigation/steer.hpp"

namespace throng {
inline namespace THRONG_TARGET {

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

}  // namespace THRONG_TARGET
}  // namespace throng
