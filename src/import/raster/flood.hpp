// Reads the flood's depth rasters. A run loads each one only when its time comes.
#pragma once
#include "import/raster/raster.hpp"
#include "world/world.hpp"

namespace throng {

/// Returns the frames in the order of their times, which include the offset. Fails if the flood does not
/// overlap the map.
std::vector<FloodFrame> list_flood_frames(const FloodSpec& flood, World& world);

/// Returns the depths in map coordinates.
RasterSamples read_flood_frame(const FloodSpec& flood, const FloodFrame& frame, const World& world);

}  // namespace throng
