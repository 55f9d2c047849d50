#include "scenario/spec/scenario.hpp"

#include <algorithm>
#include <set>

#include "io/text.hpp"

namespace throng {

double ScenarioSpec::counted_people() const {
  double total = 0;
  for (const PopulationSpec& people : populations) total += static_cast<double>(people.count.value_or(0));
  return total;
}

bool ScenarioSpec::has_cars() const { return std::ranges::any_of(populations, &PopulationSpec::drives); }

bool ScenarioSpec::has_strangers() const {
  return std::ranges::any_of(populations, &PopulationSpec::is_stranger);
}

bool ScenarioSpec::has_kind(PopulationKind kind) const {
  return std::ranges::count(populations, kind, &PopulationSpec::kind) > 0;
}

bool ScenarioSpec::needs_graph() const {
  return has_cars() || has_kind(PopulationKind::official) || !debris.empty() ||
         std::ranges::any_of(populations,
                             [](const PopulationSpec& people) { return people.route.has_value(); });
}

std::vector<std::string> input_files(const ScenarioSpec& scenario) {
  const MapSpec& map = scenario.map;
  std::set<std::string> files = {map.osm.file,       map.walkable.file, map.streets.file,
                                 map.obstacles.file, map.raster.file,   map.elevation.file,
                                 map.walls.file,     map.kerbs.file,    map.layout.file};
  for (const FloorSpec& floor : scenario.floors)
    files.insert({floor.walkable.file, floor.walls.file, floor.obstacles.file});
  for (const StairSpec& stair : scenario.stairs)
    files.insert({stair.area.file, stair.bottom.file, stair.top.file});
  for (const CrossingSpec& crossing : scenario.crossings) files.insert(crossing.area.file);
  for (const ExitSpec& exit : scenario.exits) files.insert(exit.area.file);
  for (const PopulationSpec& people : scenario.populations)
    files.insert({people.area.file, people.positions.file, people.density.file,
                  people.route ? people.route->via.file : ""});
  for (const DebrisSpec& debris : scenario.debris)
    files.insert({debris.area.file, debris.street.file, debris.around.file});
  if (scenario.flood) {
    for (const std::string& file : matching_files(scenario.flood->depth.file)) files.insert(file);
  }
  for (const SlowSpec& slow : scenario.slow) files.insert(slow.area.file);
  for (const MeasureSpec& measure : scenario.measures) files.insert({measure.line.file, measure.area.file});
  files.erase("");
  return {files.begin(), files.end()};
}

}  // namespace throng
