// Declares the keys that the import reads.
#include "import/build_world.hpp"
#include "import/census.hpp"
#include "world/key_review.hpp"

namespace throng {
namespace {

void review_map_keys(KeyReview& keys) {
  const ScenarioSpec& scenario = keys.scenario;
  const MapSpec& map = scenario.map;
  keys.read({"map.osm", "map.walkable", "map.streets", "map.obstacles", "map.raster", "map.walls",
             "map.kerbs", "map.layout", "map.random", "map.bbox", "map.cell"});
  const auto has_walls = [](const FloorSpec& floor) { return floor.walls.given(); };
  keys.read_if(map.walls.given() || std::ranges::any_of(scenario.floors, has_walls), {"map.gap"},
               "the map has no 'walls'");
  keys.read_if(map.osm.given() || map.streets.given(), {"map.widen"}, "the map has no 'streets' or 'osm'");
  const auto is_high = [](const ExitSpec& exit) { return exit.above.has_value(); };
  keys.read_if(std::ranges::any_of(scenario.exits, is_high), {"map.elevation"}, "no exit has 'above'");
}

void review_exit_keys(KeyReview& keys) {
  keys.read({"exit.name", "exit.area", "exit.above", "exit.floor", "exit.fields.name"});
  keys.read_where(
      [&world = keys.world](int table) {
        return std::ranges::any_of(std::ranges::equal_range(world.exits, table, {}, &Exit::spec),
                                   &Exit::has_points);
      },
      {"exit.radius"}, "the exit is no point");
  keys.read_if(
      false, {"exit.area.field"},
      "it does not say what the attribute holds. Beside 'area', write fields = { weight = \"...\" }, "
      "or likewise name, capacity or flow_limit");
}

void review_building_keys(KeyReview& keys) {
  const ScenarioSpec& scenario = keys.scenario;
  keys.read({"floor", "stair"});
  keys.read_where([&](int table) { return scenario.floors[table].copies > 1; }, {"floor.storey"},
                  "the floor has no 'copies'");
  keys.overrule_where(
      [&](int table) {
        return keys.defaults_are_replaced({"stair.runs", "stair.speed_up", "stair.speed_down"}, table);
      },
      {"stair.kind"},
      "it only sets the defaults of 'runs', 'speed_up' and 'speed_down', which are all given");
}

/// Declares the options of those geometries that are not read as features.
void review_geometry_options(KeyReview& keys) {
  constexpr const char* raster = "a raster is read as a whole, in its own coordinates";
  const ScenarioSpec& scenario = keys.scenario;
  keys.read_if(false,
               {"map.raster.layer", "map.raster.where", "map.raster.unit", "map.elevation.layer",
                "map.elevation.where", "map.elevation.unit", "flood.depth.layer", "flood.depth.where",
                "flood.depth.unit"},
               raster);
  keys.read_if(false, {"map.osm.layer", "map.osm.where", "map.osm.unit"},
               "an OpenStreetMap extract is read as a whole, in its own coordinates");
  keys.read_if(false, {"map.layout.layer", "map.layout.where", "map.layout.unit", "map.layout.crs"},
               "a layout is read as a whole, in feet");
  keys.read_if(scenario.flood && scenario.flood->crs.empty(), {"flood.depth.crs"},
               "flood.crs takes its place");
  keys.read_where([&](int table) { return !is_census_raster(scenario.populations[table].density); },
                  {"population.density.field", "population.density.where", "population.density.unit"},
                  raster);
}

}  // namespace

void review_import_keys(KeyReview& keys) {
  review_map_keys(keys);
  review_exit_keys(keys);
  review_building_keys(keys);
  keys.read({"population.area", "population.positions", "population.density", "population.tracks",
             "population.framerate", "population.frames", "population.floor"});
  keys.read({"flood.depth", "flood.times", "flood.time_offset", "flood.crs", "flood.bounds"});
  keys.read({"debris.area", "debris.street", "debris.around", "slow"});
  review_geometry_options(keys);
}

}  // namespace throng
