// The map is turned into walls in square blocks, in parallel. Each block has a margin wider than anything
// that its tiles look at, so blocks need no stitching and the clipped edges have no effect.
#pragma once

#include "core/tiles.hpp"
#include "geometry/shape.hpp"

namespace throng {

struct ImportedMap;
struct Exit;

/// The side of a block's core, m.
constexpr double block_side = 256;

/// A Segment before it is packed. Its ends lie on the fixed-point grid, and `before` is the vector of the
/// previous wall in its ring.
struct Wall {
  LineSegment edge;
  Point before;
  int kind = Segment::solid;
};

/// The shortest line across a passage that is wide enough for people.
struct Opening {
  LineSegment across;
};

struct Block {
  Box core, frame;                     ///< The block without its margin, and with it.
  std::vector<Path> rings;             ///< The walkable ground lies to the left of these rings.
  double area = 0;                     ///< The area of that ground, m^2.
  std::vector<double> measure_ground;  ///< The area of the core's ground in each [[measure]], m^2.
  std::vector<Wall> walls;             ///< The outlines of exits are included.
  std::vector<Opening> openings;       ///< Only those up to `opening_limit` wide are listed.
};

/// Overlays the map's layers. Returns the blocks that have walkable ground, with their rings.
std::vector<Block> overlay_blocks(ImportedMap& imported, const std::vector<Shape>& measures, double margin,
                                  int threads);

/// Fills in the block's walls and openings. Gaps too narrow for a body of `radius` are closed by walls.
void build_walls(Block& block, const std::vector<Exit>& exits, double radius, double opening_limit);

/// Clips an edge to a box (Liang-Barsky). Returns the parameters from 0 to 1 of its ends, the first being
/// greater if it misses the box.
std::pair<double, double> clip_to(const LineSegment& edge, const Box& box);

}  // namespace throng
