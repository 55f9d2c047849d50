#include "world/pace.hpp"

namespace throng {

void slow_down(const ScenarioSpec& scenario, const std::vector<Shape>& areas, World& world) {
  for (std::size_t index = 0; index < areas.size(); ++index) {
    const Region region(areas[index]);
    const int pace = static_cast<int>(std::lround(scenario.slow[index].factor * 255));
    bool found = false;
    world.grid.for_nodes_in(region.bounds(), [&](int node, Point point) {
      if (!region.holds(point)) return;
      int& word = world.grid.terrain[node];
      word -= std::max(terrain_byte(word, Terrain::pace) - pace, 0) << Terrain::pace;
      found = world.slow_ground = true;
    });
    if (!found)
      world.warnings.push_back(
          scenario.slow[index].origin.text() +
          ": this slow ground is off the walkable area, or smaller than a cell, and slows nobody.");
  }
}

void pace_flights(World& world) {
  const Storeys& storeys = world.storeys;
  for (int number = 0; number < std::ssize(storeys.sheets); ++number) {
    const Sheet& sheet = storeys.sheets[number];
    if (sheet.lower < 0) continue;
    const int lost =
        255 - std::clamp(static_cast<int>((sheet.speed_up + sheet.speed_down) / 2 / 1.34 * 255), 5, 255);
    world.grid.for_nodes_in(
        {storeys.plan.low + storeys.shift(number), storeys.plan.high + storeys.shift(number)},
        [&](int node, Point /*point*/) { world.grid.terrain[node] -= lost << Terrain::pace; });
  }
}

void pace_stubs(World& world) {
  BigVector<int>& terrain = world.grid.terrain;
  for (const auto& [stub, real] : world.stub_nodes) {
    const int excess =
        terrain_byte(terrain[stub], Terrain::pace) - terrain_byte(terrain[real], Terrain::pace);
    terrain[stub] -= std::max(excess, 0) << Terrain::pace;
  }
}

}  // namespace throng
