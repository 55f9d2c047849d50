#include "world/walkable/spawn_nodes.hpp"

#include <algorithm>
#include <bit>

#include "parallel/parallel_for.hpp"
#include "world/world.hpp"

namespace throng {
namespace {

class NodeSet {
 public:
  explicit NodeSet(const Grid& grid) : grid_(grid), tiles_(grid.tile_count()) {}

  void add(int node) { tiles_[node / tile_nodes][node % tile_nodes / 64] |= std::uint64_t{1} << node % 64; }

  [[nodiscard]] SpawnNodes numbered() const {
    SpawnNodes numbered;
    for (int tile = 0; tile < grid_.tile_count(); ++tile) {
      if (tiles_[tile] != SpawnNodes::Bitset{}) numbered.tiles.push_back({0, tile, tiles_[tile]});
    }
    std::ranges::sort(numbered.tiles, {}, [&](const SpawnNodes::Tile& entry) {
      const int directory_index = grid_.directory_indices[entry.tile];
      const int row = directory_index / grid_.tiles_across;
      return std::pair(row, row % 2 == 0 ? directory_index : -directory_index);
    });
    std::int64_t total = 0;
    for (SpawnNodes::Tile& entry : numbered.tiles) {
      for (const std::uint64_t word : entry.nodes) total += std::popcount(word);
      entry.end = total;
    }
    return numbered;
  }

 private:
  const Grid& grid_;
  BigVector<SpawnNodes::Bitset> tiles_;
};

}  // namespace

SpawnNodes SpawnNodes::within(const Shape& area, const World& world, bool reachable_only) {
  const Grid& grid = world.grid;
  NodeSet nodes(grid);
  // Portals belong to stairs, on which nobody starts.
  std::vector<int> portal_nodes;
  for (const auto& [node, other] : world.portal_nodes) portal_nodes.push_back(node);
  std::ranges::sort(portal_nodes);
  const auto add = [&](int node) {
    if ((!reachable_only || world.reachable(node)) && !std::ranges::binary_search(portal_nodes, node))
      nodes.add(node);
  };
  const Region region(area);
  grid.for_nodes_in(region.bounds(), [&](int node, Point point) {
    if (region.holds(point)) add(node);
  });
  for (const LineSegment& edge : area.edges()) {
    grid.for_nodes_in(Box::around(edge).grown(grid.cell_size()), [&](int node, Point point) {
      if (length(edge.nearest_to(point) - point) < 0.71 * grid.cell_size()) add(node);
    });
  }
  return nodes.numbered();
}

SpawnNodes SpawnNodes::all_reachable(const World& world, int threads) {
  NodeSet nodes(world.grid);
  parallel_for(world.grid.tile_count(), threads, [&](std::size_t tile) {
    const int first = static_cast<int>(tile) * tile_nodes;
    for (int node = first; node < first + tile_nodes; ++node) {
      if (world.grid.walkable(node) && world.reachable(node)) nodes.add(node);
    }
  });
  for (const Seed& seed : world.seeds) nodes.add(seed.node);
  return nodes.numbered();
}

int SpawnNodes::node(std::int64_t number) const {
  const Tile& entry = *std::ranges::upper_bound(tiles, number, {}, &Tile::end);
  std::int64_t behind = entry.end - 1 - number;
  int word = 0;
  for (; behind >= std::popcount(entry.nodes[word]); ++word) behind -= std::popcount(entry.nodes[word]);
  std::uint64_t bits = entry.nodes[word];
  for (; behind > 0; --behind) bits &= bits - 1;
  return static_cast<int>(entry.tile) * tile_nodes + word * 64 + std::countr_zero(bits);
}

}  // namespace throng
