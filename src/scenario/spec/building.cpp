#include "scenario/spec/building.hpp"

#include "scenario/spec/keys.hpp"

namespace throng {

void describe(KeyVisitor& keys, FloorSpec& floor) {
  keys.locate(floor.origin);
  keys.text({"name", "The name in results."}, floor.name);
  keys.number({"height", "Above the ground floor, m."}, floor.height, {-1000, 2000});
  keys.integer({"copies", "How many such floors lie one above the other."}, floor.copies, {1, 300});
  keys.number({"storey", "From one copy to the next, m."}, floor.storey, {0.1, 100});
  keys.geometry({"walkable", "Polygons to walk on."}, floor.walkable);
  keys.geometry({"walls", "Lines. What they enclose is walkable."}, floor.walls);
  keys.geometry({"obstacles", "Polygons, or lines as thin walls."}, floor.obstacles);
}

void describe(KeyVisitor& keys, StairSpec& stair) {
  keys.locate(stair.origin);
  keys.text({"name", "The name in results."}, stair.name);
  keys.choice({"kind", "It sets the defaults of the speeds."}, stair.kind, {"stair", "ramp", "escalator"});
  if (keys.reading() && stair.kind == StairKind::ramp)
    std::tie(stair.speed_up, stair.speed_down) = std::pair(1.1, 1.3);
  if (keys.reading() && stair.kind == StairKind::escalator)
    std::tie(stair.speed_up, stair.speed_down, stair.runs) = std::tuple(0.65, 0.65, StairDirection::up);
  keys.choice({"runs", "The ways in which it may be taken."}, stair.runs, {"both", "up", "down"});
  keys.text({"lower", "The lowest floor that it serves."}, stair.lower);
  keys.text({"upper", "The highest. There is a flight between each two floors on the way."}, stair.upper);
  keys.geometry({"area", "Its outline in plan."}, stair.area);
  keys.geometry({"bottom", "The straight edge at which it meets the floor below."}, stair.bottom);
  keys.geometry({"top", "And the floor above."}, stair.top);
  keys.number({"speed_up", "Nobody goes faster up its slope, m/s."}, stair.speed_up, {0.05, 20});
  keys.number({"speed_down", "Or down, m/s."}, stair.speed_down, {0.05, 20});
}

void describe(KeyVisitor& keys, CrossingSpec& crossing) {
  keys.locate(crossing.origin);
  keys.geometry({"area", "Polygons that nobody steps onto while the signal is red."}, crossing.area);
  keys.text({"floor", "The floor that it is on."}, crossing.floor);
  keys.number({"green", "How long it is open, s."}, crossing.green, {1, longest_time});
  keys.number({"red", "And then closed, s."}, crossing.red, {0, longest_time});
  keys.number({"offset", "A time at which it turns green, s."}, crossing.offset, {0, longest_time});
}

void describe(KeyVisitor& keys, EarthquakeSpec& quake) {
  keys.number({"arrives", "When the shaking begins, s."}, quake.arrives, {0, longest_time});
  keys.number({"lasts", "How long it stops everyone, s."}, quake.lasts, {0, longest_time});
  keys.number({"warned", "The share of people who are warned at time 0."}, quake.warned, {0, 1});
  keys.number({"unwarned_speed", "The others go no faster before the shaking, m/s."}, quake.unwarned_speed,
              {0, 20});
  keys.number({"speed_after", "Nobody goes faster after it, m/s."}, quake.speed_after, {0.01, 20});
}

void describe(KeyVisitor& keys, RandomRoomSpec& room) {
  keys.integer({"width", "In cells of one foot."}, room.width, {8, 2000});
  keys.integer({"height", "In cells of one foot."}, room.height, {8, 2000});
  keys.integer({"exits", "Each is four cells of the border."}, room.exits, {1, 200});
  keys.integer({"obstacles", "Each is one cell."}, room.obstacles, {0, 1e6});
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
  for (const CrossingSpec& crossing : scenario.crossings) {
    if (!crossing.area.given()) crossing.origin.fail("this crossing is nowhere. Give it an 'area'.");
  }
  if (scenario.floors.empty()) return;
  const Origin& origin = scenario.floors[0].origin;
  if (scenario.needs_graph() || scenario.flood || !scenario.map.bbox.empty() ||
      scenario.map.elevation.given() || scenario.model.on_grid()) {
    origin.fail(
        "floors do not go with cars, routes, officials, debris, floods, 'bbox', 'elevation' or the grid "
        "models. Remove those.");
  }
  if (scenario.map.cell > 0.3) origin.fail("stairs need cells of at most 0.3 m. Lower map.cell.");
}

}  // namespace throng
