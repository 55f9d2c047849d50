#include "import/map_size.hpp"

#include "io/limits.hpp"

namespace throng {
namespace {

/// Returns a lower bound on the walkable area, m^2: the largest polygon minus all obstacles.
double least_walkable_area(const ImportedMap& imported) {
  const auto area_of = [](const LayerItem& item) {
    return item.geometry->getDimension() == 2 ? item.geometry->toSurface()->get_Area() : 0;
  };
  double area = 0;
  for (const LayerItem& item : imported.stack.layer(MapLayer::ground)) {
    const Box box = bounds_of(*item.geometry);
    const Box frame = imported.extent.grown(1);
    if (frame.holds(box.low) && frame.holds(box.high)) area = std::max(area, area_of(item));
  }
  for (const LayerItem& item : imported.stack.layer(MapLayer::obstacle)) area -= area_of(item);
  return area;
}

/// Square kilometres of open floor with hardly anyone on them are probably a room that was drawn in another
/// unit.
void check_unit(const ScenarioSpec& scenario, double area, Point size, World& world) {
  const MapSpec& map = scenario.map;
  double people = scenario.counted_people();
  for (const SpawnArea& spawn_area : world.spawn_areas)
    people += static_cast<double>(spawn_area.starts.size());
  if (!world.crs.empty() || map.cell || !(map.walkable.unit + map.walls.unit + map.obstacles.unit).empty() ||
      area < 3e5 || area < 2000 * people)
    return;
  const bool millimetres = area > 1e7;
  const std::string message = fmt::format(
      R"(the map measures {:.1f} x {:.1f} km, for {:.0f} people. If it is drawn in {}, write {{ file = "...", unit = "{}" }}. If not, set map.cell.)",
      size.x / 1000, size.y / 1000, people, millimetres ? "millimetres" : "centimetres",
      millimetres ? "mm" : "cm");
  if (millimetres) map.origin.fail("{}", message);
  world.warnings.push_back(message);
}

}  // namespace

void check_map_size(const ScenarioSpec& scenario, const ImportedMap& imported, World& world) {
  constexpr double cell_bytes = 9;
  constexpr const char* remedy = "Raise 'cell', or cut the map with 'bbox'.";
  const Origin& origin = scenario.map.origin;
  const Point size = imported.extent.size();
  if (std::max(size.x, size.y) > widest_map) {
    origin.fail(
        "the map measures {:.0f} x {:.0f} km, and {:.0f} km is the most. Cut it with 'bbox', or check its "
        "'crs', and whether its 'unit' is \"mm\".",
        size.x / 1000, size.y / 1000, widest_map / 1000);
  }
  const double area = least_walkable_area(imported);
  check_unit(scenario, area, size, world);
  const double cell = scenario.map.cell.value_or(1);
  if (area / (cell * cell) > most_cells)
    origin.fail("{:.1f} km2 of ground is too much for cells of {} m. {}", area / 1e6, cell, remedy);
  expect_memory(area / (cell * cell) * cell_bytes, origin, "this map", remedy);
}

}  // namespace throng
