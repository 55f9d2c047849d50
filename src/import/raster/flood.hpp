// The water's depth over time. Its rasters are read one by one, as the run reaches them.
#pragma once
#include "import/raster/raster.hpp"
#include "world/world.hpp"

namespace throng {

/// In the order of their times, which include the offset. Fails if the water misses the map.
std::vector<FloodFrame> list_flood_frames(const FloodSpec& flood, World& world);

/// In the world's own coordinates.
Samples read_flood_frame(const FloodSpec& flood, const FloodFrame& frame, const World& world);

}  // namespace throng
