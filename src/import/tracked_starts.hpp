// Turns measured tracks into the listed starts of a population that replays them.
#pragma once

#include "import/gis/projection.hpp"
#include "world/world.hpp"

namespace throng {

/// Each person starts where, when and as fast as they were first seen. People are listed in the order of
/// their ids, in working coordinates, and `ends` gets where each was last seen.
SpawnArea read_tracked_starts(const PopulationSpec& people, const Projection& projection, Path& ends);

/// Gives each person the exit on their floor that is nearest to the end of their track. Everything must still
/// be in working coordinates.
void assign_tracked_exits(const ScenarioSpec& scenario, std::size_t population, const Path& ends,
                          World& world);

}  // namespace throng
