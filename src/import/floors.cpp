// Moves what the scenario places on a floor from the plan to that floor's level on the map.
#include "import/imported_map.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

Point shift_to(const std::string& floor, const Levels& levels, const Origin& origin) {
  const std::vector<int> named = levels.named(floor, origin);
  if (named.size() > 1)
    origin.fail("'{0}' is {1} floors or flights. Name one, like \"{0}/1\".", floor, named.size());
  return levels.shift(named[0]);
}

/// Returns the shift to a floor that a table names, perhaps in another letter case or code page.
Point shift_to_listed(const std::string& name, const Levels& levels, const Origin& origin) {
  std::string floor = name;
  for (const Level& level : levels.levels) {
    if (is_same_name(lower_case(name), lower_case(level.name)) &&
        std::ranges::count(levels.levels, name, &Level::name) == 0)
      floor = level.name;
  }
  if (levels.levels[levels.named(floor, origin)[0]].is_flight())
    origin.fail("'{}' is a stair. People start on floors.", floor);
  return shift_to(floor, levels, origin);
}

void move_listed_starts(const std::string& floor, const Levels& levels, const Origin& origin,
                        SpawnArea& spawn_area) {
  std::vector<Point> shifts;
  for (const auto& [name, row] : spawn_area.floor_names) shifts.push_back(shift_to_listed(name, levels, row));
  const bool needs_default = std::ranges::count(spawn_area.starts, -1, &ListedStart::floor) > 0;
  const Point by_default = needs_default ? shift_to(floor, levels, origin) : Point{};
  for (ListedStart& start : spawn_area.starts)
    start.at = start.at + (start.floor < 0 ? by_default : shifts[start.floor]);
}

/// A layer from a GIS may have a field `floor` though the scenario has no floors, so that is no error.
void warn_of_floors_in_one_plane(const SpawnArea& spawn_area, World& world) {
  for (const auto& [name, origin] : spawn_area.floor_names) {
    if (lower_case(name) == ground_floor) continue;
    return world.warnings.push_back(
        fmt::format("{}: the column 'floor' names '{}', and the scenario has no [[floor]]. Everyone starts "
                    "on the ground.",
                    origin.text(), name));
  }
}

void move_spawn_area(const PopulationSpec& people, const Levels& levels, std::vector<Tract>& tracts,
                     SpawnArea& spawn_area) {
  const std::string floor = people.floor.empty() ? ground_floor : people.floor;
  std::vector<int> named = levels.named(floor, people.origin);
  if (levels.levels[named[0]].is_flight())
    people.origin.fail("'{}' is a stair. People start on floors.", floor);
  if (!levels.is_multilevel()) return;
  if (people.has_starts()) {
    move_listed_starts(floor, levels, people.origin, spawn_area);
    for (Tract& tract : tracts) tract.shape.shift(shift_to(floor, levels, people.origin));
    return;
  }
  spawn_area.reachable_only = !people.area.given();
  for (int level = 1; spawn_area.reachable_only && people.floor.empty() && level < std::ssize(levels.levels);
       ++level) {
    if (!levels.levels[level].is_flight()) named.push_back(level);
  }
  const Shape plan =
      spawn_area.reachable_only ? shape_of(*polygon_of(levels.plan)) : std::exchange(spawn_area.area, {});
  for (const int level : named) {
    Shape copy = plan;
    copy.shift(levels.shift(level));
    spawn_area.area.rings.insert(spawn_area.area.rings.end(), copy.rings.begin(), copy.rings.end());
  }
}

}  // namespace

void move_to_levels(const ScenarioSpec& scenario, ImportedMap& imported, World& world) {
  for (auto& [zone, shape] : world.zones) shape.shift(shift_to(zone.floor, world.levels, zone.origin));
  for (std::size_t k = 0; k < world.measures.size(); ++k)
    world.measures[k].shift(shift_to(scenario.measures[k].floor, world.levels, scenario.measures[k].origin));
  for (Exit& exit : world.exits)
    exit.shape.shift(
        shift_to(scenario.exits[exit.spec].floor, world.levels, scenario.exits[exit.spec].origin));
  for (std::size_t k = 0; k < world.spawn_areas.size(); ++k) {
    move_spawn_area(scenario.populations[k], world.levels, imported.tracts[k], world.spawn_areas[k]);
    if (!world.levels.is_multilevel()) warn_of_floors_in_one_plane(world.spawn_areas[k], world);
  }
}

}  // namespace throng
