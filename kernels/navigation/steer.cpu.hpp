// Prefetches the floor field for steering. The fields of a large map are not in the cache, and a CPU cannot
// hide that latency behind other threads as a GPU does.
#pragma once

#include "core/simd/gather.hpp"
#include "models/prefetch.cpu.hpp"
#include "navigation/steer.hpp"

namespace throng {
inline namespace THRONG_TARGET {

THRONG_FN void prefetch_directions(const Steer& kernel, int first, int end) {
  const StepContext& context = kernel.context;
  if (!kernel.everyone || first >= end || context.map.tile_count < tiles_in_cache) return;
  const FieldChoice<SimdFloat> choice = choose_fields<SimdFloat>(kernel, first);
  if (!any(choice.guided)) return;
  const GridLocation<SimdFloat> location =
      locate(context.map, load_position<SimdFloat>(context.crowd.agents, first), choice.guided);
  int words[simd_width];
  store(words, corner_word(choice.field * context.map.tile_count + location.tile, location));
  for (const int word : words) {
    prefetch(kernel.directions + word);
    prefetch(kernel.directions + word + padded_tile_side + 1);
  }
  store(words, cell_of(location));
  for (const int cell : words) prefetch(context.map.crossed + (cell >> 5));
}

}  // namespace THRONG_TARGET
}  // namespace throng
