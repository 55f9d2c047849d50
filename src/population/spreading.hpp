// Spreads people who are listed on one point round it.
#pragma once

#include "population/choice.hpp"

namespace throng {

/// Moves those of `fixed_ids` who share their start in `positions` with someone else onto the nearest free
/// ground by walking distance, and adds a note. Fails if there is no room. This is a collective call.
void spread_coincident_starts(const ScenarioSpec& scenario, const World& world, const ExitChooser& chooser,
                              const std::vector<int>& fixed_ids, Communicator& comm, Population& population);

}  // namespace throng
