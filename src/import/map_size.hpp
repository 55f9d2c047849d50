// Maps that are too large, or larger than can be meant, are refused before they are painted.
#pragma once
#include "import/sources.hpp"

namespace throng {

void check_map_size(const ScenarioSpec& scenario, const Sources& sources, World& world);

}  // namespace throng
