// Who goes by car, with whom, and from where.
#pragma once
#include "population/roster.hpp"
#include "world/box_index.hpp"

namespace throng {

/// Puts those of each population who drive into cars, in the order of their ids. Collective.
void seat_drivers(const ScenarioSpec& scenario, const World& world, int threads, Team& team, Roster& roster);

BoxIndex index_pieces(const Graph& graph);

/// The nearest piece on which a car can be parked, or -1.
int nearest_road(const Graph& graph, const BoxIndex& pieces, Point point, double limit);

}  // namespace throng
