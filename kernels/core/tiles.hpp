// The map as kernels see it: a grid of nodes in sparse tiles, and the exact segments near each of its cells.
#pragma once

#include "core/vec2.hpp"

namespace throng {

constexpr int tile_bits = 4;
constexpr int tile_side = 1 << tile_bits;
constexpr int tile_nodes = tile_side * tile_side;
/// Segments are listed per bin of 2 x 2 cells.
constexpr int bin_side = tile_side / 2;
constexpr int tile_bins = bin_side * bin_side;

/// The four bytes of a node's terrain word.
struct Terrain {
  enum : int {
    links = 0,          ///< Bit k: no wall lies between this node and its neighbour in direction k.
    clearance = 8,      ///< To the nearest wall, cm, up to 255; 0 where nobody can stand.
    speed_factor = 16,  ///< Share of the free speed that people reach here, in 255ths.
    patch = 24,         ///< Which connected piece of its tile the node is in.
  };
};

/// A piece of wall or of an exit's outline. Walkable ground lies to the left of a wall.
struct Segment {
  int x, y;                  ///< The start, fixed point.
  float along_x, along_y;    ///< To the end, m.
  float before_x, before_y;  ///< `along` of the wall that ends at the start; zero if none does.
  float inverse_square;      ///< 1 / |along|^2; zero for a point.
  int kind;                  ///< `solid`, or twice the exit's index, plus one for a door.

  static constexpr int solid = -1;
  /// A door is an exit in a wall, and a wall to those who do not leave by it.
  static constexpr int door = 1;
};

/// Node (i, j) stands at ((i + 1/2) cell, (j + 1/2) cell). Cell (i, j) is the square north-east of it.
struct MapView {
  const int* directory;  ///< The tile at each place, row by row. Tile 0 is empty and stands for all others.
  const int* places;     ///< Each tile's index in `directory`.
  const int* terrain;    ///< `tile_nodes` words a tile.
  const int* bin_start;  ///< Where each bin's list starts in `bin_segments`.
  const int* bin_segments;
  const Segment* segments;
  int tiles_across;
  int tile_count;
  int cell;  ///< Fixed point.
  int tiles_up = 0;
  const int* walled = nullptr;   ///< A bit for each quarter of a cell: whether a segment is within its reach.
  const int* crossed = nullptr;  ///< A bit for each cell: whether a segment touches it.
};

inline namespace THRONG_TARGET {

/// Directions run anticlockwise from east; the odd ones are diagonal.
THRONG_FN constexpr int step_x(int direction) { return ((0x901a >> (2 * direction)) & 3) - 1; }
THRONG_FN constexpr int step_y(int direction) { return step_x((direction + 6) & 7); }

template <class I>
THRONG_FN I terrain_byte(I word, int which) {
  return (word >> which) & 255;
}

/// The bin of the cell north-east of a node.
template <class I>
THRONG_FN I bin_of_node(I node) {
  return (node >> (tile_bits + 1) << (tile_bits - 1)) + (node >> 1 & (bin_side - 1));
}

/// The index of node (i, j) in per-node arrays.
THRONG_FN int node_index(const MapView& map, int i, int j) {
  const int tile = map.directory[(j >> tile_bits) * map.tiles_across + (i >> tile_bits)];
  return tile * tile_nodes + (j & (tile_side - 1)) * tile_side + (i & (tile_side - 1));
}

/// The nearest node; one of the empty tile beyond the grid.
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
  Vec2<F> corner;  ///< From the position to the cell's south-west node, m.
};

/// Lanes that are not `active` land in the empty tile.
template <class F>
THRONG_FN GridLocation<F> locate(const MapView& map, Position<F> at, Mask<F> active) {
  const Int<F> x = select(active, at.x - map.cell / 2, Int<F>(0));
  const Int<F> y = select(active, at.y - map.cell / 2, Int<F>(0));
  const Int<F> i = divide<F>(x, map.cell);
  const Int<F> j = divide<F>(y, map.cell);
  return {gather(map.directory, (j >> tile_bits) * map.tiles_across + (i >> tile_bits)), i & (tile_side - 1),
          j & (tile_side - 1), offset<F>({x, y}, {i * map.cell, j * map.cell})};
}

/// A segment as seen from an agent, in metres.
template <class F>
struct SeenSegment {
  Mask<F> valid;
  Vec2<F> start, along, before;
  F foot;           ///< Where the perpendicular from the agent lands: 0 at the start, 1 at the end.
  Vec2<F> nearest;  ///< To the nearest point.
  Int<F> kind;
};

/// The segments that an agent in one bin can reach or be hidden by.
template <class F>
struct SegmentList {
  Int<F> begin, end;
};

/// A cell has the number of its south-west node.
template <class F>
THRONG_FN Int<F> cell_of(const GridLocation<F>& place) {
  return (((place.tile << tile_bits) + place.j) << tile_bits) + place.i;
}

/// One of a cell's four bits: south-west, south-east, north-west, north-east.
template <class F>
THRONG_FN Int<F> quarter_of(const MapView& map, const GridLocation<F>& place) {
  const float half = to_float(map.cell) * (-0.5f * metres_per_unit);
  const Int<F> column = select(place.corner.x < half, Int<F>(2), Int<F>(1));
  return select(place.corner.y < half, column << 2, column);
}

template <class F>
THRONG_FN Mask<F> is_walled(const MapView& map, Int<F> cell, Int<F> quarter) {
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
THRONG_FN SegmentList<F> segments_near(const MapView& map, const GridLocation<F>& place) {
  return segments_in<F>(map, cell_of(place));
}

/// The same, but none where all are out of reach.
template <class F>
THRONG_FN SegmentList<F> segments_in_reach(const MapView& map, const GridLocation<F>& place) {
  const Int<F> cell = cell_of(place);
  return segments_in<F>(map, select(is_walled<F>(map, cell, quarter_of(map, place)), cell, Int<F>(0)));
}

/// Takes the next segment off each lane's list.
template <class F>
THRONG_FN SeenSegment<F> next_segment(const MapView& map, SegmentList<F>& list, Position<F> from) {
  SeenSegment<F> seen;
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

/// Whether the straight way from the agent to `target` meets the segment.
template <class F>
THRONG_FN Mask<F> meets(const SeenSegment<F>& segment, Vec2<F> target) {
  const F sweep = cross(target, segment.along);
  const F sign = select(sweep < 0.0f, F(-1.0f), F(1.0f));
  const F size = sweep * sign;
  const F on_way = cross(segment.start, segment.along) * sign;
  const F on_segment = cross(segment.start, target) * sign;
  const F slack = size * 1e-5f;  // so that nothing slips between two segments at their shared end
  return size > 0.0f && on_way >= 0.0f && on_way <= size && on_segment >= -slack &&
         on_segment <= size + slack;
}

}  // namespace THRONG_TARGET
}  // namespace throng
