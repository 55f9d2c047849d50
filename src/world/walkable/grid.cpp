#include "world/walkable/grid.hpp"

#include <array>

namespace throng {
namespace {

bool is_wall(const Segment& segment) { return (segment.kind & Segment::door) != 0; }

/// Converts metres to a node coordinate, clamped to just beyond an axis of `tiles` tiles.
double in_nodes(const Grid& grid, double metres, int tiles) {
  return std::clamp((metres - to_metres(grid.cell / 2)) / grid.cell_size(), -1.0, 1.0 * tiles * tile_side);
}
int node_from(const Grid& grid, double metres, int tiles) {
  return std::max(0, static_cast<int>(std::ceil(in_nodes(grid, metres, tiles))));
}
int node_up_to(const Grid& grid, double metres, int tiles) {
  return std::min(tiles * tile_side - 1, static_cast<int>(std::floor(in_nodes(grid, metres, tiles))));
}

}  // namespace

std::size_t Grid::bytes() const {
  return (directory.size() + directory_indices.size() + terrain.size() + bin_start.size() +
          bin_segments.size() + walled.size() + crossed.size()) *
             sizeof(int) +
         segments.size() * sizeof(Segment);
}

NodeRange Grid::nodes_in(const Box& box) const {
  return {node_from(*this, box.low.x, tiles_across), node_from(*this, box.low.y, tiles_up),
          node_up_to(*this, box.high.x, tiles_across), node_up_to(*this, box.high.y, tiles_up)};
}

template <class Visit>
void Grid::for_segments_near(Point point, Visit visit) const {
  const int bin =
      bin_of_node(node(node_up_to(*this, point.x, tiles_across), node_up_to(*this, point.y, tiles_up)));
  for (int k = bin_start[bin]; k < bin_start[bin + 1]; ++k) visit(segments[bin_segments[k]]);
}

double Grid::clearance(Point point, bool open_doors) const {
  double square = 1e6;
  for_segments_near(point, [&](const Segment& segment) {
    if (open_doors ? segment.kind != Segment::solid : !is_wall(segment)) return;
    const Point gap = edge_of(segment).nearest_to(point) - point;
    square = std::min(square, dot(gap, gap));
  });
  return std::sqrt(square);
}

bool Grid::sees(Point from, Point to, int through) const {
  const LineSegment sight{from, to};
  bool clear = true;
  const auto look = [&](const Segment& segment) {
    if (is_wall(segment) && (through < 0 || segment.kind >> 1 != through) && sight.meets(edge_of(segment)))
      clear = false;
  };
  // The loops sample one point in each bin that the line's bounding box touches.
  const Box box = Box::around(sight);
  const double stride = 2 * cell_size();
  const int across = static_cast<int>(std::ceil(box.size().x / stride));
  const int up = static_cast<int>(std::ceil(box.size().y / stride));
  for (int j = 0; j <= up && clear; ++j) {
    for (int i = 0; i <= across && clear; ++i) {
      for_segments_near(
          {std::min(box.low.x + i * stride, box.high.x), std::min(box.low.y + j * stride, box.high.y)}, look);
    }
  }
  return clear;
}

bool Grid::sees_far(Point from, Point to) const {
  const LineSegment sight{from, to};
  const int parts = static_cast<int>(length(sight.along()) / (2 * cell_size())) + 1;
  for (int k = 0; k < parts; ++k) {
    if (!sees(sight.at(1.0 * k / parts), sight.at((k + 1.0) / parts))) return false;
  }
  return true;
}

int Grid::nearest_visible_node(Point point) const {
  std::array<std::pair<double, int>, 25> near;
  int count = 0;
  for_nodes_in(Box{point, point}.grown(2 * cell_size()), [&](int index, Point at) {
    near[count++] = {dot(at - point, at - point), index};
  });
  for (auto* end = near.begin() + count; end != near.begin();) {
    auto* nearest = std::min_element(near.begin(), end);
    if (sees(point, this->point(nearest->second))) return nearest->second;
    *nearest = *--end;
  }
  return -1;
}

}  // namespace throng
