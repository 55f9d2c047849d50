// The seeds of exits: the nodes, with exact distances, from which floor fields are solved.
#pragma once

#include <span>

#include "world/world.hpp"

namespace throng {

/// Returns an exit's seeds, and fills in its components, for bodies of the given radius.
std::vector<Seed> seed_exit(Exit& exit, int index, const Grid& grid, double radius);

/// Returns the seeds of the field that leads to the nearest of several exits, keeping the nearest seed at
/// each node. Each target is an exit and a component from which it is used, and they are in ascending order.
/// `waits` is empty, or has a cost for each exit that is added to its seeds, m.
std::vector<Seed> merge_seeds(const World& world, const std::vector<std::pair<int, int>>& targets,
                              std::span<const float> waits = {});

/// Returns for each tile a lower bound on its distance to any exit, m. All are zero on a map with several
/// levels.
std::vector<float> exit_distance_bounds(const World& world);

}  // namespace throng
