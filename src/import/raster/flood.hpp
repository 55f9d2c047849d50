// Reads the flood's depth rasters. A run loads each one only when its time comes.
#pragma once
#include "import/raster/raster.hpp"
#include "world/world.hpp"

namespace throng {

/// Returns the frames in the order of their times, which include the offset. Fails if the flood does not
/// overlap the map.
std::vector<FloodFrame> list_flood_frames(const FloodSpec& flood, World& world);

/// This is apart from the import, because the World does not depend on the time limit.
void warn_if_flood_misses_run(const ScenarioSpec& scenario, const World& world,
                              std::vector<std::string>& warnings);

/// Returns the depths in map coordinates.
RasterSamples read_flood_frame(const FloodSpec& flood, const FloodFrame& frame, const World& world);

}  // namespace throng
