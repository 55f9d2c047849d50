// Finds the walls near a block of agents, by stream compaction, because few agents are near one. On a large
// map, a wall is five dependent cache misses away: the tile, its bits, the bin, its list and the segments.
// The search is therefore a software pipeline that prefetches each, and the caller can do other work between
// its steps.
#pragma once

#include <cassert>

#include "core/simd/block.hpp"
#include "models/prefetch.cpu.hpp"
#include "models/step_context.hpp"

namespace throng {
inline namespace THRONG_TARGET {

class BlockWallSearch {
 public:
  THRONG_FN void start(const StepContext& context, Block block) {
    begin_ = block.begin;
    size_ = block.end - block.begin;
    assert(size_ <= block_size);
    near_.count = tested_ = 0;
    large_map_ = context.map.tile_count >= tiles_in_cache;
    for (int first = 0; first < pipeline_depth; first += simd_width) locate_batch(context, first);
  }

  /// Advances the pipeline by one batch.
  THRONG_FN void step(const StepContext& context) {
    locate_batch(context, tested_ + pipeline_depth);
    near_.add(has_wall_in_reach<SimdFloat>(context.map, load<SimdFloat>(cells_ + tested_),
                                           load<SimdFloat>(quarters_ + tested_)),
              tested_);
    tested_ += simd_width;
    if (!large_map_ || near_.count == 0) return;
    THRONG_UNROLL
    for (int k = 1; k <= simd_width / 4; ++k) prefetch(list_of(context.map, max(near_.count - k, 0)));
  }

  /// Drains the pipeline, finds the walls, and stores each agent's clearance for the move.
  __attribute__((noinline)) void finish(const StepContext& given) {
    const StepContext context = given;
    while (tested_ < size_) step(context);
    if (large_map_) prefetch_walls(context.map);
    near_.pad();
    for (int slot = 0; slot < near_.count; slot += simd_width) find(context, slot);
  }

  /// Returns, for each agent of the block, its slot in the list of agents who are near a wall, or -1.
  [[nodiscard]] THRONG_FN const int* slots() const { return slots_; }

  template <class F>
  [[nodiscard]] THRONG_FN NearWalls<F> load_stored(Int<F> slot, float reach) const {
    NearWalls<F> walls = no_walls<F>(reach);
    Mask<F> seen = slot >= 0;
    THRONG_UNROLL
    for (int k = 0; k < max_walls; ++k) {
      if (!any(seen)) break;
      int slots[Lanes<F>::width];
      store(slots, max(slot, Int<F>(0)));
      const IndexedLanes<F> read{slots};
      walls.square[k] = select(seen, read(square_[k]), walls.square[k]);
      walls.offset[k] = select(seen, {read(x_[k]), read(y_[k])}, walls.offset[k]);
      seen = walls.square[k] < reach * reach;
    }
    return walls;
  }

  /// Returns the stored walls, with the interface of WallSearch.
  THRONG_FN NearWalls<SimdFloat> operator()(const StepContext& context, int first,
                                            const Pedestrian<SimdFloat>& /*pedestrian*/) const {
    return load_stored<SimdFloat>(load<SimdFloat>(slots_ + (first - begin_)), context.wall_reach);
  }

 private:
  static constexpr int pipeline_depth = (24 + simd_width - 1) / simd_width * simd_width;

  THRONG_FN void locate_batch(const StepContext& context, int first) {
    if (first >= size_) return;
    const MapView& map = context.map;
    const Columns& agents = context.crowd.agents;
    const SimdMask active = walking<SimdFloat>(context, begin_ + first);
    store(slots_ + first, SimdInt(-1));
    store(cells_ + first, SimdInt(0));
    store(quarters_ + first, SimdInt(0));
    if (!any(active)) return;
    const GridLocation<SimdFloat> location =
        locate(map, load_position<SimdFloat>(agents, begin_ + first), active);
    store(cells_ + first, cell_of(location));
    store(quarters_ + first, select(active, quarter_of(map, location), SimdInt(0)));
    store(context.clearance + begin_ + first, no_walls<SimdFloat>(context.wall_reach).clearance);
    if (!large_map_) return;
    THRONG_UNROLL
    for (int k = 0; k < simd_width; ++k) prefetch(map.walled + (cells_[first + k] >> 3));
    const int later = min(begin_ + first + 2 * pipeline_depth, context.crowd.count - 1);
    const float tiles_per_unit = 1.0f / to_float(map.cell * tile_side);
    prefetch(map.directory + to_int(to_float(agents.y[later]) * tiles_per_unit) * map.tiles_across +
             to_int(to_float(agents.x[later]) * tiles_per_unit));
  }

  [[nodiscard]] THRONG_FN const int* list_of(const MapView& map, int slot) const {
    return map.bin_start + bin_of_node(cells_[near_.indices[slot]]);
  }

  THRONG_FN void prefetch_walls(const MapView& map) const {
    for (int k = 0; k < near_.count; ++k) prefetch(map.bin_segments + *list_of(map, k));
    for (int k = 0; k < near_.count; ++k) {
      prefetch(map.segments + map.bin_segments[list_of(map, k)[0]]);
      prefetch(map.segments + map.bin_segments[list_of(map, k)[1] - 1]);
    }
  }

  THRONG_FN void find(const StepContext& context, int slot) {
    const Columns& agents = context.crowd.agents;
    const IndexedLanes read = near_.batch(slot);
    const NearWalls<SimdFloat> walls = find_walls<SimdFloat>(
        context.map, context.goals, {read(agents.x + begin_), read(agents.y + begin_)},
        read(agents.goal + begin_), segments_in<SimdFloat>(context.map, read(cells_)), context.wall_reach);
    read.write(context.clearance + begin_, walls.clearance);
    read.write(slots_, select(walls.square[0] < context.wall_reach * context.wall_reach,
                              Lanes<SimdFloat>::count_from(slot), SimdInt(-1)));
    THRONG_UNROLL
    for (int k = 0; k < max_walls; ++k) {
      store(x_[k] + slot, walls.offset[k].x);
      store(y_[k] + slot, walls.offset[k].y);
      store(square_[k] + slot, walls.square[k]);
    }
  }

  int begin_ = 0, size_ = 0;
  int tested_ = 0;          ///< How many agents of the block have been tested.
  bool large_map_ = false;  ///< Whether the map is too large for the cache.
  AgentList near_;
  int cells_[block_capacity], quarters_[block_capacity], slots_[block_capacity];
  float x_[max_walls][block_capacity], y_[max_walls][block_capacity], square_[max_walls][block_capacity];
};

}  // namespace THRONG_TARGET
}  // namespace throng
