// Planar geometry in metres, without GDAL's types.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace throng {

struct Point {
  double x = 0, y = 0;

  friend Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
  friend Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
  friend Point operator*(Point a, double scale) { return {a.x * scale, a.y * scale}; }
  friend bool operator==(Point a, Point b) = default;
  friend double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
  friend double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
  friend double length(Point a) { return std::sqrt(dot(a, a)); }
};

struct LineSegment {
  Point from, to;

  [[nodiscard]] Point along() const { return to - from; }
  [[nodiscard]] Point at(double share) const { return from + along() * share; }
  [[nodiscard]] Point nearest_to(Point point) const {
    const double square = dot(along(), along());
    return square > 0 ? at(std::clamp(dot(point - from, along()) / square, 0.0, 1.0)) : from;
  }
  /// Whether the segments intersect or touch. The test is exact for fixed-point coordinates within a few
  /// hundred metres of each other.
  [[nodiscard]] bool meets(const LineSegment& other) const;
};

/// An axis-aligned bounding box. It is empty by default.
struct Box {
  Point low{std::numeric_limits<double>::max(), std::numeric_limits<double>::max()};
  Point high{std::numeric_limits<double>::lowest(), std::numeric_limits<double>::lowest()};

  static Box around(const LineSegment& edge) { return Box{}.add(edge.from).add(edge.to); }
  Box& add(Point point) { return add({point, point}); }
  Box& add(const Box& other) {
    low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y)};
    high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y)};
    return *this;
  }
  [[nodiscard]] bool empty() const { return low.x > high.x || low.y > high.y; }
  [[nodiscard]] Point size() const { return high - low; }
  [[nodiscard]] Point centre() const { return (low + high) * 0.5; }
  [[nodiscard]] Box grown(double margin) const {
    return {low - Point{margin, margin}, high + Point{margin, margin}};
  }
  [[nodiscard]] bool holds(Point point) const { return overlaps({point, point}); }
  [[nodiscard]] bool overlaps(const Box& other) const {
    return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y && other.low.y <= high.y;
  }
};

/// A polyline. If it is a ring, it repeats its first point at the end.
using Path = std::vector<Point>;

struct Shape {
  std::vector<Path> rings;  ///< The polygons do not overlap, and their inside is on the left.
  std::vector<Path> lines;
  std::vector<Point> points;

  void shift(Point by);
  [[nodiscard]] Box bounds() const;
  [[nodiscard]] double area() const;
  /// Returns the segments of the rings and of the lines.
  [[nodiscard]] std::vector<LineSegment> edges() const;
};

/// A point-in-polygon test by ray casting, with the edges indexed by horizontal band. Points on an edge are
/// inside.
class Region {
 public:
  Region() = default;
  explicit Region(const Shape& shape);

  [[nodiscard]] bool holds(Point point) const;
  [[nodiscard]] const Box& bounds() const { return bounds_; }

  template <class Archive>
  friend void archive_fields(Archive& archive, Region& region) {
    auto& [bounds, bands] = region;
    archive(bounds, bands);
  }

 private:
  [[nodiscard]] std::size_t band_of(double y) const;

  Box bounds_;
  std::vector<std::vector<LineSegment>> bands_;
};

}  // namespace throng
