// Finds the walls of a block of agents. Few of them are near one, and on a large map those walls are five
// cache misses deep: the tile, its bits, the bin, its list, the segments. So the scout asks for each ahead of
// its use, and its caller can do other work between its steps.
#pragma once

#include "core/simd/block.hpp"
#include "models/prefetch.cpu.hpp"
#include "models/step_context.hpp"

namespace throng {
inline namespace THRONG_TARGET {

class WallScout {
 public:
  THRONG_FN void start(const StepContext& context, Block block) {
    begin_ = block.begin;
    size_ = block.end - block.begin;
    near_.count = tested_ = 0;
    far_ = context.map.tile_count >= tiles_in_cache;
    for (int first = 0; first < lead; first += simd_width) place_batch(context, first);
  }

  /// Goes on by a batch.
  THRONG_FN void step(const StepContext& context) {
    place_batch(context, tested_ + lead);
    near_.add(is_walled<SimdFloat>(context.map, load<SimdFloat>(cells_ + tested_),
                                   load<SimdFloat>(quarters_ + tested_)),
              tested_);
    tested_ += simd_width;
    if (!far_ || near_.count == 0) return;
    THRONG_UNROLL
    for (int k = 1; k <= simd_width / 4; ++k) prefetch(list_of(context.map, max(near_.count - k, 0)));
  }

  /// Also leaves each agent's clearance for the move.
  __attribute__((noinline)) void finish(const StepContext& given) {
    const StepContext context = given;
    while (tested_ < size_) step(context);
    if (far_) fetch_walls(context.map);
    near_.pad();
    for (int place = 0; place < near_.count; place += simd_width) find(context, place);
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
  THRONG_FN NearWalls<SimdFloat> operator()(const StepContext& context, int first,
                                            const Walker<SimdFloat>& /*walker*/) const {
    return recall<SimdFloat>(load<SimdFloat>(places_ + (first - begin_)), context.wall_reach);
  }

 private:
  static constexpr int lead = (24 + simd_width - 1) / simd_width * simd_width;

  THRONG_FN void place_batch(const StepContext& context, int first) {
    if (first >= size_) return;
    const MapView& map = context.map;
    const Columns& agents = context.crowd.agents;
    const SimdMask active = walking<SimdFloat>(context, begin_ + first);
    store(places_ + first, SimdInt(-1));
    store(cells_ + first, SimdInt(0));
    store(quarters_ + first, SimdInt(0));
    if (!any(active)) return;
    const GridLocation<SimdFloat> place =
        locate(map, load_position<SimdFloat>(agents, begin_ + first), active);
    store(cells_ + first, cell_of(place));
    store(quarters_ + first, select(active, quarter_of(map, place), SimdInt(0)));
    store(context.clearance + begin_ + first, no_walls<SimdFloat>(context.wall_reach).clearance);
    if (!far_) return;
    THRONG_UNROLL
    for (int k = 0; k < simd_width; ++k) prefetch(map.walled + (cells_[first + k] >> 3));
    const int later = min(begin_ + first + 2 * lead, context.crowd.count - 1);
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

  THRONG_FN void find(const StepContext& context, int place) {
    const Columns& agents = context.crowd.agents;
    const Listed read = near_.batch(place);
    const NearWalls<SimdFloat> walls = find_walls<SimdFloat>(
        context.map, context.goals, {read(agents.x + begin_), read(agents.y + begin_)},
        read(agents.goal + begin_), segments_in<SimdFloat>(context.map, read(cells_)), context.wall_reach);
    read.write(context.clearance + begin_, walls.clearance);
    read.write(places_, select(walls.square[0] < context.wall_reach * context.wall_reach,
                               Lanes<SimdFloat>::count_from(place), SimdInt(-1)));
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
