// The memory that a run takes, known before it is allocated.
#pragma once
#include "population/population.hpp"
#include "runtime/device.hpp"

namespace throng {

/// Estimates the peak memory of one process on the cpu back end.
std::size_t bytes_to_run(const ScenarioSpec& scenario, const World& world, const Population& population);

/// Refuses what surely does not fit in a rank's memory, or its GPU's. Before the map is read, `world` is
/// null.
void expect_to_fit(const ScenarioSpec& scenario, const World* world, Device& device, int ranks);

}  // namespace throng
