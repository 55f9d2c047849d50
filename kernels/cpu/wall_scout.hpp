// Finds the walls of a block of agents. Few of them are near one, and on a large map those walls are five
// cache misses deep: the tile, its bits, the bin, its list, the segments. So the scout asks for each ahead of
// its use, and its caller can do other work between its steps.
#pragma once

#include "cpu/block.hpp"
#include "cpu/prefetch.hpp"
#include "motion/scene.hpp"

namespace throng {
inline namespace THRONG_TARGET {

class WallScout {
 public:
  THRONG_FN void start(const Scene& scene, Block block) {
    begin_ = block.begin;
    size_ = block.end - block.begin;
    near_.count = tested_ = 0;
    far_ = scene.map.tile_count >= tiles_in_cache;
    for (int first = 0; first < lead; first += batch_width) place_batch(scene, first);
  }

  /// Goes on by a batch.
  THRONG_FN void step(const Scene& scene) {
    place_batch(scene, tested_ + lead);
    near_.add(is_walled<WideFloat>(scene.map, load<WideFloat>(cells_ + tested_),
                                   load<WideFloat>(quarters_ + tested_)),
              tested_);
    tested_ += batch_width;
    if (!far_ || near_.count == 0) return;
    THRONG_UNROLL
    for (int k = 1; k <= batch_width / 4; ++k) prefetch(list_of(scene.map, max(near_.count - k, 0)));
  }

  /// Also leaves each agent's clearance for the move.
  __attribute__((noinline)) void finish(const Scene& given) {
    const Scene scene = given;
    while (tested_ < size_) step(scene);
    if (far_) fetch_walls(scene.map);
    near_.pad();
    for (int place = 0; place < near_.count; place += batch_width) find(scene, place);
  }

  /// Per agent of the block: its place in the list of those who see a wall, or -1.
  [[nodiscard]] THRONG_FN const int* places() const { return places_; }

  template <class F>
  [[nodiscard]] THRONG_FN NearWalls<F> recall(Int<F> place, float reach) const {
    NearWalls<F> walls = no_walls<F>(reach);
    Mask<F> seen = place >= 0;
    THRONG_UNROLL
    for (int k = 0; k < max_walls; ++k) {
      if (!any(seen)) break;
      int places[Lanes<F>::width];
      store(places, max(place, Int<F>(0)));
      const Listed<F> read{places};
      walls.square[k] = select(seen, read(square_[k]), walls.square[k]);
      walls.offset[k] = select(seen, {read(x_[k]), read(y_[k])}, walls.offset[k]);
      seen = walls.square[k] < reach * reach;
    }
    return walls;
  }

  /// In place of a WallSense.
  THRONG_FN NearWalls<WideFloat> operator()(const Scene& scene, int first,
                                            const Walker<WideFloat>& /*walker*/) const {
    return recall<WideFloat>(load<WideFloat>(places_ + (first - begin_)), scene.wall_reach);
  }

 private:
  static constexpr int lead = (24 + batch_width - 1) / batch_width * batch_width;

  THRONG_FN void place_batch(const Scene& scene, int first) {
    if (first >= size_) return;
    const MapView& map = scene.map;
    const Columns& agents = scene.crowd.agents;
    const WideMask active = walking<WideFloat>(scene, begin_ + first);
    store(places_ + first, WideInt(-1));
    store(cells_ + first, WideInt(0));
    store(quarters_ + first, WideInt(0));
    if (!any(active)) return;
    const Place<WideFloat> place = locate(map, load_position<WideFloat>(agents, begin_ + first), active);
    store(cells_ + first, cell_of(place));
    store(quarters_ + first, select(active, quarter_of(map, place), WideInt(0)));
    store(scene.clearance + begin_ + first, no_walls<WideFloat>(scene.wall_reach).clearance);
    if (!far_) return;
    THRONG_UNROLL
    for (int k = 0; k < batch_width; ++k) prefetch(map.walled + (cells_[first + k] >> 3));
    const int later = min(begin_ + first + 2 * lead, scene.crowd.count - 1);
    const float tiles_per_unit = 1.0f / to_float(map.cell * tile_side);
    prefetch(map.directory + to_int(to_float(agents.y[later]) * tiles_per_unit) * map.tiles_across +
             to_int(to_float(agents.x[later]) * tiles_per_unit));
  }

  [[nodiscard]] THRONG_FN const int* list_of(const MapView& map, int place) const {
    return map.bin_start + bin_of_node(cells_[near_.indices[place]]);
  }

  THRONG_FN void fetch_walls(const MapView& map) const {
    for (int k = 0; k < near_.count; ++k) prefetch(map.bin_segments + *list_of(map, k));
    for (int k = 0; k < near_.count; ++k) {
      prefetch(map.segments + map.bin_segments[list_of(map, k)[0]]);
      prefetch(map.segments + map.bin_segments[list_of(map, k)[1] - 1]);
    }
  }

  THRONG_FN void find(const Scene& scene, int place) {
    const Columns& agents = scene.crowd.agents;
    const Listed read = near_.batch(place);
    const NearWalls<WideFloat> walls = find_walls<WideFloat>(
        scene.map, scene.goals, {read(agents.x + begin_), read(agents.y + begin_)},
        read(agents.goal + begin_), segments_in<WideFloat>(scene.map, read(cells_)), scene.wall_reach);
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

  int begin_ = 0, size_ = 0;
  int tested_ = 0;    ///< Of the block.
  bool far_ = false;  ///< Whether the map is too large for the cache.
  AgentList near_;
  int cells_[block_room], quarters_[block_room], places_[block_room];
  float x_[max_walls][block_room], y_[max_walls][block_room], square_[max_walls][block_room];
};

}  // namespace THRONG_TARGET
}  // namespace throng
