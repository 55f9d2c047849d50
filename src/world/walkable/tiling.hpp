// Rasterises blocks of walls into the tiled Grid, and labels its connected components.
#pragma once

#include "io/origin.hpp"
#include "world/walkable/blocks.hpp"
#include "world/walkable/grid.hpp"

namespace throng {

struct TilingRules {
  double cell;
  double bin_reach;        ///< A bin lists the segments within this distance, m.
  double clearance_reach;  ///< Nodes store their clearance up to this distance, m.
  Origin origin;           ///< The error for too large a grid points here.
};

Grid build_tiles(const std::vector<Block>& blocks, const Box& extent, const TilingRules& rules, int threads);

/// Keeps only the links that both ends have, and labels the patches and connected components. The pairs of
/// nodes in `joined` count as linked.
void label_components(Grid& grid, const std::vector<std::array<int, 2>>& joined, int threads);

/// Returns the adjacency lists of the patches.
std::vector<std::vector<int>> patch_neighbors(const Grid& grid);

}  // namespace throng
