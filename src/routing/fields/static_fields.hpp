// The fields of the grid models: for each body and exit, the first move of a shortest path from every node.
#pragma once
#include "models/lattice/fine_grid.hpp"
#include "world/world.hpp"

namespace throng {

struct StaticFloorFields {
  StaticFloorFields(const ScenarioSpec& scenario, const World& world, int threads);

  /// The same for scenarios that have the same fields on one world.
  static std::string key(const ScenarioSpec& scenario);

  std::vector<BodyShape> shapes;
  BigVector<int> words;
  std::vector<int> exit_cells, regions;  ///< As in ChooseStep and Lattice.
  std::vector<std::int64_t> region_cells;
  std::vector<int> next_sector;  ///< Per exit and sector: the one after it on the way, or -1.
};

}  // namespace throng
