// Checks the constraints between the keys of a scenario.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "io/limits.hpp"
#include "io/text.hpp"
#include "scenario/spec/keys.hpp"

namespace throng {
namespace {

/// Names each unnamed table `stem`, followed by its number if there are several. Fails if two have the same
/// name.
template <class Spec>
void assign_names(std::vector<Spec>& specs, const char* stem) {
  std::set<std::string> seen;
  for (std::size_t index = 0; index < specs.size(); ++index) {
    Spec& spec = specs[index];
    if (spec.name.empty()) spec.name = specs.size() == 1 ? stem : fmt::format("{}-{}", stem, index + 1);
    if (!seen.insert(spec.name).second)
      spec.origin.fail("the name '{}' is taken. Give this one another.", spec.name);
  }
}

void check_map(const MapSpec& map) {
  if (!map.osm.given() && !map.walkable.given() && !map.streets.given() && !map.obstacles.given() &&
      !map.raster.given() && !map.walls.given() && !map.kerbs.given() && !map.has_layout()) {
    map.origin.fail(
        "there is no map, and so no walkable ground. Add [map] with osm, walkable, streets, obstacles or "
        "raster.");
  }
  for (const Geometry* source : {&map.osm, &map.raster, &map.elevation, &map.layout}) {
    if (!source->wkt.empty()) source->origin.fail("this key takes a file. Give WKT to 'walkable' instead.");
  }
  if (!map.bbox.empty() &&
      (map.bbox.size() != 4 || map.bbox[0] >= map.bbox[2] || map.bbox[1] >= map.bbox[3])) {
    map.origin.fail("'bbox' is not a box. Write [west, south, east, north].");
  }
}

void check_exit(const ExitSpec& exit, const MapSpec& map) {
  if (!exit.area.given() && !exit.above)
    exit.origin.fail("exit '{}' is nowhere. Give it an 'area'.", exit.name);
  if (exit.area.given() && exit.above)
    exit.origin.fail("exit '{}' has an 'area' and 'above'. Remove one.", exit.name);
  if (exit.above && !map.elevation.given())
    exit.origin.fail("'above' needs heights. Give [map] an 'elevation'.");
  check_exit_name(exit.name, exit.origin);
  if (exit.closes && *exit.closes < exit.opens)
    exit.origin.fail("exit '{}' closes before it opens. Swap the times.", exit.name);
}

/// An exit's `field` that is called like one of the keys of `fields` can only mean that key.
void move_exit_field(ExitSpec& exit, int index, std::vector<GivenKey>& given_keys) {
  const std::string called = lower_case(exit.area.field);
  for (const auto& [key, member] : {std::pair{"name", &ExitFields::name},
                                    {"weight", &ExitFields::weight},
                                    {"capacity", &ExitFields::capacity},
                                    {"flow_limit", &ExitFields::flow_limit}}) {
    ExitFields fields = exit.fields.value_or(ExitFields{});
    if (called != key || !(fields.*member).empty()) continue;
    fields.*member = std::exchange(exit.area.field, "");
    exit.fields = fields;
    for (GivenKey& given : given_keys) {
      if (given.table != index || given.path != "exit.area.field") continue;
      given.path = fmt::format("exit.fields.{}", key);
      given.file.clear();
    }
  }
}

void check_groups(const PopulationSpec& people, const GroupSpec& groups) {
  if (std::accumulate(groups.sizes.begin(), groups.sizes.end(), 0.0) <= 0 || groups.sizes.size() > 100) {
    people.origin.fail(
        "'groups' needs 'sizes': the shares of groups of 1, 2, 3, ... up to 100, like [0.5, 0.3, 0.2].");
  }
  if (!groups.speeds.empty() && groups.speeds.size() != groups.sizes.size()) {
    people.origin.fail("'groups' has {} sizes and {} speeds. Give one speed for each size.",
                       groups.sizes.size(), groups.speeds.size());
  }
  if (people.drives())
    people.origin.fail(
        "those in a car leave together anyway. Give 'groups' and 'drive' to different populations.");
  if (people.has_starts())
    people.origin.fail("groups are placed together, so they need 'count' and not 'positions'.");
}

void check_tracks(const PopulationSpec& people) {
  const Geometry& tracks = people.tracks;
  if (!tracks.given()) {
    if (people.framerate || !people.frames.empty())
      people.origin.fail("'framerate' and 'frames' describe 'tracks'. Give that, or remove them.");
    return;
  }
  if (tracks.file.empty() || !(tracks.layer + tracks.where + tracks.field).empty())
    tracks.origin.fail(
        "'tracks' takes a text file of id, frame, x and y, with at most a 'unit' and a 'crs'.");
  if (people.count || people.area.given() || people.positions.given() || people.density.given() ||
      people.arrival.highest() > 0) {
    people.origin.fail(
        "'tracks' says who enters where and when. Remove 'count', 'area', 'positions', 'density' and "
        "'arrival' from population '{}'.",
        people.name);
  }
  if (people.drives()) people.origin.fail("tracks are replayed on foot. Remove 'drive'.");
  if (!people.frames.empty() && (people.frames.size() != 2 || people.frames[0] >= people.frames[1]))
    people.origin.fail("'frames' takes [first, last].");
}

void check_population(PopulationSpec& people) {
  check_tracks(people);
  if (people.positions.given() && (people.count || people.area.given())) {
    people.origin.fail("'positions' says who starts where. Remove 'count' and 'area' from population '{}'.",
                       people.name);
  }
  if (people.density.given() && (people.positions.given() || people.area.given())) {
    people.origin.fail(
        "'density' says where people start. Remove 'positions' and 'area' from population '{}'.",
        people.name);
  }
  if (people.kind != PopulationKind::resident && people.drives())
    people.origin.fail("only residents drive. Remove 'drive' or 'kind'.");
  if (people.is_stranger() && people.route)
    people.origin.fail("visitors and explorers know no routes. Remove 'route' or 'kind'.");
  if (!people.has_starts() && !people.count) {
    people.origin.fail("population '{}' has nobody in it. Give it a 'count' or 'positions'.", people.name);
  }
  if (people.groups) check_groups(people, *people.groups);
  // Gaps narrower than the widest body are closed to everyone, so the radius is truncated at three standard
  // deviations.
  Quantity& radius = people.radius;
  const bool has_tail = radius.kind == Quantity::Kind::normal || radius.kind == Quantity::Kind::lognormal;
  const double cut = radius.first + 3 * radius.second + radius.offset;
  if (has_tail && radius.max >= 2 && cut > radius.min + radius.second) radius.max = std::min(cut, 2.0);
}

void check_time(ScenarioSpec& scenario) {
  TimeSpec& time = scenario.time;
  if (time.step == 0) time.step = scenario.model.traits().default_step;
  if (time.limit / time.step > most_steps)
    scenario.origin.fail("the run has over a billion steps. Lower time.limit or raise time.step.");
  scenario.output.every = std::max(1.0, std::round(scenario.output.every / time.step)) * time.step;
  scenario.output.every = std::round(scenario.output.every * 1e9) / 1e9;
}

}  // namespace

void check_exit_name(const std::string& name, const Origin& origin) {
  if (name == "nearest" || name == "quickest" || name == "weighted")
    origin.fail("'{}' is a way of choosing exits. Give this exit another name.", name);
}

void check_scenario(ScenarioSpec& scenario) {
  check_map(scenario.map);
  if (scenario.exits.empty() && scenario.map.has_layout()) {
    ExitSpec& marked = scenario.exits.emplace_back();
    marked.origin = marked.area.origin = scenario.map.origin;
    marked.area.wkt = "layout";
  }
  assign_names(scenario.floors, "floor");
  assign_names(scenario.stairs, "stair");
  if (scenario.exits.empty()) scenario.origin.fail("there is no exit. Add [[exit]] with an 'area'.");
  if (scenario.populations.empty())
    scenario.origin.fail("there is no population. Add [[population]] with a 'count'.");
  if (scenario.counted_people() > most_people)
    scenario.origin.fail("there are {:.0f} people, and {:.0f} is the most. Lower a 'count'.",
                         scenario.counted_people(), most_people);
  assign_names(scenario.exits, "exit");
  assign_names(scenario.populations, "people");
  assign_names(scenario.measures, "measure");
  for (const ExitSpec& exit : scenario.exits) check_exit(exit, scenario.map);
  for (int index = 0; index < std::ssize(scenario.exits); ++index)
    move_exit_field(scenario.exits[index], index, scenario.given_keys);
  std::ranges::for_each(scenario.debris, check_debris);
  if (scenario.flood) check_flood(*scenario.flood);
  std::ranges::for_each(scenario.populations, check_population);
  for (const SlowSpec& slow : scenario.slow) {
    if (!slow.zone.area.given()) slow.zone.origin.fail("this slow ground is nowhere. Give it an 'area'.");
  }
  for (const auto& [table, zone] : declared_zones(scenario)) {
    if (!zone.area.given()) zone.origin.fail("this {} is nowhere. Give it an 'area'.", table);
  }
  for (const MeasureSpec& measure : scenario.measures) {
    if (measure.line.given() == measure.area.given())
      measure.origin.fail("give '{}' either a 'line' or an 'area'.", measure.name);
  }
  check_time(scenario);
  check_building(scenario);
  check_systems(scenario);
  scenario.model.descriptor->complete(scenario);
}

}  // namespace throng
