// Lays the floors and flights of a building out as levels on one map.
#pragma once
#include "import/layer_stack.hpp"
#include "world/levels/levels.hpp"

namespace throng {

/// The geometry of a [[stair]] in plan.
struct StairPlan {
  Geom area;
  LineSegment bottom, top;
};

/// Returns the empty space between levels on the map, m. It is too wide for anyone to see across.
double level_gap(const ScenarioSpec& scenario);

/// `stack` holds the ground floor, and receives all other levels. `around` bounds whatever else must fit on a
/// level.
Levels lay_out_levels(const ScenarioSpec& scenario, const std::vector<LayerStack>& floors,
                      const std::vector<StairPlan>& stairs, Box around, LayerStack& stack);

/// Returns the area of a shape that the portals' strips cover. They are ground, but nobody stays on them.
double portal_area_within(const Levels& levels, const Shape& shape);

}  // namespace throng
