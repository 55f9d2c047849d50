#include "import/map_size.hpp"

#include "io/limits.hpp"

namespace throng {
namespace {

/// Fixed point reaches 262 km; the rest is room for the margins.
constexpr double widest_map = 260000;

/// The largest polygon less all that blocks: the ground has at least this, m^2.
double least_ground(const Sources& sources) {
  const auto area_of = [](const Stroke& stroke) {
    return stroke.geometry->getDimension() == 2 ? stroke.geometry->toSurface()->get_Area() : 0;
  };
  double area = 0;
  for (const Stroke& stroke : sources.drawing.coats[static_cast<int>(Coat::ground)]) {
    const Box box = bounds_of(*stroke.geometry);
    const Box frame = sources.extent.grown(1);
    if (frame.holds(box.low) && frame.holds(box.high)) area = std::max(area, area_of(stroke));
  }
  for (const Stroke& stroke : sources.drawing.coats[static_cast<int>(Coat::obstacle)])
    area -= area_of(stroke);
  return area;
}

/// Square kilometres of open floor with hardly anyone on them are a room in another unit.
void check_unit(const ScenarioSpec& scenario, double area, Point size, World& world) {
  const MapSpec& map = scenario.map;
  double people = scenario.counted_people();
  for (const SpawnArea& home : world.spawn_areas) people += static_cast<double>(home.starts.size());
  if (!world.crs.empty() || map.cell || !(map.walkable.unit + map.walls.unit + map.obstacles.unit).empty() ||
      area < 3e5 || area < 2000 * people)
    return;
  const bool millimetres = area > 1e7;
  const std::string doubt = fmt::format(
      R"(the map measures {:.1f} x {:.1f} km, for {:.0f} people. If it is drawn in {}, write {{ file = "...", unit = "{}" }}. If not, set map.cell.)",
      size.x / 1000, size.y / 1000, people, millimetres ? "millimetres" : "centimetres",
      millimetres ? "mm" : "cm");
  if (millimetres) map.origin.fail("{}", doubt);
  world.warnings.push_back(doubt);
}

}  // namespace

void check_map_size(const ScenarioSpec& scenario, const Sources& sources, World& world) {
  constexpr double cell_bytes = 9;
  constexpr const char* remedy = "Raise 'cell', or cut the map with 'bbox'.";
  const Origin& origin = scenario.map.origin;
  const Point size = sources.extent.size();
  if (std::max(size.x, size.y) > widest_map) {
    origin.fail(
        "the map measures {:.0f} x {:.0f} km, and {:.0f} km is the most. Cut it with 'bbox', or check its "
        "'crs', and whether its 'unit' is \"mm\".",
        size.x / 1000, size.y / 1000, widest_map / 1000);
  }
  const double area = least_ground(sources);
  check_unit(scenario, area, size, world);
  const double cell = scenario.map.cell.value_or(1);
  if (area / (cell * cell) > most_cells)
    origin.fail("{:.1f} km2 of ground is too much for cells of {} m. {}", area / 1e6, cell, remedy);
  expect_memory(area / (cell * cell) * cell_bytes, origin, "this map", remedy);
}

}  // namespace throng
