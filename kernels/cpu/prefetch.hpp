// On a large map a floor field is not in the cache. A GPU hides that behind other threads, and a CPU asks
// ahead.
#pragma once

#include <type_traits>

#include "behavior/steer.hpp"
#include "cpu/gather.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// A map with fewer tiles stays in the cache.
constexpr int tiles_in_cache = 2048;

THRONG_FN void prefetch_pages(const Steer& kernel, int first, int end) {
  const Scene& scene = kernel.scene;
  if (!kernel.everyone || first >= end || scene.map.tile_count < tiles_in_cache) return;
  const Reader<WideFloat> reader = readers<WideFloat>(kernel, first);
  if (!any(reader.guided)) return;
  const Place<WideFloat> place =
      locate(scene.map, load_position<WideFloat>(scene.crowd.agents, first), reader.guided);
  int words[batch_width];
  store(words, corner_word(reader.field * scene.map.tile_count + place.tile, place));
  for (const int word : words) {
    prefetch(kernel.pages + word);
    prefetch(kernel.pages + word + page_side + 1);
  }
  store(words, cell_of(place));
  for (const int cell : words) prefetch(scene.map.crossed + (cell >> 5));
}

}  // namespace THRONG_TARGET
}  // namespace throng
