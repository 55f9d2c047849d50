// The share of their free speed that people reach at each node.
#pragma once

#include "world/world.hpp"

namespace throng {

/// Applies the [[slow]] tables.
void slow_down(const ScenarioSpec& scenario, World& world);
/// For the choice of routes only: a flight's own speeds, up and down, hold people back.
void pace_flights(World& world);
/// A stub that were quicker than the ground it stands for would draw people back across the stair's end.
void pace_stubs(World& world);

}  // namespace throng
