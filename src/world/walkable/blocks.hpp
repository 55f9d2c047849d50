// The map is turned into walls block by block, in parallel. Each block is worked out with a margin wider than
// anything its tiles look at, so blocks need no stitching and the cut edges are never seen.
#pragma once

#include "core/tiles.hpp"
#include "geometry/shape.hpp"

namespace throng {

struct Sources;
struct Exit;

constexpr double block_side = 256;

/// A Segment before it is packed. Its ends are fixed-point values.
struct Wall {
  LineSegment edge;
  Point before;
  int kind = Segment::solid;
};

/// The shortest line across a passage that people fit through.
struct Opening {
  LineSegment across;
};

struct Block {
  Box core, frame;                ///< Without and with the margin.
  std::vector<Path> rings;        ///< Of the walkable ground in the frame, which lies to their left.
  double area = 0;                ///< Of that ground, m^2.
  std::vector<Wall> walls;        ///< And the outlines of exits.
  std::vector<Opening> openings;  ///< Those up to `opening_limit` wide.
};

/// The blocks that have walkable ground, with their rings.
std::vector<Block> paint_blocks(Sources& sources, double margin, int threads);

/// Fills in walls and openings. Gaps that a body of `radius` cannot pass are walled up.
void raise_walls(Block& block, const std::vector<Exit>& exits, double radius, double opening_limit);

/// The part of an edge inside a box, as shares of its length; none if the first is above the second.
std::pair<double, double> clip_to(const LineSegment& edge, const Box& box);

}  // namespace throng
