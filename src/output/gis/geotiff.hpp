// A run's results as rasters for a GIS. Each floor has bands of its own.
#pragma once
#include "output/results.hpp"

namespace throng {

void write_visits(const World& world, const std::vector<std::int64_t>& visits, DraftFile& file);

/// The distance to safety, and whose catchment it is, by the exit's number from 1.
void write_safety(const World& world, const std::vector<float>& distances, DraftFile& file);

void write_crowding(const World& world, const HeatmapGrid& heatmap, const RecordedFrames& recording,
                    DraftFile& density, DraftFile& jam);

/// Collective. Only rank 0 has a file.
void write_exit_times(const Results& results, DraftFile* file);

}  // namespace throng
