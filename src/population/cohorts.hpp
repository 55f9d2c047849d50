#pragma once

#include "parallel/partition.hpp"
#include "population/choice.hpp"

namespace throng {

/// Gives placed people their cohorts, and warns of those who cannot leave as told. `on_map` is by this rank's
/// people, and `partition` says who reads which part of the map.
void assign_cohorts(const ScenarioSpec& scenario, const World& world, ExitChooser& chooser,
                    const std::vector<char>& on_map, const Partition& partition, int threads,
                    Communicator& comm, Population& population);

}  // namespace throng
