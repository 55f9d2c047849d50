// Reads every file of a scenario into one frame of local metres.
#pragma once

#include "import/census.hpp"
#include "import/gis/projection.hpp"
#include "import/layer_stack.hpp"
#include "world/world.hpp"

namespace throng {

/// What is left to paint once the World has its origin, exits, homes and measures.
struct Sources {
  Drawing drawing;
  Geom clip;  ///< The bbox, or null.
  Box extent;

  std::vector<std::vector<Tract>> tracts;  ///< Per population.
};

Sources read_sources(const ScenarioSpec& scenario, int threads, World& world);

/// Moves exits, people, measures and the like from the plan onto the sheets of their floors.
void put_on_floors(const ScenarioSpec& scenario, Sources& sources, World& world);

/// The people of a `positions` table or point layer, in working coordinates.
SpawnArea read_starts(const PopulationSpec& people, const Projection& projection);

}  // namespace throng
