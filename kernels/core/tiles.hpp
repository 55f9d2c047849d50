// The map as kernels see it: a grid of nodes stored in sparse tiles, and lists of the exact wall segments
// near each cell.
#pragma once

#include "core/vec2.hpp"

namespace throng {

constexpr int tile_bits = 4;
constexpr int tile_side = 1 << tile_bits;
constexpr int tile_nodes = tile_side * tile_side;
/// Segments are listed per bin of 2 x 2 cells.
constexpr int bin_side = tile_side / 2;
constexpr int tile_bins = bin_side * bin_side;

/// The bit offsets of the four bytes in a node's terrain word.
struct Terrain {
  enum : int {
    links = 0,          ///< Bit k is set if no wall separates the node from its neighbour in direction k.
    clearance = 8,      ///< The distance to the nearest wall, cm, up to 255. It is 0 where nobody can stand.
    speed_factor = 16,  ///< The fraction of the free speed that people reach here, in 255ths.
    patch = 24,         ///< The node's patch, which is a connected component within its tile.
  };
};

/// A straight part of a wall or of an exit's outline. Walkable ground lies to the left of a wall.
struct Segment {
  int x, y;                  ///< The start, in fixed point.
  float along_x, along_y;    ///< The vector from the start to the end, m.
  float before_x, before_y;  ///< The `along` of the preceding wall, or zero if there is none.
  float inverse_square;      ///< 1 / |along|^2, or zero for a point.
  int kind;                  ///< Either `solid`, or twice the exit's index, plus one for a door.

  static constexpr int solid = -1;
  /// A door is an exit in a wall. It acts as a wall for agents who do not leave by it.
  static constexpr int door = 1;
};

/// Node (i, j) stands at ((i + 1/2) cell, (j + 1/2) cell). Cell (i, j) is the square north-east of it.
struct MapView {
  /// The tile at each grid position, row by row. Tile 0 is empty, and is used wherever there is no ground.
  const int* directory;
  const int* directory_indices;  ///< Each tile's index in `directory`.
  const int* terrain;            ///< Holds `tile_nodes` terrain words for each tile.
  const int* bin_start;          ///< Where each bin's list starts in `bin_segments`.
  const int* bin_segments;
  const Segment* segments;
  int tiles_across;
  int tile_count;
  int cell;  ///< The spacing of nodes, in fixed point.
  int tiles_up = 0;
  const int* walled = nullptr;  ///< A bit for each quarter of a cell, set if a segment is within reach of it.
  const int* crossed = nullptr;  ///< A bit for each cell, set if a segment touches it.
};

inline namespace THRONG_TARGET {

/// Directions run anticlockwise from east; the odd ones are diagonal.
THRONG_FN constexpr int step_x(int direction) { return ((0x901a >> (2 * direction)) & 3) - 1; }
THRONG_FN constexpr int step_y(int direction) { return step_x((direction + 6) & 7); }

template <class I>
THRONG_FN I terrain_byte(I word, int which) {
  return (word >> which) & 255;
}

/// Returns the bin of the cell north-east of a node.
template <class I>
THRONG_FN I bin_of_node(I node) {
  return (node >> (tile_bits + 1) << (tile_bits - 1)) + (node >> 1 & (bin_side - 1));
}

/// Returns the index of node (i, j) in per-node arrays.
THRONG_FN int node_index(const MapView& map, int i, int j) {
  const int tile = map.directory[(j >> tile_bits) * map.tiles_across + (i >> tile_bits)];
  return tile * tile_nodes + (j & (tile_side - 1)) * tile_side + (i & (tile_side - 1));
}

/// Returns the nearest node. A position beyond the grid gets a node of the empty tile.
template <class F>
THRONG_FN Int<F> node_at(const MapView& map, Position<F> at) {
  const Int<F> i = divide<F>(at.x, map.cell);
  const Int<F> j = divide<F>(at.y, map.cell);
  const Mask<F> on_grid =
      min(at.x, at.y) >= 0 && i < map.tiles_across * tile_side && j < map.tiles_up * tile_side;
  const Int<F> tile = gather(
      map.directory, select(on_grid, (j >> tile_bits) * map.tiles_across + (i >> tile_bits), Int<F>(0)));
  return select(on_grid, (((tile << tile_bits) + (j & (tile_side - 1))) << tile_bits) + (i & (tile_side - 1)),
                Int<F>(0));
}

template <class F>
struct GridLocation {
  Int<F> tile;
  Int<F> i, j;     ///< The cell within the tile.
  Vec2<F> corner;  ///< The vector from the position to the cell's south-west node, m.
};

/// Finds the cell that holds a position. Lanes that are not `active` get the empty tile.
template <class F>
THRONG_FN GridLocation<F> locate(const MapView& map, Position<F> at, Mask<F> active) {
  const Int<F> x = select(active, at.x - map.cell / 2, Int<F>(0));
  const Int<F> y = select(active, at.y - map.cell / 2, Int<F>(0));
  const Int<F> i = divide<F>(x, map.cell);
  const Int<F> j = divide<F>(y, map.cell);
  return {gather(map.directory, (j >> tile_bits) * map.tiles_across + (i >> tile_bits)), i & (tile_side - 1),
          j & (tile_side - 1), offset<F>({x, y}, {i * map.cell, j * map.cell})};
}

/// A segment relative to an agent's position, in metres.
template <class F>
struct RelativeSegment {
  Mask<F> valid;
  Vec2<F> start, along, before;
  F foot;           ///< Where the perpendicular from the agent lands: 0 at the start, 1 at the end.
  Vec2<F> nearest;  ///< The vector to the nearest point.
  Int<F> kind;
};

/// A range of `bin_segments`: the segments that can touch an agent in one bin, or hide a node from it.
template <class F>
struct SegmentList {
  Int<F> begin, end;
};

/// Returns a cell's index, which is that of its south-west node.
template <class F>
THRONG_FN Int<F> cell_of(const GridLocation<F>& location) {
  return (((location.tile << tile_bits) + location.j) << tile_bits) + location.i;
}

/// Returns the bit of the cell's quarter: 1 for south-west, 2 south-east, 4 north-west and 8 north-east.
template <class F>
THRONG_FN Int<F> quarter_of(const MapView& map, const GridLocation<F>& location) {
  const float half = to_float(map.cell) * (-0.5f * metres_per_unit);
  const Int<F> column = select(location.corner.x < half, Int<F>(2), Int<F>(1));
  return select(location.corner.y < half, column << 2, column);
}

template <class F>
THRONG_FN Mask<F> has_wall_in_reach(const MapView& map, Int<F> cell, Int<F> quarter) {
  return (gather(map.walled, cell >> 3) >> ((cell & 7) << 2) & quarter) != 0;
}

template <class F>
THRONG_FN Mask<F> is_crossed(const MapView& map, Int<F> cell) {
  return (gather(map.crossed, cell >> 5) >> (cell & 31) & 1) != 0;
}

template <class F>
THRONG_FN SegmentList<F> segments_in(const MapView& map, Int<F> cell) {
  Int<F> starts[4];
  gather4(map.bin_start, bin_of_node(cell), starts);
  return {starts[0], starts[1]};
}

template <class F>
THRONG_FN SegmentList<F> segments_near(const MapView& map, const GridLocation<F>& location) {
  return segments_in<F>(map, cell_of(location));
}

/// Like segments_near, but the list is empty if all its segments are out of reach.
template <class F>
THRONG_FN SegmentList<F> segments_in_reach(const MapView& map, const GridLocation<F>& location) {
  const Int<F> cell = cell_of(location);
  return segments_in<F>(map,
                        select(has_wall_in_reach<F>(map, cell, quarter_of(map, location)), cell, Int<F>(0)));
}

/// Pops the next segment from each lane's list.
template <class F>
THRONG_FN RelativeSegment<F> next_segment(const MapView& map, SegmentList<F>& list, Position<F> from) {
  RelativeSegment<F> seen;
  seen.valid = list.begin < list.end;
  const Int<F> first_word = gather(map.bin_segments, select(seen.valid, list.begin, Int<F>(0))) * 8;
  list.begin = list.begin + 1;
  const int* words = reinterpret_cast<const int*>(map.segments);
  Int<F> head[4];
  Int<F> tail[4];
  gather4(words, first_word, head);
  gather4(words + 4, first_word, tail);
  seen.start = offset<F>(from, {head[0], head[1]});
  seen.along = {as_float(head[2]), as_float(head[3])};
  seen.before = {as_float(tail[0]), as_float(tail[1])};
  seen.foot = -dot(seen.start, seen.along) * as_float(tail[2]);
  seen.nearest = seen.start + seen.along * saturate(seen.foot);
  seen.kind = tail[3];
  return seen;
}

/// Whether the straight line from the agent to `target` intersects the segment.
template <class F>
THRONG_FN Mask<F> meets(const RelativeSegment<F>& segment, Vec2<F> target) {
  const F sweep = cross(target, segment.along);
  const F sign = select(sweep < 0.0f, F(-1.0f), F(1.0f));
  const F size = sweep * sign;
  const F on_path = cross(segment.start, segment.along) * sign;
  const F on_segment = cross(segment.start, target) * sign;
  // This tolerance keeps a line from slipping between two segments at their shared end.
  const F slack = size * 1e-5f;
  return size > 0.0f && on_path >= 0.0f && on_path <= size && on_segment >= -slack &&
         on_segment <= size + slack;
}

}  // namespace THRONG_TARGET
}  // namespace throng
