// Warns of what in a world would mislead.
#pragma once

#include "world/walkable/blocks.hpp"
#include "world/world.hpp"

namespace throng {

/// A passage this many cells wide always carries the field.
constexpr double sure_width = 1.45;

void warn_of_sealed_openings(const std::vector<Block>& blocks, World& world);
/// Fails if none can be used. Fills in `leads_out`.
void check_exits(const ScenarioSpec& scenario, World& world);
void warn_of_unreachable_ground(World& world);

}  // namespace throng
