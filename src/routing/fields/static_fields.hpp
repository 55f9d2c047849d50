// The static floor fields of the lattice models. For each body shape and exit, they hold the first move of a
// shortest path from every node.
#pragma once
#include "models/lattice/fine_grid.hpp"
#include "world/world.hpp"

namespace throng {

struct StaticFloorFields {
  StaticFloorFields(const ScenarioSpec& scenario, const World& world, int threads);

  /// Returns a cache key, which is equal for scenarios that have the same fields on one world.
  static std::string key(const ScenarioSpec& scenario);

  std::vector<BodyShape> shapes;
  BigVector<int> words;
  std::vector<int> exit_cells, regions;  ///< See ChooseStep and Lattice.
  std::vector<std::int64_t> region_cells;
  std::vector<int> next_sector;  ///< For each exit and sector, the next sector on the route, or -1.
};

}  // namespace throng
