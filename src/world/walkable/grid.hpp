// The host's copy of the tiled grid, with the geometric queries that the import and the placement of people
// need.
#pragma once

#include "core/tiles.hpp"
#include "geometry/fixed_point.hpp"
#include "parallel/big_vector.hpp"

namespace throng {

inline LineSegment edge_of(const Segment& segment) {
  const Point start{to_metres(segment.x), to_metres(segment.y)};
  return {start, start + Point{segment.along_x, segment.along_y}};
}

/// A rectangle of node coordinates, both ends included.
struct NodeRange {
  int west, south, east, north;
};

/// MapView documents the arrays that kernels share. A patch is a connected component within one tile.
struct Grid {
  int cell = 0;
  int tiles_across = 0, tiles_up = 0;
  BigVector<int> directory, directory_indices, terrain, bin_start, bin_segments, walled, crossed;
  BigVector<Segment> segments;
  BigVector<int> first_patch;  ///< Each tile's first index into `patch_component`.
  BigVector<int> patch_component;
  std::vector<std::int64_t> component_nodes;

  [[nodiscard]] int tile_count() const { return static_cast<int>(directory_indices.size()); }
  [[nodiscard]] int node_count() const { return tile_count() * tile_nodes; }
  [[nodiscard]] double cell_size() const { return to_metres(cell); }
  [[nodiscard]] std::size_t bytes() const;

  /// Returns the index of node (i, j), or that of a node in the empty tile if (i, j) is off the grid.
  [[nodiscard]] int node(int i, int j) const {
    if (i < 0 || j < 0 || i >= tiles_across * tile_side || j >= tiles_up * tile_side) return 0;
    return directory[(j >> tile_bits) * tiles_across + (i >> tile_bits)] * tile_nodes +
           j % tile_side * tile_side + i % tile_side;
  }
  [[nodiscard]] std::pair<int, int> coordinates(int node) const {
    const int directory_index = directory_indices[node / tile_nodes];
    return {directory_index % tiles_across * tile_side + node % tile_side,
            directory_index / tiles_across * tile_side + node % tile_nodes / tile_side};
  }
  [[nodiscard]] Point point(int i, int j) const {
    return {to_metres(i * cell + cell / 2), to_metres(j * cell + cell / 2)};
  }
  [[nodiscard]] Point point(int node) const {
    const auto [i, j] = coordinates(node);
    return point(i, j);
  }
  /// Returns the nodes within a box, clipped to the grid.
  [[nodiscard]] NodeRange nodes_in(const Box& box) const;
  [[nodiscard]] bool walkable(int node) const { return terrain_byte(terrain[node], Terrain::clearance) != 0; }
  /// Returns the connected component of a walkable node.
  [[nodiscard]] int component(int node) const { return patch_component[patch(node)]; }
  /// Returns the patch of a walkable node.
  [[nodiscard]] int patch(int node) const {
    return first_patch[node / tile_nodes] + terrain_byte(terrain[node], Terrain::patch);
  }

  /// Calls `visit(node, point)` for each walkable node in the box, tile by tile.
  template <class Visit>
  void for_nodes_in(const Box& box, Visit visit) const {
    const NodeRange range = nodes_in(box);
    for (int south = range.south & -tile_side; south <= range.north; south += tile_side) {
      for (int west = range.west & -tile_side; west <= range.east; west += tile_side) {
        const int first = node(west, south);
        if (first == 0) continue;
        for (int j = std::max(south, range.south); j <= std::min(south + tile_side - 1, range.north); ++j) {
          for (int i = std::max(west, range.west); i <= std::min(west + tile_side - 1, range.east); ++i) {
            const int index = first + (j - south) * tile_side + i - west;
            if (walkable(index)) visit(index, point(i, j));
          }
        }
      }
    }
  }

  /// Returns the distance to the nearest wall, which is exact only within the bins' reach. `open_doors`
  /// ignores doors.
  [[nodiscard]] double clearance(Point point, bool open_doors) const;
  /// Whether no wall lies between two points. The doors of exit `through` do not count as walls.
  [[nodiscard]] bool sees(Point from, Point to, int through = -1) const;
  /// The same test for long lines. Its cost grows with the distance, and not with its square.
  [[nodiscard]] bool sees_far(Point from, Point to) const;

  /// Calls `visit(other, distance)` for each node that is linked to this one.
  template <class Visit>
  void for_links(int from, Visit visit) const {
    const auto [i, j] = coordinates(from);
    for (int direction = 0; direction < 8; ++direction) {
      if ((terrain[from] >> direction & 1) != 0)
        visit(node(i + step_x(direction), j + step_y(direction)),
              cell_size() * (direction % 2 == 0 ? 1 : 1.4142));
    }
  }

  [[nodiscard]] int nearest_node(Point at) const {
    return node(to_fixed(at.x) / cell, to_fixed(at.y) / cell);
  }

  /// Returns the nearest walkable node in sight within two cells, or -1 if the point is not on walkable
  /// ground.
  [[nodiscard]] int nearest_visible_node(Point point) const;

 private:
  template <class Visit>
  void for_segments_near(Point point, Visit visit) const;
};

}  // namespace throng
