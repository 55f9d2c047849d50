// Writes a run's results as GeoTIFF rasters. Each floor has its own bands.
#pragma once
#include "output/results.hpp"

namespace throng {

void write_visits(const World& world, const std::vector<std::int64_t>& visits, AtomicFile& file);

/// Writes the distance to safety, and the catchment of each exit. Exits are numbered from 1.
void write_safety(const World& world, const std::vector<float>& distances, AtomicFile& file);

void write_crowding(const World& world, const HeatmapGrid& heatmap, const RecordedFrames& recording,
                    AtomicFile& density, AtomicFile& jam);

/// Collective. `file` is null on all ranks but rank 0.
void write_exit_times(const Results& results, AtomicFile* file);

}  // namespace throng
