#include "routing/graph/escape.hpp"

#include "field/directions.hpp"

namespace throng {
namespace {

constexpr std::uint8_t at_exit = 9;

}  // namespace

/// Dijkstra's algorithm with a bucket queue (Dial's algorithm), which suits the small integer costs.
EscapeMap::EscapeMap(const World& world, const Debris& debris, const std::vector<char>& exits, int now)
    : ground_{world.grid, debris, now}, directions_(world.grid.node_count()) {
  constexpr int buckets = 64;
  const Grid& grid = world.grid;
  std::array<std::vector<std::pair<int, std::uint8_t>>, buckets> ring;
  for (std::size_t exit = 0; exit < exits.size(); ++exit) {
    for (const Seed& seed : exits[exit] != 0 ? world.exits[exit].seeds : std::span<const Seed>()) {
      const Vec2<float> cells = unpack_direction<float>(seed.direction) * 3.5f;
      if (seed.distance < 0 || length(cells) > 1.5f || debris.covers(seed.node, now)) continue;
      const Vec2<float> across = cells * static_cast<float>(grid.cell_size());
      const Point on_exit = grid.point(seed.node) + Point{across.x, across.y};
      const Point onwards{unit(cells).x, unit(cells).y};
      if (ground_.covers(on_exit) || ground_.covers(on_exit + onwards * 0.1)) continue;
      ends_.try_emplace(seed.node, on_exit + onwards);
      ring[0].emplace_back(seed.node, at_exit);
    }
  }
  for (int cost = 0, idle = 0; idle < buckets; ++cost) {
    idle = ring[cost % buckets].empty() ? idle + 1 : 0;
    for (const auto& [node, direction] : std::exchange(ring[cost % buckets], {})) {
      if (directions_[node] != 0) continue;
      directions_[node] = direction;
      for (int back = 0; back < 8; ++back) {
        const int from = (grid.terrain[node] >> back & 1) != 0 ? ground_.beside(node, back) : node;
        const int move = directions_[from] == 0 ? ground_.move_cost(from, back ^ 4) : 0;
        if (move != 0) ring[(cost + move) % buckets].emplace_back(from, 1 + (back ^ 4));
      }
    }
  }
}

/// Follows the directions for about `limit` metres.
std::vector<int> EscapeMap::nodes_from(Point start, double limit) const {
  const int first = ground_.grid.nearest_visible_node(start);
  if (first < 0 || directions_[first] == 0) return {};
  std::vector<int> nodes{first};
  while (static_cast<double>(nodes.size()) * ground_.grid.cell_size() < limit &&
         directions_[nodes.back()] != at_exit)
    nodes.push_back(ground_.beside(nodes.back(), directions_[nodes.back()] - 1));
  return nodes;
}

Path EscapeMap::path_from(Point start, double limit) const {
  const std::vector<int> nodes = nodes_from(start, limit);
  if (nodes.empty()) return {};
  Path path = ground_.straighten(start, nodes);
  if (directions_[nodes.back()] != at_exit) return path;
  // Someone who stands in an area that has only now become their exit crosses its edge outwards.
  const Point inwards = ends_.at(nodes.back()) - path.back();
  const bool is_inside = nodes.size() > 3 && dot(ground_.grid.point(nodes[nodes.size() - 4]) - path.back(),
                                                 inwards) > 2 * ground_.grid.cell_size() * length(inwards);
  path.push_back(path.back() + (is_inside ? inwards * -1 : inwards));
  return path;
}

bool EscapeMap::has_path_from(Point start, double limit) const {
  const std::vector<int> nodes = nodes_from(start, std::isinf(limit) ? 0 : limit);
  return !nodes.empty() && (std::isinf(limit) || directions_[nodes.back()] == at_exit);
}

}  // namespace throng
