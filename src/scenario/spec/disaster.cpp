#include "scenario/spec/disaster.hpp"

#include "scenario/spec/keys.hpp"

namespace throng {

void describe(KeyVisitor& keys, FloodSpec& flood) {
  keys.locate(flood.origin);
  keys.geometry({"depth", "Rasters of the water's depth, named by their times, or one with a band for each."},
                flood.depth);
  keys.numbers({"times", "The time of each raster or band, in place of those in their names, s."},
               flood.times, {-longest_time, longest_time});
  keys.number({"time_offset", "Added to each time, s."}, flood.time_offset, {-1e12, 1e12});
  keys.number({"fatal_depth", "Whoever is in deeper water is a casualty, m."}, flood.fatal_depth, {0, 100});
  keys.number({"wading_speed", "The share of their speed that people and cars keep at that depth."},
              flood.wading_speed, {0.01, 1});
  keys.text({"crs", "The coordinate system, in place of the rasters' own."}, flood.crs);
  keys.numbers({"bounds", "West, south, east and north, in place of the rasters' own."}, flood.bounds,
               {-1e9, 1e9});
}

void describe(KeyVisitor& keys, DebrisSpec& debris) {
  keys.locate(debris.origin);
  keys.geometry({"area", "Polygons that it covers."}, debris.area);
  keys.geometry({"street", "Points on streets or bridges that fail, from junction to junction."},
                debris.street);
  keys.geometry({"around", "Polygons that it falls from, or \"buildings\" for those of the map."},
                debris.around);
  keys.number({"share", "The chance that each of those is hit."}, debris.share, {0, 1});
  keys.quantity({"reach", "How far from each polygon of 'around' it falls, m."}, debris.reach, {0, 100});
  keys.number({"time", "When it falls, s."}, debris.time, {0, longest_time});
}

void describe(KeyVisitor& keys, VisibilitySpec& visibility) {
  keys.number({"distance", "How far people see by day, m."}, visibility.distance, {2, 300});
  keys.number({"darkness", "From 0 by day to 1, when they see 2 m."}, visibility.darkness, {0, 1});
}

void describe(KeyVisitor& keys, TrafficSpec& traffic) {
  keys.choice({"side", "The side of the road that cars keep to."}, traffic.side, {"right", "left"});
  keys.choice({"junctions", "Which cars may be in a junction together."}, traffic.junctions,
              {"no-crossing", "one-at-a-time", "free"});
  keys.flag({"avoid_people", "Whether cars and people avoid each other."}, traffic.avoid_people);
  keys.flag({"overtaking", "Whether cars change lanes to pass slower ones."}, traffic.overtaking);
  keys.number({"time_gap", "The time kept to the car ahead, s."}, traffic.time_gap, {1, 5});
  keys.number({"people_gap", "The time kept to a person ahead, s."}, traffic.people_gap, {1, 5});
  keys.number({"acceleration", "The most at which cars speed up, m/s2."}, traffic.acceleration, {0.1, 10});
  keys.number({"braking", "How hard they brake for what they see coming, m/s2."}, traffic.braking, {1, 10});
  keys.number({"turn_rate", "The most at which they turn, rad/s."}, traffic.turn_rate, {0.1, 5});
  keys.number({"patience", "People leave a car that has stood on the road this long, s."}, traffic.patience,
              {10, longest_time});
}

void describe(KeyVisitor& keys, DriveSpec& drive) {
  keys.number({"share", "The share of the people who go by car."}, drive.share, {0, 1});
  keys.choice({"who", "Which of them."}, drive.who, {"random", "slowest"});
  keys.integer({"occupants", "People in each car."}, drive.occupants, {1, 100});
  keys.quantity({"speed", "The free speed of a car, m/s."}, drive.speed, {0.5, 40});
  keys.quantity({"start", "When they set out, in place of 'delay' and 'arrival', s."}, drive.start,
                {0, longest_time});
}

void describe(KeyVisitor& keys, RouteSpec& route) {
  keys.choice({"prefer", "Which streets seem shorter than they are."}, route.prefer,
              {"short", "wide", "busy"});
  keys.number({"factor", "The share of its length that a preferred street seems to have."}, route.factor,
              {0.05, 1});
  keys.number({"from", "The width in m, or the number of people, up to which a street is not preferred."},
              route.from, {0, 1e9});
  keys.number({"to", "And from which it is fully preferred."}, route.to, {0, 1e9});
  keys.number({"limit", "No preference makes a route longer than this, m."}, route.limit, {0, 1e7});
  keys.integer({"alternatives", "People spread over this many routes that share no street where they can."},
               route.alternatives, {1, 8});
  keys.geometry({"via", "Points to pass, in their order."}, route.via);
}

void check_flood(const FloodSpec& flood) {
  if (flood.depth.file.empty())
    flood.origin.fail("the flood has no water. Give it a 'depth', like \"water/*.asc\".");
  const std::vector<double>& box = flood.bounds;
  if (!box.empty() && (box.size() != 4 || box[0] >= box[2] || box[1] >= box[3])) {
    flood.origin.fail("'bounds' is not a box. Write [west, south, east, north].");
  }
}

void check_debris(const DebrisSpec& debris) {
  if (int{debris.area.given()} + int{debris.street.given()} + int{debris.around.given()} != 1) {
    debris.origin.fail("give this debris exactly one of 'area', 'street' and 'around'.");
  }
}

}  // namespace throng
