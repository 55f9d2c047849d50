// Finds the walls of a block of agents. Few of them are near one, and on a large map those walls are three
// cache misses deep: the bin, its list, the segments. So each level is asked for in a pass of its own.
#pragma once

#include "cpu/block.hpp"
#include "cpu/prefetch.hpp"
#include "motion/scene.hpp"

namespace throng {
inline namespace THRONG_TARGET {

class WallScout {
 public:
  /// Also leaves each agent's clearance for the move.
  __attribute__((noinline)) void scout(const Scene& given, Block block) {
    const Scene scene = given;
    begin_ = block.begin;
    locate_all(scene, block);
    near_.count = 0;
    for (int first = 0; first < block.end - block.begin; first += batch_width)
      near_.add(is_walled<WideFloat>(scene.map, load<WideFloat>(cells_ + first)), first);
    near_.pad();
    if (scene.map.tile_count >= tiles_in_cache) fetch(scene.map);
    for (int place = 0; place < near_.count; place += batch_width) find(scene, place);
  }

  /// Per agent of the block: its place in the list of those who see a wall, or -1.
  [[nodiscard]] THRONG_FN const int* places() const { return places_; }

  [[nodiscard]] THRONG_FN NearWalls<WideFloat> recall(WideInt place, float reach) const {
    NearWalls<WideFloat> walls = no_walls<WideFloat>(reach);
    WideMask seen = place >= 0;
    THRONG_UNROLL
    for (int k = 0; k < max_walls; ++k) {
      if (!any(seen)) break;
      int places[batch_width];
      store(places, max(place, WideInt(0)));
      const Listed read{places};
      walls.square[k] = select(seen, read(square_[k]), walls.square[k]);
      walls.offset[k] = select(seen, {read(x_[k]), read(y_[k])}, walls.offset[k]);
      seen = walls.square[k] < reach * reach;
    }
    return walls;
  }

  /// In place of a WallSense.
  THRONG_FN NearWalls<WideFloat> operator()(const Scene& scene, int first, const Walker<WideFloat>& /*walker*/) const {
    return recall(load<WideFloat>(places_ + (first - begin_)), scene.wall_reach);
  }

 private:
  THRONG_FN void locate_all(const Scene& scene, Block block) {
    const WideFloat clearance = no_walls<WideFloat>(scene.wall_reach).clearance;
    for (int first = block.begin; first < block.end; first += batch_width) {
      const WideMask active = walking<WideFloat>(scene, first);
      WideInt cell = 0;
      if (any(active)) {
        cell = cell_of(locate(scene.map, load_position<WideFloat>(scene.crowd.agents, first), active));
        store(scene.clearance + first, clearance);
      }
      store(cells_ + (first - begin_), select(active, cell, WideInt(0)));
      store(places_ + (first - begin_), WideInt(-1));
    }
  }

  THRONG_FN void fetch(const MapView& map) const {
    const auto list_of = [&](int k) { return map.bin_start + bin_of_node(cells_[near_.indices[k]]); };
    for (int k = 0; k < near_.count; ++k) __builtin_prefetch(list_of(k));
    for (int k = 0; k < near_.count; ++k) __builtin_prefetch(map.bin_segments + *list_of(k));
    for (int k = 0; k < near_.count; ++k) {
      __builtin_prefetch(map.segments + map.bin_segments[list_of(k)[0]]);
      __builtin_prefetch(map.segments + map.bin_segments[list_of(k)[1] - 1]);
    }
  }

  THRONG_FN void find(const Scene& scene, int place) {
    const Columns& agents = scene.crowd.agents;
    const Listed read = near_.batch(place);
    const NearWalls<WideFloat> walls =
        find_walls<WideFloat>(scene.map, scene.goals, {read(agents.x + begin_), read(agents.y + begin_)}, read(agents.goal + begin_),
                              segments_in<WideFloat>(scene.map, read(cells_)), scene.wall_reach);
    read.write(scene.clearance + begin_, walls.clearance);
    read.write(places_, select(walls.square[0] < scene.wall_reach * scene.wall_reach,
                                        Lanes<WideFloat>::count_from(place), WideInt(-1)));
    THRONG_UNROLL
    for (int k = 0; k < max_walls; ++k) {
      store(x_[k] + place, walls.offset[k].x);
      store(y_[k] + place, walls.offset[k].y);
      store(square_[k] + place, walls.square[k]);
    }
  }

  static constexpr int room = block_size + max_lanes;

  int begin_ = 0;
  AgentList near_;
  int cells_[room], places_[room];
  float x_[max_walls][room], y_[max_walls][room], square_[max_walls][room];
};

}  // namespace THRONG_TARGET
}  // namespace throng
