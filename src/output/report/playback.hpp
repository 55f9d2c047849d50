// Writes playback.gz, which holds the report's map and everything that moves on it. Positions are relative to
// the world's origin and include their level's shift. They are in metres in the JSON header, and in multiples
// of its `unit` in the lists.
#pragma once
#include "output/gis/geopackage.hpp"
#include "output/report/playback_file.hpp"
#include "routing/graph/debris.hpp"

namespace throng {

/// Collective. `file` is null on all ranks but rank 0.
void write_playback(const Results& results, const RecordedFrames& recording, const Debris* debris,
                    const std::vector<StreetFlow>& streets, AtomicFile* file);

/// These are defined in playback_map.cpp.
void add_map(const ScenarioSpec& scenario, const World& world, PlaybackFile& file);
void add_streets(const World& world, const std::vector<StreetFlow>& flows, PlaybackFile& file);
void add_hazards(const Results& results, const Debris* debris, PlaybackFile& file);

/// Returns the unit of stored positions, in metres. A coarse map gets a coarser unit, which makes the file
/// smaller.
inline double playback_unit(const World& world) { return world.grid.cell_size() < 1 ? 0.01 : 0.05; }
inline std::int64_t in_units(const World& world, double metres) {
  return std::llround(metres / playback_unit(world));
}

}  // namespace throng
