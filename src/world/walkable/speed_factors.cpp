#include "world/walkable/speed_factors.hpp"

namespace throng {

void apply_slow_zones(const ScenarioSpec& scenario, World& world) {
  for (const SlowSpec& slow : scenario.slow) {
    const Region region(world.shape_of(slow.zone));
    const int speed_factor = static_cast<int>(std::lround(slow.factor * 255));
    bool found = false;
    world.grid.for_nodes_in(region.bounds(), [&](int node, Point point) {
      if (!region.holds(point)) return;
      int& word = world.grid.terrain[node];
      word -= std::max(terrain_byte(word, Terrain::speed_factor) - speed_factor, 0) << Terrain::speed_factor;
      found = world.slow_ground = true;
    });
    if (!found)
      world.warnings.push_back(
          slow.zone.origin.text() +
          ": this slow ground is off the walkable area, or smaller than a cell, and slows nobody.");
  }
}

void set_flight_speed_factors(World& world) {
  const Levels& levels = world.levels;
  for (int number = 0; number < std::ssize(levels.levels); ++number) {
    const Level& level = levels.levels[number];
    if (!level.is_flight()) continue;
    const int lost =
        255 - std::clamp(static_cast<int>((level.speed_up + level.speed_down) / 2 / 1.34 * 255), 5, 255);
    world.grid.for_nodes_in(
        {levels.plan.low + levels.shift(number), levels.plan.high + levels.shift(number)},
        [&](int node, Point /*point*/) { world.grid.terrain[node] -= lost << Terrain::speed_factor; });
  }
}

void set_portal_speed_factors(World& world) {
  BigVector<int>& terrain = world.grid.terrain;
  for (const auto& [portal_node, target] : world.portal_nodes) {
    const int excess = terrain_byte(terrain[portal_node], Terrain::speed_factor) -
                       terrain_byte(terrain[target], Terrain::speed_factor);
    terrain[portal_node] -= std::max(excess, 0) << Terrain::speed_factor;
  }
}

}  // namespace throng
