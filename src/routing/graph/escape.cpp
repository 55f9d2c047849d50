#include "routing/graph/escape.hpp"

#include <queue>

#include "field/directions.hpp"

namespace throng {
namespace {

constexpr std::uint8_t at_exit = 9;

}  // namespace

/// Dijkstra's algorithm with a bucket queue (Dial's algorithm), which suits the small integer costs.
EscapeMap::EscapeMap(const World& world, const Debris& debris, const std::vector<char>& exits, int now)
    : world_(world), debris_(debris), now_(now), directions_(world.grid.node_count()) {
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
      const auto [i, j] = grid.coordinates(node);
      const auto beside = [&, i = i, j = j](int turn) {
        return grid.node(i + step_x(turn & 7), j + step_y(turn & 7));
      };
      const bool buried = debris.covers(node, now);
      for (int next = 0; next < 8; ++next) {
        // Agents on whom debris fell can climb out of it, but no path leads through it.
        const bool squeezes =
            next % 2 == 1 && (debris.covers(beside(next - 1), now) || debris.covers(beside(next + 1), now));
        if ((grid.terrain[node] >> next & 1) == 0 || directions_[beside(next)] != 0) continue;
        if ((buried || squeezes) && !debris.covers(beside(next), now)) continue;
        const int wall_penalty = terrain_byte(grid.terrain[node], Terrain::clearance) < 30 ? 4 : 1;
        ring[(cost + wall_penalty * (next % 2 == 0 ? 5 : 7)) % buckets].emplace_back(beside(next),
                                                                                     1 + (next ^ 4));
      }
    }
  }
}

Path EscapeMap::path_from(Point start) const {
  constexpr double longest_leg = 20;
  const Grid& grid = world_.grid;
  int node = grid.nearest_visible_node(start);
  if (node < 0 || directions_[node] == 0) return {};
  Path path;
  Point from = start;
  while (directions_[node] != at_exit) {
    const auto [i, j] = grid.coordinates(node);
    const int next = grid.node(i + step_x(directions_[node] - 1), j + step_y(directions_[node] - 1));
    if (length(grid.point(next) - from) > longest_leg ||
        !is_clear_line(grid, debris_, from, grid.point(next), now_))
      path.push_back(from = grid.point(node));
    node = next;
  }
  path.insert(path.end(), {grid.point(node), ends_.at(node)});
  return path;
}

bool is_clear_line(const Grid& grid, const Debris& debris, Point from, Point to, int now) {
  const LineSegment line{from, to};
  const double size = length(line.along());
  const int samples = static_cast<int>(2 * size / grid.cell_size()) + 1;
  for (int k = 1; k <= samples; ++k) {
    const Point point = line.at(1.0 * k / samples);
    const bool near_end = std::min(k, samples - k) * size < 0.4 * samples;
    if (debris.covers(grid.nearest_node(point), now) || (!near_end && grid.clearance(point, true) < 0.15))
      return false;
  }
  return grid.sees_far(from, to);
}

}  // namespace throng
