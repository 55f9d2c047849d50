// The nodes round which a population may be placed, as a bitset per tile. They are numbered, so that one can
// be drawn at random.
#pragma once

#include <array>
#include <cstdint>

#include "world/walkable/grid.hpp"

namespace throng {

struct World;

struct SpawnNodes {
  using Bitset = std::array<std::uint64_t, tile_nodes / 64>;
  struct Tile {
    std::int64_t end;  ///< The number of nodes in this tile and all before it.
    std::int64_t tile;
    Bitset nodes;
  };

  /// The tiles are in boustrophedon order, so that neighbours in the list are mostly neighbours on the map.
  BigVector<Tile> tiles;

  /// Returns the nodes whose cells may overlap the area.
  static SpawnNodes within(const Shape& area, const World& world, bool reachable_only);
  /// Returns all nodes from which an exit can be reached.
  static SpawnNodes all_reachable(const World& world, int threads);

  [[nodiscard]] std::int64_t count() const { return tiles.empty() ? 0 : tiles.back().end; }
  /// Returns the grid node of a number below `count()`.
  [[nodiscard]] int node(std::int64_t number) const;
  static bool has(const Bitset& nodes, int local) { return (nodes[local / 64] >> local % 64 & 1) != 0; }
};

}  // namespace throng
