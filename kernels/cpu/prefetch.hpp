// On a large map each agent's walls and floor field are three cache misses deep: the bin, its list, the
// segments. A GPU hides that behind other threads. A CPU asks for each level a few batches ahead.
#pragma once

#include "behavior/steer.hpp"
#include "cpu/gather.hpp"

namespace throng {
inline namespace THRONG_TARGET {

class MapPrefetcher {
 public:
  /// A map with fewer tiles stays in the cache.
  static constexpr int least_tiles = 2048;

  template <class Kernel>
  MapPrefetcher(const Kernel& kernel, int end)
      : scene_(kernel.scene), end_(end), wanted_(kernel.scene.map.tile_count >= least_tiles) {
    if constexpr (std::is_same_v<Kernel, Steer>) {
      wanted_ = wanted_ && kernel.everyone;
      pages_ = kernel.pages;
    }
  }

  THRONG_FN void ahead_of(int first) {
    if (!wanted_) return;
    ++turn_;
    if (first + 4 * batch_width <= end_) fetch_bins(first + 3 * batch_width, bins_[turn_ & 3]);
    const MapView& map = scene_.map;
    for (const int bin : bins_[(turn_ - 1) & 3]) __builtin_prefetch(map.bin_segments + map.bin_start[bin]);
    for (const int bin : bins_[(turn_ - 2) & 3]) {
      const int begin = map.bin_start[bin];
      const int end = map.bin_start[bin + 1];
      const int filled = -static_cast<int>(begin < end);
      __builtin_prefetch(map.segments + map.bin_segments[begin & filled]);
      __builtin_prefetch(map.segments + map.bin_segments[(end - 1) & filled]);
    }
  }

 private:
  THRONG_FN void fetch_bins(int first, int (&bins)[batch_width]) const {
    const Columns& agents = scene_.crowd.agents;
    const WideMask active = present<WideFloat>(scene_.crowd, first);
    const Place<WideFloat> place = locate(scene_.map, load_position<WideFloat>(agents, first), active);
    store(bins, bin_of(place));
    for (const int bin : bins) __builtin_prefetch(scene_.map.bin_start + bin);
    if (pages_ == nullptr) return;
    const WideInt field = max(field_of<WideFloat>(scene_, first, active), WideInt(0));
    int words[batch_width];
    store(words, corner_word(field * scene_.map.tile_count + place.tile, place));
    for (const int word : words) {
      __builtin_prefetch(pages_ + word);
      __builtin_prefetch(pages_ + word + page_side + 1);
    }
  }

  const Scene& scene_;
  const int* pages_ = nullptr;
  int end_;
  bool wanted_;
  int turn_ = 0;
  int bins_[4][batch_width] = {};
};

}  // namespace THRONG_TARGET
}  // namespace throng
