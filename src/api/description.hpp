// The account that throng check gives of a scenario. It is taken from the imported map and the sampled
// people, so that it shows what was understood and not merely what was written.
#pragma once

#include "population/population.hpp"

namespace throng {

/// Returns lines that each start with a topic, or with spaces if they continue one.
std::string describe_run(const ScenarioSpec& scenario, const World& world, const Population& population);

}  // namespace throng
