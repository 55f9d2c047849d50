// Lays the floors and flights of a building out as sheets.
#pragma once
#include "import/layer_stack.hpp"
#include "world/levels/levels.hpp"

namespace throng {

/// A [[stair]] as it is drawn.
struct StairPlan {
  Geom area;
  LineSegment bottom, top;
};

/// Returns the empty space between levels on the map, m. It is too wide for anyone to see across.
double level_gap(const ScenarioSpec& scenario);

/// `drawing` holds the ground floor, and gets all others. `around` is all else that must fit on a sheet.
Levels stack_floors(const ScenarioSpec& scenario, const std::vector<Drawing>& floors,
                    const std::vector<StairPlan>& stairs, Box around, Drawing& drawing);

}  // namespace throng
