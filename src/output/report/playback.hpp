// playback.gz: the map of the report and all that moves on it. Lengths in its JSON are metres on the world's
// own sheets, and those in its lists are in its `unit`.
#pragma once
#include "output/gis/geopackage.hpp"
#include "output/report/playback_file.hpp"
#include "routing/graph/debris.hpp"

namespace throng {

/// Collective. Only rank 0 has a file.
void write_playback(const Results& results, const RecordedFrames& recording, const Debris* debris,
                    const std::vector<StreetFlow>& streets, DraftFile* file);

/// The parts that playback_map.cpp adds.
void add_map(const ScenarioSpec& scenario, const World& world, PlaybackFile& file);
void add_streets(const World& world, const std::vector<StreetFlow>& flows, PlaybackFile& file);
void add_hazards(const Results& results, const Debris* debris, PlaybackFile& file);

/// A city needs no centimetres.
inline double playback_unit(const World& world) { return world.grid.cell_size() < 1 ? 0.01 : 0.05; }
inline std::int64_t in_units(const World& world, double metres) {
  return std::llround(metres / playback_unit(world));
}

}  // namespace throng
