// Refuses maps that are too large, or that seem to be in the wrong unit, before the costly overlay.
#pragma once
#include "import/imported_map.hpp"

namespace throng {

void check_map_size(const ScenarioSpec& scenario, const ImportedMap& imported, World& world);

}  // namespace throng
