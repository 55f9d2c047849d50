// Chooses who goes by car, who shares a car, and where it is parked.
#pragma once
#include "geometry/box_index.hpp"
#include "population/population.hpp"

namespace throng {

/// Fills cars with the chosen people of each population, in the order of their ids. This is a collective
/// call.
void assign_cars(const ScenarioSpec& scenario, const World& world, int threads, Communicator& comm,
                 Population& population);

/// Returns a spatial index of the edges that people or cars can use.
BoxIndex index_edges(const Graph& graph);

/// Returns the nearest edge within `limit` on which a car can be parked, or -1.
int nearest_road(const Graph& graph, const BoxIndex& edge_index, Point point, double limit);

}  // namespace throng
