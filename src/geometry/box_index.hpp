// A spatial index of numbered boxes, on Boost.Geometry's R-tree.
#pragma once

#include <memory>

#include "geometry/shape.hpp"

namespace throng {

/// Boxes and queries are rounded outwards to a grid, so a query returns every item that shares a grid cell
/// with it. That margin absorbs rounding errors, and the route planner's choice of start nodes depends on it.
/// Queries may run concurrently with each other, but not with `add`.
class BoxIndex {
 public:
  explicit BoxIndex(double cell_size);
  BoxIndex(BoxIndex&&) noexcept;
  BoxIndex& operator=(BoxIndex&&) noexcept;
  ~BoxIndex();

  void add(const Box& box, int number);
  /// Adds a segment in parts of at most a cell, so that a long diagonal does not fill its whole bounding box.
  void add(const LineSegment& edge, double margin, int number);

  /// Returns the numbers of the items near the box, in ascending order and each once.
  [[nodiscard]] std::vector<int> near(const Box& box) const;

  /// Returns the item with the least `distance(number)`, or -1 if none is within `limit`. An infinite
  /// distance excludes an item, and the lower number wins a tie.
  template <class Distance>
  [[nodiscard]] int nearest(Point point, double limit, Distance distance) const {
    for (double reach = std::min(cell_size_ / 2, limit);; reach = std::min(2 * reach, limit)) {
      std::pair<double, int> best{reach, -1};
      for (const int number : near(Box{point, point}.grown(reach)))
        best = std::min(best, {distance(number), number});
      if (best.second >= 0 || reach >= limit) return best.second;
    }
  }

 private:
  class Tree;

  double cell_size_;
  std::unique_ptr<Tree> tree_;
};

}  // namespace throng
