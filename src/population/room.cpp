// Questions about the ground that need nobody placed.
#include "population/placement.hpp"

namespace throng {

void check_room(const PopulationSpec& spec, const Home& home, const World& world) {
  if (home.ground.count() == 0) {
    spec.area.origin.fail(
        "the area of population '{}' has no walkable ground. The map spans {} to {}; move the area onto it.",
        spec.name, world.describe(world.extent.low), world.describe(world.extent.high));
  }
  const double ground =
      static_cast<double>(home.ground.count()) * world.grid.cell_size() * world.grid.cell_size();
  const double body = 3.1416 * spec.radius.lowest() * spec.radius.lowest();
  if (spec.arrival.highest() == 0 && static_cast<double>(spec.count.value_or(0)) * body > 2 * ground) {
    spec.origin.fail(
        "population '{}' has {} people, far more than fit on its {:.0f} m2. Lower 'count', enlarge the area, "
        "or spread them out in time with 'arrival'.",
        spec.name, spec.count.value_or(0), ground);
  }
}

std::optional<Point> nearest_ground(const World& world, Point from, double radius, double limit) {
  std::optional<Point> best;
  double distance = limit;
  for (double reach = std::min(4 * world.grid.cell_size(), limit);; reach = std::min(2 * reach, distance)) {
    world.grid.for_nodes_in(Box{from, from}.grown(reach), [&](int node, Point point) {
      if (length(point - from) >= distance || !world.reachable(node) ||
          world.grid.clearance(point, false) < radius)
        return;
      distance = length(point - from);
      best = point;
    });
    if (distance <= reach) return best;
  }
}

}  // namespace throng
