#include "scenario/spec/building.hpp"

#include "scenario/spec/keys.hpp"

namespace throng {

void describe(KeyVisitor& keys, FloorSpec& floor) {
  keys.locate(floor.origin);
  keys.text({"name", "The floor's name in results and in other tables.", "",
             "floor, or floor-1, floor-2, ... if there are several"},
            floor.name);
  keys.number({"height", "The height above the ground floor; negative below it.", "m", "required"},
              floor.height, {-1000, 2000});
  keys.integer({"copies", "How many identical floors lie one above the other.", "floors"}, floor.copies,
               {1, 300});
  keys.number({"storey", "The height from one copy of the floor to the next.", "m"}, floor.storey,
              {0.1, 100});
  keys.geometry({"walkable", "Polygons to walk on.", "", "required, unless 'walls' is given"},
                floor.walkable);
  keys.geometry(
      {"walls", "Wall lines. What they enclose is walkable.", "", "required, unless 'walkable' is given"},
      floor.walls);
  keys.geometry({"obstacles", "Polygons that block the way, or lines as thin walls.", "", "no obstacles"},
                floor.obstacles);
}

void describe(KeyVisitor& keys, StairSpec& stair) {
  keys.locate(stair.origin);
  keys.text(
      {"name", "The stair's name in results.", "", "stair, or stair-1, stair-2, ... if there are several"},
      stair.name);
  keys.choice({"kind", "The kind of connection. It sets the defaults of 'runs' and of the speeds."},
              stair.kind, {"stair", "ramp", "escalator"});
  if (keys.reading() && stair.kind == StairKind::ramp)
    std::tie(stair.speed_up, stair.speed_down) = std::pair(1.1, 1.3);
  if (keys.reading() && stair.kind == StairKind::escalator)
    std::tie(stair.speed_up, stair.speed_down, stair.runs) = std::tuple(0.65, 0.65, StairDirection::up);
  keys.choice({"runs", "The directions in which the stair may be taken."}, stair.runs,
              {"both", "up", "down"});
  keys.text({"lower", "The lowest floor that the stair serves."}, stair.lower);
  keys.text({"upper", "The highest floor that the stair serves. A flight joins each two floors on the way.",
             "", "required"},
            stair.upper);
  keys.geometry({"area", "The stair's outline in plan.", "", "required"}, stair.area);
  keys.geometry({"bottom", "The straight edge at which a flight meets the floor below.", "", "required"},
                stair.bottom);
  keys.geometry({"top", "The straight edge at which a flight meets the floor above.", "", "required"},
                stair.top);
  keys.number({"speed_up", "The speed limit along the slope, going up.", "m/s"}, stair.speed_up, {0.05, 20});
  keys.number({"speed_down", "The speed limit along the slope, going down.", "m/s"}, stair.speed_down,
              {0.05, 20});
}

void describe(KeyVisitor& keys, RandomRoomSpec& room) {
  keys.integer({"width", "The room's extent from west to east.", "cells of one foot"}, room.width, {8, 2000});
  keys.integer({"height", "The room's extent from south to north.", "cells of one foot"}, room.height,
               {8, 2000});
  keys.integer({"exits", "The number of exits, each of four cells on the border.", "exits"}, room.exits,
               {1, 200});
  keys.integer({"obstacles", "The number of obstacles, each of one cell.", "obstacles"}, room.obstacles,
               {0, 1e6});
}

void check_building(const ScenarioSpec& scenario) {
  for (const FloorSpec& floor : scenario.floors) {
    if (floor.name == ground_floor)
      floor.origin.fail("[map] is the floor called '{}'. Give this one another name.", ground_floor);
    if (!floor.height)
      floor.origin.fail("floor '{}' has no 'height'. Give it in metres above the ground floor.", floor.name);
    if (!floor.walkable.given() && !floor.walls.given())
      floor.origin.fail("floor '{}' has no ground. Give it 'walkable' or 'walls'.", floor.name);
  }
  for (const StairSpec& stair : scenario.stairs) {
    if (!stair.area.given() || !stair.bottom.given() || !stair.top.given() || stair.upper.empty()) {
      stair.origin.fail("stair '{}' needs an 'area', its 'bottom' and 'top' edges, and its 'upper' floor.",
                        stair.name);
    }
  }

  if (scenario.floors.empty()) return;
  const Origin& origin = scenario.floors[0].origin;
  if (scenario.needs_graph() || scenario.flood || !scenario.map.bbox.empty() ||
      scenario.map.elevation.given() || scenario.model.on_lattice()) {
    origin.fail(
        "floors do not go with cars, routes, officials, debris, floods, 'bbox', 'elevation' or the grid "
        "models. Remove those.");
  }
  if (scenario.map.cell > 0.3) origin.fail("stairs need cells of at most 0.3 m. Lower map.cell.");
}

}  // namespace throng
