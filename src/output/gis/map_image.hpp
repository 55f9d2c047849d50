// The picture of a map that throng check draws.
#pragma once

#include <string>

#include "population/population.hpp"

namespace throng {

/// Returns a north-up PNG with a panel for each floor, a scale, labels and a legend.
std::string draw_map(const ScenarioSpec& scenario, const World& world, const Population& population);

}  // namespace throng
