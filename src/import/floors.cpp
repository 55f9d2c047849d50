// What is on which floor.
#include "import/sources.hpp"

namespace throng {
namespace {

Point shift_to(const std::string& floor, const Levels& levels, const Origin& origin) {
  const std::vector<int> named = levels.named(floor, origin);
  if (named.size() > 1)
    origin.fail("'{0}' is {1} floors or flights. Name one, like \"{0}/1\".", floor, named.size());
  return levels.shift(named[0]);
}

void put_home(const PopulationSpec& people, const Levels& levels, std::vector<Tract>& tracts,
              SpawnArea& home) {
  const std::string floor = people.floor.empty() ? ground_floor : people.floor;
  std::vector<int> named = levels.named(floor, people.origin);
  if (levels.levels[named[0]].lower >= 0)
    people.origin.fail("'{}' is a stair. People start on floors.", floor);
  if (!levels.several()) return;
  if (people.has_starts()) {
    const Point shift = shift_to(floor, levels, people.origin);
    for (Start& start : home.starts) start.at = start.at + shift;
    for (Tract& tract : tracts) tract.shape.shift(shift);
    return;
  }
  home.reachable_only = !people.area.given();
  for (int level = 1; home.reachable_only && people.floor.empty() && level < std::ssize(levels.levels);
       ++level) {
    if (levels.levels[level].lower < 0) named.push_back(level);
  }
  const Shape plan = home.reachable_only ? shape_of(*polygon_of(levels.plan)) : std::exchange(home.area, {});
  for (const int level : named) {
    Shape copy = plan;
    copy.shift(levels.shift(level));
    home.area.rings.insert(home.area.rings.end(), copy.rings.begin(), copy.rings.end());
  }
}

}  // namespace

void put_on_floors(const ScenarioSpec& scenario, Sources& sources, World& world) {
  for (auto& [zone, shape] : world.zones) shape.shift(shift_to(zone.floor, world.levels, zone.origin));
  for (std::size_t k = 0; k < world.measures.size(); ++k)
    world.measures[k].shift(shift_to(scenario.measures[k].floor, world.levels, scenario.measures[k].origin));
  for (Exit& exit : world.exits)
    exit.shape.shift(
        shift_to(scenario.exits[exit.spec].floor, world.levels, scenario.exits[exit.spec].origin));
  for (std::size_t k = 0; k < world.spawn_areas.size(); ++k)
    put_home(scenario.populations[k], world.levels, sources.tracts[k], world.spawn_areas[k]);
}

}  // namespace throng
