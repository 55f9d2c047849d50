// Groups people into cohorts by destination and connected component.
#pragma once

#include "parallel/partition.hpp"
#include "population/choice.hpp"

namespace throng {

/// Assigns each placed person a cohort, and warns of those who cannot reach their exit. `on_map` has an entry
/// for each of this rank's people, and `partition` says which rank answers queries about each part of the
/// map.
void assign_cohorts(const ScenarioSpec& scenario, const World& world, ExitChooser& chooser,
                    const std::vector<char>& on_map, const Partition& partition, int threads,
                    Communicator& comm, Population& population);

}  // namespace throng
