// Reads every file of a scenario, and projects it into map coordinates.
#pragma once

#include "import/census.hpp"
#include "import/gis/projection.hpp"
#include "import/layer_stack.hpp"
#include "world/world.hpp"

namespace throng {

/// The imported data that the World does not keep, but that later stages of the import need.
struct ImportedMap {
  LayerStack stack;
  Geom clip;  ///< The polygon of map.bbox, or null.
  Box extent;

  std::vector<std::vector<Tract>> tracts;  ///< One list for each population.
};

/// Also fills in the World's origin, levels, exits, spawn areas, zones, measurements and debris.
ImportedMap read_map(const ScenarioSpec& scenario, int threads, World& world);

/// Moves exits, people, zones and measurements from the plan to the levels of their floors.
void move_to_levels(const ScenarioSpec& scenario, ImportedMap& imported, World& world);

/// Reads the people of a `positions` table or point layer, in working coordinates. Its warnings and
/// notes go to the World.
SpawnArea read_starts(const PopulationSpec& people, const Projection& projection, World& world);

}  // namespace throng
