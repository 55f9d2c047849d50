// Who goes by car, with whom, and from where.
#pragma once
#include "geometry/box_index.hpp"
#include "population/population.hpp"

namespace throng {

/// Puts those of each population who drive into cars, in the order of their ids. Collective.
void seat_drivers(const ScenarioSpec& scenario, const World& world, int threads, Communicator& comm,
                  Population& population);

BoxIndex index_edges(const Graph& graph);

/// The nearest piece on which a car can be parked, or -1.
int nearest_road(const Graph& graph, const BoxIndex& pieces, Point point, double limit);

}  // namespace throng
