// People of the grid models stand on nodes, and no two share one.
#pragma once
#include "population/population.hpp"

namespace throng {

/// Whether all the body's cells are on the ground with no wall between them, with its anchor at (i, j).
bool body_fits(const Grid& grid, const BodyCells& body, int i, int j);

/// Moves placed people onto nodes, in the order of their ids. Collective; for this, each rank holds all
/// starts.
void seat_in_cells(const ScenarioSpec& scenario, const World& world, const std::vector<char>& on_map,
                   Communicator& comm, Population& population);

}  // namespace throng
