// Places people for the lattice models, in which they stand on nodes and no two share one.
#pragma once
#include "population/population.hpp"

namespace throng {

/// Whether all cells of a body with its anchor at (i, j) are walkable, with no wall between them.
bool body_fits(const Grid& grid, const BodyCells& body, int i, int j);

/// Moves placed people onto free nodes, in the order of their ids. This is a collective call, in which each
/// rank gathers all starts.
void assign_cells(const ScenarioSpec& scenario, const World& world, const std::vector<char>& on_map,
                  Communicator& comm, Population& population);

}  // namespace throng
