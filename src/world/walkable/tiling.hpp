// From blocks of walls to the Grid.
#pragma once

#include "io/origin.hpp"
#include "world/walkable/blocks.hpp"
#include "world/walkable/grid.hpp"

namespace throng {

struct TilingRules {
  double cell;
  double bin_reach;        ///< Bins list the segments this near, m.
  double clearance_reach;  ///< Nodes know their clearance up to this, m.
  Origin origin;           ///< Blamed if the grid is too large.
};

Grid lay_tiles(const std::vector<Block>& blocks, const Box& extent, const TilingRules& rules, int threads);

/// Keeps only the links that both ends agree on, and numbers the patches and components.
/// The pairs of nodes in `joined` count as linked.
void connect_nodes(Grid& grid, const std::vector<std::array<int, 2>>& joined, int threads);

/// For each patch, those that a link leads to.
std::vector<std::vector<int>> patch_neighbors(const Grid& grid);

}  // namespace throng
