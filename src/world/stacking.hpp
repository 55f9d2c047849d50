// Lays the floors and flights of a building out as sheets.
#pragma once
#include "world/drawing.hpp"
#include "world/storeys.hpp"

namespace throng {

/// A [[stair]] as it is drawn.
struct StairPlan {
  Geom area;
  Edge bottom, top;
};

/// `drawing` holds the ground floor, and gets all others. `around` is all else that must fit on a sheet.
Storeys stack_floors(const ScenarioSpec& scenario, const std::vector<Drawing>& floors,
                     const std::vector<StairPlan>& stairs, Box around, Drawing& drawing);

}  // namespace throng
