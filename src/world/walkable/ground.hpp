// The nodes round which a population may be placed, numbered so that one can be drawn.
#pragma once

#include <array>
#include <cstdint>

#include "world/walkable/grid.hpp"

namespace throng {

struct World;

struct Ground {
  using Nodes = std::array<std::uint64_t, tile_nodes / 64>;
  struct Tile {
    std::int64_t end;  ///< How many nodes this tile and those before it have.
    std::int64_t tile;
    Nodes nodes;
  };

  /// Row by row, to and fro, so that neighbours in the list are mostly neighbours on the map.
  BigVector<Tile> tiles;

  /// Those whose surroundings may be in the area.
  static Ground within(const Shape& area, const World& world, bool reachable_only);
  static Ground with_a_way_out(const World& world, int threads);

  [[nodiscard]] std::int64_t count() const { return tiles.empty() ? 0 : tiles.back().end; }
  [[nodiscard]] int node(std::int64_t number) const;
  static bool has(const Nodes& nodes, int local) { return (nodes[local / 64] >> local % 64 & 1) != 0; }
};

}  // namespace throng
