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
      const Vec2<float> beyond = cells * static_cast<float>(grid.cell_size()) + unit(cells);
      ends_.try_emplace(seed.node, grid.point(seed.node) + Point{beyond.x, beyond.y});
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
  if (directions_[nodes.back()] == at_exit) path.push_back(ends_.at(nodes.back()));
  return path;
}

bool EscapeMap::has_path_from(Point start, double limit) const {
  const std::vector<int> nodes = nodes_from(start, std::isinf(limit) ? 0 : limit);
  return !nodes.empty() && (std::isinf(limit) || directions_[nodes.back()] == at_exit);
}

}  // namespace throng
