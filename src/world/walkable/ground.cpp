#include "world/walkable/ground.hpp"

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

  [[nodiscard]] Ground ground() const {
    Ground ground;
    for (int tile = 0; tile < grid_.tile_count(); ++tile) {
      if (tiles_[tile] != Ground::Nodes{}) ground.tiles.push_back({0, tile, tiles_[tile]});
    }
    std::ranges::sort(ground.tiles, {}, [&](const Ground::Tile& entry) {
      const int place = grid_.places[entry.tile];
      const int row = place / grid_.tiles_across;
      return std::pair(row, row % 2 == 0 ? place : -place);
    });
    std::int64_t total = 0;
    for (Ground::Tile& entry : ground.tiles) {
      for (const std::uint64_t word : entry.nodes) total += std::popcount(word);
      entry.end = total;
    }
    return ground;
  }

 private:
  const Grid& grid_;
  BigVector<Ground::Nodes> tiles_;
};

}  // namespace

Ground Ground::within(const Shape& area, const World& world, bool reachable_only) {
  const Grid& grid = world.grid;
  NodeSet nodes(grid);
  // A stub is part of a stair.
  std::vector<int> stubs;
  for (const auto& [node, other] : world.portal_nodes) stubs.push_back(node);
  std::ranges::sort(stubs);
  const auto add = [&](int node) {
    if ((!reachable_only || world.reachable(node)) && !std::ranges::binary_search(stubs, node))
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
  return nodes.ground();
}

Ground Ground::with_a_way_out(const World& world, int threads) {
  NodeSet nodes(world.grid);
  parallel_for(world.grid.tile_count(), threads, [&](std::size_t tile) {
    const int first = static_cast<int>(tile) * tile_nodes;
    for (int node = first; node < first + tile_nodes; ++node) {
      if (world.grid.walkable(node) && world.reachable(node)) nodes.add(node);
    }
  });
  for (const Seed& seed : world.seeds) nodes.add(seed.node);
  return nodes.ground();
}

int Ground::node(std::int64_t number) const {
  const Tile& entry = *std::ranges::upper_bound(tiles, number, {}, &Tile::end);
  std::int64_t behind = entry.end - 1 - number;
  int word = 0;
  for (; behind >= std::popcount(entry.nodes[word]); ++word) behind -= std::popcount(entry.nodes[word]);
  std::uint64_t bits = entry.nodes[word];
  for (; behind > 0; --behind) bits &= bits - 1;
  return static_cast<int>(entry.tile) * tile_nodes + word * 64 + std::countr_zero(bits);
}

}  // namespace throng
