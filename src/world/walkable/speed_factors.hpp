// Sets each node's speed factor: the share of their free speed that people reach there.
#pragma once

#include "world/world.hpp"

namespace throng {

/// Applies the [[slow]] tables.
void apply_slow_zones(const ScenarioSpec& scenario, World& world);
/// Sets the mean speed of each flight of stairs. It affects only routes, since the flight's own speed limits
/// slow the agents.
void set_flight_speed_factors(World& world);
/// Makes no portal node quicker than the node that it stands for. Otherwise the floor field would lead people
/// back across the end of the stair.
void set_portal_speed_factors(World& world);

}  // namespace throng
