// Finds people their first positions.
#pragma once

#include <optional>

#include "parallel/partition.hpp"
#include "population/population.hpp"

namespace throng {

/// Fails at once if a population that is given by a count cannot possibly fit.
void check_room(const PopulationSpec& spec, const SpawnArea& home, const World& world);

/// Places the populations that are given by a count. Those who are there at time 0 overlap nobody, the
/// `settled` included. Returns the regions in which the ranks have read the map.
Partition place(const ScenarioSpec& scenario, const World& world, const std::vector<int>& settled,
                int threads, Communicator& comm, Population& population);

/// The nearest spot within `limit` with room for a body, from which an exit can be reached.
std::optional<Point> nearest_ground(const World& world, Point from, double radius, double limit);

}  // namespace throng
