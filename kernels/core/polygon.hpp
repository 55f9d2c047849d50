// Exact tests of points against lines and polygons, in fixed point.
#pragma once

#include <cstdint>

#include "core/vec2.hpp"

namespace throng {

struct FixedSegment {
  int from_x, from_y, to_x, to_y;
};

/// A polygon or a line, as a range in an array of segments.
struct FixedShape {
  FixedBox bounds;  ///< Grown by a margin. Kernels skip the shape for agents outside it.
  int first_edge, end_edge;
  int is_area;
};

/// The shapes of one system, in the memory of a back end.
struct ShapesView {
  const FixedShape* shapes;
  const FixedSegment* edges;
  int count;
};

inline namespace THRONG_TARGET {

/// A point on the line counts as left of it, so that a crossing is counted exactly once.
THRONG_FN bool is_left(const FixedSegment& edge, int x, int y) {
  return std::int64_t{edge.to_x - edge.from_x} * (y - edge.from_y) >=
         std::int64_t{edge.to_y - edge.from_y} * (x - edge.from_x);
}

/// The even-odd rule, by casting a ray along the x axis.
THRONG_FN bool encloses(const ShapesView& view, const FixedShape& shape, Position<float> at) {
  bool inside = false;
  for (int k = shape.first_edge; k < shape.end_edge; ++k) {
    const FixedSegment& edge = view.edges[k];
    const bool rises = edge.to_y > at.y;
    if ((edge.from_y > at.y) != rises && is_left(edge, at.x, at.y) == rises) inside = !inside;
  }
  return inside;
}

}  // namespace THRONG_TARGET
}  // namespace throng
