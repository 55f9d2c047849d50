// Shortest paths to the exits over the grid, round all debris that has fallen. They serve agents whose
// knowledge of the streets gives no route, and decide who is trapped.
#pragma once
#include "routing/graph/debris.hpp"

namespace throng {

class EscapeMap {
 public:
  EscapeMap(const World& world, const Debris& debris, const std::vector<char>& exits, int now);

  /// Returns waypoints, each in sight of the next, of which the last is in an exit. It is empty if there is
  /// no path.
  [[nodiscard]] Path path_from(Point start) const;

 private:
  const World& world_;
  const Debris& debris_;
  int now_;
  std::vector<std::uint8_t>
      /// For each node: 0 if there is no path, 9 next to an exit, and else 1 plus the direction.
      directions_;
  std::unordered_map<int, Point> ends_;
};

/// Whether a body can go straight from one point to the other.
bool is_clear_line(const Grid& grid, const Debris& debris, Point from, Point to, int now);

}  // namespace throng
