// The walkable ground less the debris that has fallen by one step, and paths over its grid.
#pragma once
#include "routing/graph/debris.hpp"

namespace throng {

struct OpenGround {
  const Grid& grid;
  const Debris& debris;
  int now;

  /// Returns the cost of a move from a node to the next, in fifths of a cell, or 0 if it is not possible.
  /// People on whom debris fell can climb out of it, but nobody enters it.
  [[nodiscard]] int move_cost(int node, int direction) const;
  /// Whether a body can go straight from one point to the other. It may begin by climbing out of debris.
  [[nodiscard]] bool is_clear_line(Point from, Point to) const;
  /// Turns a chain of nodes into waypoints, each in sight of the one before. The last node is one of them.
  [[nodiscard]] Path straighten(Point start, const std::vector<int>& nodes) const;
  /// Returns the waypoints of a short way to `target`, which is the last of them. It is empty if there is
  /// none that is about as long as the straight line.
  [[nodiscard]] Path detour(Point start, Point target) const;

  [[nodiscard]] int beside(int node, int direction) const {
    const auto [i, j] = grid.coordinates(node);
    return grid.node(i + step_x(direction & 7), j + step_y(direction & 7));
  }
  [[nodiscard]] bool is_beside_debris(Point point) const;
  [[nodiscard]] bool covers(Point point) const { return debris.covers(grid.nearest_node(point), now); }
};

}  // namespace throng
