// A textbook Dijkstra search over the grid's links, as the reference for the fields.
#pragma once

#include <functional>
#include <queue>

#include "world/walkable/grid.hpp"

namespace throng::test {

/// Returns each node's least cost to any of `targets`, or infinity. `cost(node, direction)` prices the move
/// from a node along one of its eight links, and is infinite if the move is not allowed.
inline std::vector<double> grid_dijkstra(const Grid& grid, const std::vector<int>& targets,
                                         const std::function<double(int, int)>& cost) {
  std::vector<double> least(grid.node_count(), HUGE_VAL);
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> queue;
  for (const int node : targets) queue.emplace(least[node] = 0, node);
  while (!queue.empty()) {
    const auto [value, node] = queue.top();
    queue.pop();
    if (value > least[node]) continue;
    const auto [i, j] = grid.coordinates(node);
    for (int direction = 0; direction < 8; ++direction) {
      const int from = grid.node(i - step_x(direction), j - step_y(direction));
      if ((grid.terrain[from] >> direction & 1) == 0) continue;
      const double total = value + cost(from, direction);
      if (total < least[from]) queue.emplace(least[from] = total, from);
    }
  }
  return least;
}

inline double link_length(const Grid& grid, int direction) {
  return grid.cell_size() * std::hypot(step_x(direction), step_y(direction));
}

inline int neighbor_node(const Grid& grid, int node, int direction) {
  const auto [i, j] = grid.coordinates(node);
  return grid.node(i + step_x(direction & 7), j + step_y(direction & 7));
}

/// Returns the walkable nodes whose position satisfies `test`.
inline std::vector<int> nodes_where(const Grid& grid, const std::function<bool(Point)>& test) {
  std::vector<int> nodes;
  for (int node = tile_nodes; node < grid.node_count(); ++node) {
    if (grid.walkable(node) && test(grid.point(node))) nodes.push_back(node);
  }
  return nodes;
}

}  // namespace throng::test
