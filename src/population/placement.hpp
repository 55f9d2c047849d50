// Finds people's start positions.
#pragma once

#include <optional>

#include "parallel/partition.hpp"
#include "population/population.hpp"

namespace throng {

/// Fails early if a population that is given by a count cannot possibly fit in its area.
void check_capacity(const PopulationSpec& spec, const SpawnArea& spawn_area, const World& world);

/// Places the populations that are given by a count. People who are present at time 0 overlap nobody,
/// including those in `fixed_ids`. Returns the partition by which the ranks have shared the map.
Partition place_people(const ScenarioSpec& scenario, const World& world, const std::vector<int>& fixed_ids,
                       int threads, Communicator& comm, Population& population);

/// Returns the nearest node within `limit` that has room for a body and from which an exit can be reached.
std::optional<Point> nearest_ground(const World& world, Point from, double radius, double limit);

}  // namespace throng
