// On a large map each agent's walls are three cache misses deep: the bin, its list, the segments. A GPU hides
// that behind other threads. A CPU asks for each level a few batches ahead.
#pragma once

#include <type_traits>

#include "behavior/steer.hpp"
#include "cpu/gather.hpp"

namespace throng {
inline namespace THRONG_TARGET {

/// A map with fewer tiles stays in the cache.
constexpr int tiles_in_cache = 2048;

class WallPrefetcher {
 public:
  WallPrefetcher(const Scene& scene, int begin, int end)
      : scene_(scene), end_(end), wanted_(scene.map.tile_count >= tiles_in_cache) {
    for (int batch = 0; batch < lead && wanted_; ++batch) fetch_bins(begin + batch * batch_width);
  }

  /// Returns the bins of the batch at `first`, or null.
  THRONG_FN const int* ahead_of(int first) {
    if (!wanted_) return nullptr;
    fetch_bins(first + lead * batch_width);
    const MapView& map = scene_.map;
    if (const Batch& soon = at(first + 2 * batch_width); soon.walks) {
      for (const int bin : soon.bins) __builtin_prefetch(map.bin_segments + map.bin_start[bin]);
    }
    if (const Batch& next = at(first + batch_width); next.walks) {
      for (const int bin : next.bins) {
        const int begin = map.bin_start[bin];
        const int end = map.bin_start[bin + 1];
        const int filled = -static_cast<int>(begin < end);
        __builtin_prefetch(map.segments + map.bin_segments[begin & filled]);
        __builtin_prefetch(map.segments + map.bin_segments[(end - 1) & filled]);
      }
    }
    return at(first).bins;
  }

 private:
  static constexpr int lead = 3;

  struct Batch {
    int bins[batch_width];
    bool walks;
  };

  THRONG_FN Batch& at(int first) { return batches_[static_cast<unsigned>(first) / batch_width & lead]; }

  /// A dozen streams at once are more than the hardware follows.
  THRONG_FN void fetch_columns(int first) const {
    const Columns& all = scene_.crowd.agents;
    const void* const starts[] = {
        all.x,     all.y,    all.vx,    all.vy,    all.radius,           all.cell, all.speed, all.heading,
        all.stall, all.goal, all.state, all.start, scene_.crowd.headings};
    THRONG_UNROLL
    for (const void* start : starts) __builtin_prefetch(static_cast<const int*>(start) + first);
  }

  THRONG_FN void fetch_bins(int first) {
    Batch& batch = at(first);
    batch.walks = false;
    if (first >= end_) return;

    const WideMask active = walking<WideFloat>(scene_, first);
    if (!any(active)) return;
    batch.walks = true;
    if (first % max_lanes == 0) fetch_columns(first + 2 * max_lanes);
    store(batch.bins,
          bin_of(locate(scene_.map, load_position<WideFloat>(scene_.crowd.agents, first), active)));
    for (const int bin : batch.bins) __builtin_prefetch(scene_.map.bin_start + bin);
  }

  const Scene& scene_;
  int end_;
  bool wanted_;
  Batch batches_[lead + 1] = {};
};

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
    __builtin_prefetch(kernel.pages + word);
    __builtin_prefetch(kernel.pages + word + page_side + 1);
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
