// Checks a finished grid for faults in the map that would make the results misleading.
#pragma once

#include "world/walkable/blocks.hpp"
#include "world/world.hpp"

namespace throng {

/// The grid always resolves a passage that is at least this many cells wide.
constexpr double resolved_width = 1.45;

void warn_of_sealed_openings(const std::vector<Block>& blocks, World& world);
/// Fails if no exit can be used, and warns if some cannot. Fills in `World::reaches_exit`.
void check_exits(const ScenarioSpec& scenario, World& world);
/// Warns of measurement lines and zones that nobody can ever touch.
void warn_of_shapes_off_ground(const ScenarioSpec& scenario, World& world);
/// This is only a note: people who start on such ground get a warning of their own.
void note_unreachable_ground(World& world);

}  // namespace throng
