// The memory that a run takes, known before it is allocated.
#pragma once
#include "population/population.hpp"
#include "runtime/device.hpp"

namespace throng {

/// Of one process on the cpu.
std::size_t bytes_to_run(const ScenarioSpec& scenario, const World& world, const Population& population);

/// Refuses what surely does not fit in a rank's memory, or its GPU's. Before the map is read, `world` is
/// null.
void expect_to_fit(const ScenarioSpec& scenario, const World* world, Device& device, int ranks);

}  // namespace throng
