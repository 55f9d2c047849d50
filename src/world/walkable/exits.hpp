#pragma once

#include "world/world.hpp"

namespace throng {

/// Returns an exit's seeds, and fills in its components, for bodies of the given radius.
std::vector<Seed> seed_exit(Exit& exit, int index, const Grid& grid, double radius);

/// The seeds of the field that leads to the nearest of some exits: for each node the best.
/// A target is an exit and a component from which it is used. They are in ascending order.
std::vector<Seed> merge_seeds(const World& world, const std::vector<std::pair<int, int>>& targets);

/// For each tile, the whole tiles between it and the nearest exit's seeds, in metres. Zero where there are
/// stairs.
std::vector<float> least_ways_to_exits(const World& world);

}  // namespace throng
