// Labels connected components in two passes. A flood fill finds the patches, which are the components within
// one tile, and union-find then joins patches across tiles.
#include <array>
#include <numeric>

#include "parallel/parallel_for.hpp"
#include "world/walkable/tiling.hpp"

namespace throng {
namespace {

bool is_in_tile(int i, int j) { return ((i | j) & ~(tile_side - 1)) == 0; }

/// Returns the neighbour of node `local` of a tile, given the tile's first node and its corner.
int neighbor_of(const Grid& grid, int first, std::pair<int, int> corner, int local, int direction) {
  const int i = local % tile_side + step_x(direction);
  const int j = local / tile_side + step_y(direction);
  return is_in_tile(i, j) ? first + j * tile_side + i : grid.node(corner.first + i, corner.second + j);
}

/// Writes the links that both ends have into `mutual`. The terrain stays unchanged, since other threads still
/// read it.
void find_mutual_links(const Grid& grid, int tile, std::uint8_t* mutual) {
  const int first = tile * tile_nodes;
  const auto corner = grid.coordinates(first);
  constexpr int across = tile_side + 2;  // The tile has a border of one node.
  std::array<std::uint8_t, std::size_t{across} * across> links;
  for (int j = -1; j <= tile_side; ++j) {
    for (int i = -1; i <= tile_side; ++i) {
      const int node =
          is_in_tile(i, j) ? first + j * tile_side + i : grid.node(corner.first + i, corner.second + j);
      links[(j + 1) * across + i + 1] =
          static_cast<std::uint8_t>(terrain_byte(grid.terrain[node], Terrain::links));
    }
  }
  for (int local = 0; local < tile_nodes; ++local) {
    const int here = (local / tile_side + 1) * across + local % tile_side + 1;
    int returned = 0;
    THRONG_UNROLL
    for (int direction = 0; direction < 8; ++direction)
      returned |= (links[here + step_y(direction) * across + step_x(direction)] >> (direction ^ 4) & 1)
                  << direction;
    mutual[first + local] = static_cast<std::uint8_t>(links[here] & returned);
  }
}

/// Labels one tile's patches by breadth-first search. Returns the number of nodes in each.
std::vector<int> label_patches(int* terrain, const std::uint8_t* links) {
  std::vector<int> sizes;
  std::array<bool, tile_nodes> seen{};
  std::array<int, tile_nodes> queue;
  for (int start = 0; start < tile_nodes; ++start) {
    if (seen[start] || terrain[start] == 0) continue;
    int found = 1;
    queue[0] = start;
    seen[start] = true;
    for (int next = 0; next < found; ++next) {
      const int local = queue[next];
      terrain[local] =
          (terrain[local] & ~255) | links[local] | static_cast<int>(sizes.size()) << Terrain::patch;
      THRONG_UNROLL
      for (int direction = 0; direction < 8; ++direction) {
        const int i = local % tile_side + step_x(direction);
        const int j = local / tile_side + step_y(direction);
        if ((links[local] >> direction & 1) == 0 || !is_in_tile(i, j) || seen[j * tile_side + i]) continue;
        seen[j * tile_side + i] = true;
        queue[found++] = j * tile_side + i;
      }
    }
    sizes.push_back(found);
  }
  return sizes;
}

int root_of(std::vector<int>& parent, int patch) {
  while (parent[patch] != patch) patch = parent[patch] = parent[parent[patch]];
  return patch;
}

/// Calls `visit` with the two patches of each link that leaves the tile eastwards or northwards.
template <class Visit>
void for_links_out(const Grid& grid, int tile, Visit visit) {
  const int first = tile * tile_nodes;
  const auto corner = grid.coordinates(first);
  for (int local = 0; local < tile_nodes; ++local) {
    const int column = local % tile_side;
    if (column != 0 && column != tile_side - 1 && local < tile_nodes - tile_side) continue;
    for (int direction = 0; direction < 4; ++direction) {  // Links are mutual, so four directions are enough.
      if ((grid.terrain[first + local] >> direction & 1) == 0) continue;
      const int there = neighbor_of(grid, first, corner, local, direction);
      if (there / tile_nodes != tile) visit(grid.patch(first + local), grid.patch(there));
    }
  }
}

void join_patches(const Grid& grid, int tile, std::vector<int>& parent) {
  for_links_out(grid, tile, [&](int one, int other) {
    const int here = root_of(parent, one);
    const int there = root_of(parent, other);
    parent[std::max(here, there)] = std::min(here, there);
  });
}

}  // namespace

std::vector<std::vector<int>> patch_neighbors(const Grid& grid) {
  std::vector<std::vector<int>> neighbors(grid.patch_component.size());
  for (int tile = 1; tile < grid.tile_count(); ++tile) {
    for_links_out(grid, tile, [&](int one, int other) {
      if (std::ranges::find(neighbors[one], other) != neighbors[one].end()) return;
      neighbors[one].push_back(other);
      neighbors[other].push_back(one);
    });
  }
  return neighbors;
}

void label_components(Grid& grid, const std::vector<std::array<int, 2>>& joined, int threads) {
  const auto tiles = static_cast<std::size_t>(grid.tile_count());
  std::vector<std::uint8_t> links(grid.terrain.size());
  parallel_for(tiles, threads,
               [&](std::size_t tile) { find_mutual_links(grid, static_cast<int>(tile), links.data()); });
  std::vector<std::vector<int>> sizes(tiles);
  parallel_for(tiles, threads, [&](std::size_t tile) {
    sizes[tile] = label_patches(&grid.terrain[tile * tile_nodes], &links[tile * tile_nodes]);
  });
  std::vector<int> patch_nodes;
  for (const std::vector<int>& tile : sizes) {
    grid.first_patch.push_back(static_cast<int>(patch_nodes.size()));
    patch_nodes.insert(patch_nodes.end(), tile.begin(), tile.end());
  }
  std::vector<int> parent(patch_nodes.size());
  std::iota(parent.begin(), parent.end(), 0);
  for (int tile = 1; tile < grid.tile_count(); ++tile) join_patches(grid, tile, parent);
  for (const auto& [one, other] : joined) {
    const auto [low, high] =
        std::minmax({root_of(parent, grid.patch(one)), root_of(parent, grid.patch(other))});
    parent[high] = low;
  }
  grid.patch_component.resize(parent.size());
  for (int patch = 0; patch < static_cast<int>(parent.size()); ++patch) {
    const int root = root_of(parent, patch);
    if (root == patch) grid.component_nodes.push_back(0);
    grid.patch_component[patch] =
        root == patch ? static_cast<int>(grid.component_nodes.size()) - 1 : grid.patch_component[root];
    grid.component_nodes[grid.patch_component[patch]] += patch_nodes[patch];
  }
}

}  // namespace throng
