// Shortest paths to the exits over the grid, round all debris that has fallen. They serve agents whose
// knowledge of the streets gives no route, and decide who is trapped.
#pragma once
#include "routing/graph/open_ground.hpp"

namespace throng {

class EscapeMap {
 public:
  EscapeMap(const World& world, const Debris& debris, const std::vector<char>& exits, int now);

  /// Returns waypoints, each in sight of the next, of which the last is in an exit. It is empty if there is
  /// no path. With a limit, it ends after about that length, m.
  [[nodiscard]] Path path_from(Point start, double limit = HUGE_VAL) const;
  /// Whether there is a path, and with a limit, one of at most about that length, m.
  [[nodiscard]] bool has_path_from(Point start, double limit = HUGE_VAL) const;

 private:
  [[nodiscard]] std::vector<int> nodes_from(Point start, double limit) const;

  OpenGround ground_;
  /// For each node: 0 if there is no path, 9 next to an exit, and else 1 plus the direction.
  std::vector<std::uint8_t> directions_;
  std::unordered_map<int, Point> ends_;
};

}  // namespace throng
