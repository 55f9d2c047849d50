// Queries about room on the walkable ground that do not depend on where others stand.
#include "population/placement.hpp"

namespace throng {

void check_capacity(const PopulationSpec& spec, const SpawnArea& spawn_area, const World& world) {
  if (spawn_area.nodes.count() == 0) {
    spec.area.origin.fail(
        "the area of population '{}' has no walkable ground. The map spans {} to {}; move the area onto it.",
        spec.name, world.describe(world.extent.low), world.describe(world.extent.high));
  }
  const double ground =
      static_cast<double>(spawn_area.nodes.count()) * world.grid.cell_size() * world.grid.cell_size();
  const double body = 3.1416 * spec.radius.lowest() * spec.radius.lowest();
  if (spec.arrival.highest() == 0 && static_cast<double>(spec.count.value_or(0)) * body > 2 * ground) {
    spec.origin.fail(
        "population '{}' has {} people, far more than fit on its {:.0f} m2. Lower 'count', enlarge the area, "
        "or spread them out in time with 'arrival'.",
        spec.name, spec.count.value_or(0), ground);
  }
}

/// Searches ring by ring of tiles, until no tile can hold a nearer node.
std::optional<Point> nearest_ground(const World& world, Point from, double radius, double limit) {
  const Grid& grid = world.grid;
  const double side = tile_side * grid.cell_size();
  if (!world.extent.grown(limit).holds(from)) return std::nullopt;
  std::optional<Point> best;
  double distance = limit;
  const auto search = [&](int column, int row) {
    if (grid.node(column * tile_side, row * tile_side) == 0) return;
    const Box tile{{column * side, row * side}, {(column + 1) * side, (row + 1) * side}};
    if (length(
            Point{std::clamp(from.x, tile.low.x, tile.high.x), std::clamp(from.y, tile.low.y, tile.high.y)} -
            from) >= distance)
      return;
    grid.for_nodes_in(tile, [&](int node, Point point) {
      if (length(point - from) >= distance || !world.reachable(node) || grid.clearance(point, false) < radius)
        return;
      distance = length(point - from);
      best = point;
    });
  };
  const auto column = static_cast<int>(std::floor(from.x / side));
  const auto row = static_cast<int>(std::floor(from.y / side));
  for (int ring = 0; (ring - 1) * side < distance; ++ring) {
    for (int j = -ring; j <= ring; ++j) {
      for (int i = -ring; i <= ring; i += std::abs(j) == ring ? 1 : 2 * ring) search(column + i, row + j);
    }
  }
  return best;
}

}  // namespace throng
