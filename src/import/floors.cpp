// Moves what the scenario places on a floor from the plan to that floor's level on the map.
#include "import/imported_map.hpp"

namespace throng {
namespace {

Point shift_to(const std::string& floor, const Levels& levels, const Origin& origin) {
  const std::vector<int> named = levels.named(floor, origin);
  if (named.size() > 1)
    origin.fail("'{0}' is {1} floors or flights. Name one, like \"{0}/1\".", floor, named.size());
  return levels.shift(named[0]);
}

void move_spawn_area(const PopulationSpec& people, const Levels& levels, std::vector<Tract>& tracts,
                     SpawnArea& spawn_area) {
  const std::string floor = people.floor.empty() ? ground_floor : people.floor;
  std::vector<int> named = levels.named(floor, people.origin);
  if (levels.levels[named[0]].is_flight())
    people.origin.fail("'{}' is a stair. People start on floors.", floor);
  if (!levels.is_multilevel()) return;
  if (people.has_starts()) {
    const Point shift = shift_to(floor, levels, people.origin);
    for (ListedStart& start : spawn_area.starts) start.at = start.at + shift;
    for (Tract& tract : tracts) tract.shape.shift(shift);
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
  for (std::size_t k = 0; k < world.spawn_areas.size(); ++k)
    move_spawn_area(scenario.populations[k], world.levels, imported.tracts[k], world.spawn_areas[k]);
}

}  // namespace throng
