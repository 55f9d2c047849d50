#include "geometry/shape.hpp"

namespace throng {
namespace {

/// Returns 1 if the point is left of the edge, -1 if it is right of it, and 0 if it is collinear.
int side(const LineSegment& edge, Point point) {
  const double turn = cross(edge.along(), point - edge.from);
  return static_cast<int>(turn > 0) - static_cast<int>(turn < 0);
}

void add_edges(const std::vector<Path>& paths, std::vector<LineSegment>& edges) {
  for (const Path& path : paths) {
    for (std::size_t k = 1; k < path.size(); ++k) {
      if (path[k - 1] != path[k]) edges.push_back({path[k - 1], path[k]});
    }
  }
}

}  // namespace

bool LineSegment::meets(const LineSegment& other) const {
  return side(*this, other.from) * side(*this, other.to) <= 0 && side(other, from) * side(other, to) <= 0 &&
         Box::around(*this).overlaps(Box::around(other));
}

void Shape::shift(Point by) {
  for (Point& point : points) point = point + by;
  for (auto* paths : {&rings, &lines}) {
    for (Path& path : *paths) {
      for (Point& point : path) point = point + by;
    }
  }
}

Box Shape::bounds() const {
  Box box;
  for (const LineSegment& edge : edges()) box.add(Box::around(edge));
  for (const Point point : points) box.add(point);
  return box;
}

double Shape::area() const {
  double twice = 0;
  for (const Path& ring : rings) {
    for (std::size_t k = 1; k < ring.size(); ++k) twice += cross(ring[k - 1] - ring[0], ring[k] - ring[0]);
  }
  return twice / 2;
}

std::vector<LineSegment> Shape::edges() const {
  std::vector<LineSegment> result;
  add_edges(rings, result);
  add_edges(lines, result);
  return result;
}

Region::Region(const Shape& shape) {
  std::vector<LineSegment> edges;
  add_edges(shape.rings, edges);
  for (const LineSegment& edge : edges) bounds_.add(Box::around(edge));
  bands_.resize(std::min<std::size_t>(edges.size() / 4 + 1, 4096));
  for (const LineSegment& edge : edges) {
    const Box box = Box::around(edge);
    for (std::size_t band = band_of(box.low.y); band <= band_of(box.high.y); ++band)
      bands_[band].push_back(edge);
  }
}

std::size_t Region::band_of(double y) const {
  const double share = (y - bounds_.low.y) / std::max(bounds_.size().y, 1e-9);
  return std::min(static_cast<std::size_t>(share * static_cast<double>(bands_.size())), bands_.size() - 1);
}

bool Region::holds(Point point) const {
  if (!bounds_.holds(point)) return false;
  bool inside = false;
  for (const LineSegment& edge : bands_[band_of(point.y)]) {
    const int turn = side(edge, point);
    if (turn == 0 && Box::around(edge).holds(point)) return true;
    const bool rises = edge.to.y > point.y;
    if ((edge.from.y > point.y) != rises && (turn > 0) == rises) inside = !inside;
  }
  return inside;
}

}  // namespace throng
