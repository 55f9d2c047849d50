#include "routing/graph/open_ground.hpp"

#include <queue>

namespace throng {

/// Paths keep a little off debris where they can, so that people who stray do not catch on it. On a coarse
/// grid the nodes are that far off anyway.
bool OpenGround::is_beside_debris(Point point) const {
  constexpr double margin = 0.2;
  return !debris.pile_at.empty() && grid.cell_size() < 2 * margin &&
         std::ranges::any_of(std::array<Point, 4>{{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}},
                             [&](Point corner) { return covers(point + corner * margin); });
}

int OpenGround::move_cost(int node, int direction) const {
  if ((grid.terrain[node] >> direction & 1) == 0) return 0;
  const int next = beside(node, direction);
  const bool is_diagonal = direction % 2 == 1;
  const bool cuts_corner = is_diagonal && (debris.covers(beside(node, direction - 1), now) ||
                                           debris.covers(beside(node, direction + 1), now));
  if ((debris.covers(next, now) || cuts_corner) && !debris.covers(node, now)) return 0;
  const bool is_tight = terrain_byte(grid.terrain[next], Terrain::clearance) < 30 ||
                        (!debris.covers(next, now) && is_beside_debris(grid.point(next)));
  return (is_tight ? 4 : 1) * (is_diagonal ? 7 : 5);
}

bool OpenGround::is_clear_line(Point from, Point to) const {
  const LineSegment line{from, to};
  const double size = length(line.along());
  const int samples = static_cast<int>(2 * size / grid.cell_size()) + 1;
  const bool starts_buried = covers(from);
  bool is_buried = starts_buried;
  for (int k = 1; k <= samples; ++k) {
    const Point point = line.at(1.0 * k / samples);
    const bool near_end = std::min(k, samples - k) * size < 0.4 * samples;
    const bool was_buried = std::exchange(is_buried, covers(point));
    if (is_buried && !was_buried) return false;
    if (!near_end && (grid.clearance(point, true) < 0.15 || (!starts_buried && is_beside_debris(point))))
      return false;
  }
  return grid.sees_far(from, to);
}

Path OpenGround::straighten(Point start, const std::vector<int>& nodes) const {
  constexpr double longest_leg = 20;
  Path path;
  for (std::size_t k = 0; k + 1 < nodes.size(); ++k) {
    const Point next = grid.point(nodes[k + 1]);
    if (length(next - start) > longest_leg || !is_clear_line(start, next))
      path.push_back(start = grid.point(nodes[k]));
  }
  path.push_back(grid.point(nodes.back()));
  return path;
}

/// An A* search, which keeps within an ellipse round the two points.
Path OpenGround::detour(Point start, Point target) const {
  if (covers(target)) return {};
  if (is_clear_line(start, target)) return {target};
  const int first = grid.nearest_visible_node(start);
  const int last = grid.nearest_visible_node(target);
  if (first < 0 || last < 0) return {};
  const double longest = 1.5 * length(target - start) + 30;
  const auto to_go = [&](int node) { return length(target - grid.point(node)); };
  struct Label {
    int cost, parent;
  };
  std::unordered_map<int, Label> labels{{first, {0, -1}}};
  using Entry = std::tuple<double, int, int>;  // The estimate of the whole cost, the node, and its cost.
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> frontier;
  for (frontier.emplace(0, first, 0); !frontier.empty() && std::get<1>(frontier.top()) != last;) {
    const auto [estimate, node, cost] = frontier.top();
    frontier.pop();
    for (int direction = 0; direction < 8 && cost == labels[node].cost; ++direction) {
      const int move = move_cost(node, direction);
      const int next = beside(node, direction);
      if (move == 0 || length(grid.point(next) - start) + to_go(next) > longest) continue;
      const auto [label, is_new] = labels.try_emplace(next, Label{cost + move, node});
      if (!is_new && label->second.cost <= cost + move) continue;
      label->second = {cost + move, node};
      frontier.emplace(cost + move + 5 * to_go(next) / grid.cell_size(), next, cost + move);
    }
  }
  if (frontier.empty()) return {};
  std::vector<int> nodes;
  for (int node = last; node >= 0; node = labels[node].parent) nodes.push_back(node);
  std::ranges::reverse(nodes);
  Path path = straighten(start, nodes);
  path.push_back(target);
  return path;
}

}  // namespace throng
