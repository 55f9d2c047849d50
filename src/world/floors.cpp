// What is on which floor.
#include "world/sources.hpp"

namespace throng {
namespace {

Point shift_to(const std::string& floor, const Storeys& storeys, const Origin& origin) {
  const std::vector<int> sheets = storeys.named(floor, origin);
  if (sheets.size() > 1)
    origin.fail("'{0}' is {1} floors or flights. Name one, like \"{0}/1\".", floor, sheets.size());
  return storeys.shift(sheets[0]);
}

void put_home(const PopulationSpec& people, const Storeys& storeys, std::vector<Tract>& tracts, Home& home) {
  const std::string floor = people.floor.empty() ? ground_floor : people.floor;
  std::vector<int> sheets = storeys.named(floor, people.origin);
  if (storeys.sheets[sheets[0]].lower >= 0)
    people.origin.fail("'{}' is a stair. People start on floors.", floor);
  if (!storeys.several()) return;
  if (people.has_starts()) {
    const Point shift = shift_to(floor, storeys, people.origin);
    for (Start& start : home.starts) start.at = start.at + shift;
    for (Tract& tract : tracts) tract.shape.shift(shift);
    return;
  }
  home.reachable_only = !people.area.given();
  for (int sheet = 1; home.reachable_only && people.floor.empty() && sheet < std::ssize(storeys.sheets);
       ++sheet) {
    if (storeys.sheets[sheet].lower < 0) sheets.push_back(sheet);
  }
  const Shape plan = home.reachable_only ? shape_of(*polygon_of(storeys.plan)) : std::exchange(home.area, {});
  for (const int sheet : sheets) {
    Shape copy = plan;
    copy.shift(storeys.shift(sheet));
    home.area.rings.insert(home.area.rings.end(), copy.rings.begin(), copy.rings.end());
  }
}

}  // namespace

void put_on_floors(const ScenarioSpec& scenario, Sources& sources, World& world) {
  const auto put_each = [&](const auto& specs, std::vector<Shape>& shapes) {
    for (std::size_t k = 0; k < specs.size(); ++k)
      shapes[k].shift(shift_to(specs[k].floor, world.storeys, specs[k].origin));
  };
  put_each(scenario.slow, sources.slow);
  put_each(scenario.measures, world.measures);
  put_each(scenario.crossings, world.crossings);
  for (Exit& exit : world.exits)
    exit.shape.shift(
        shift_to(scenario.exits[exit.spec].floor, world.storeys, scenario.exits[exit.spec].origin));
  for (std::size_t k = 0; k < world.homes.size(); ++k)
    put_home(scenario.populations[k], world.storeys, sources.tracts[k], world.homes[k]);
}

}  // namespace throng
