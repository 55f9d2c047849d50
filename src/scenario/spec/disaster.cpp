#include "scenario/spec/disaster.hpp"

#include "scenario/spec/keys.hpp"

namespace throng {

void describe(KeyVisitor& keys, FloodSpec& flood) {
  keys.locate(flood.origin);
  keys.geometry(
      {"depth",
       "Rasters of the water depth that are named by their times, or one raster with a band for each time.",
       "", "required"},
      flood.depth);
  keys.numbers(
      {"times", "The time of each raster or band.", "s", "the times in the file names or band descriptions"},
      flood.times, {-longest_time, longest_time});
  keys.number({"time_offset", "A constant that is added to the time of each raster.", "s"}, flood.time_offset,
              {-1e12, 1e12});
  keys.number(run_only({"fatal_depth", "People in deeper water are casualties.", "m"}), flood.fatal_depth,
              {0, 100});
  keys.number(run_only({"wading_speed",
                        "The share of their speed that people and cars keep at 'fatal_depth'.", unitless}),
              flood.wading_speed, {0.01, 1});
  keys.text({"crs", "The coordinate reference system of the rasters.", "", "the rasters' own"}, flood.crs);
  keys.numbers({"bounds", "The west, south, east and north bounds of the rasters.",
                "coordinates of the rasters", "the rasters' own"},
               flood.bounds, {-1e9, 1e9});
}

void describe(KeyVisitor& keys, DebrisSpec& debris) {
  constexpr const char* one_of = "exactly one of 'area', 'street' and 'around' is required";
  keys.locate(debris.origin);
  keys.geometry({"area", "Polygons that the debris covers.", "", one_of}, debris.area);
  keys.geometry(
      {"street", "Points on streets or bridges that are blocked from junction to junction.", "", one_of},
      debris.street);
  keys.geometry(
      {"around", "Polygons from which debris falls, or \"buildings\" for those of the map.", "", one_of},
      debris.around);
  keys.number(run_only({"share", "The probability that each polygon or street is hit.", unitless}),
              debris.share, {0, 1});
  keys.quantity(run_only({"reach", "How far debris falls from each polygon of 'around'.", "m"}), debris.reach,
                {0, 100});
  keys.number(run_only({"time", "The time at which the debris falls.", "s"}), debris.time, {0, longest_time});
}

void describe(KeyVisitor& keys, VisibilitySpec& visibility) {
  keys.number({"distance", "How far people see by day.", "m"}, visibility.distance, {2, 300});
  keys.number({"darkness", "The darkness, from 0 by day to 1, at which people see 2 m.", unitless},
              visibility.darkness, {0, 1});
}

void describe(KeyVisitor& keys, TrafficSpec& traffic) {
  keys.choice({"side", "The side of the road that cars keep to."}, traffic.side, {"right", "left"});
  keys.choice(
      {"junctions",
       "Which cars may be in a junction together: those whose paths do not cross, one alone, or all."},
      traffic.junctions, {"no-crossing", "one-at-a-time", "free"});
  keys.flag({"avoid_people", "Whether cars and people avoid each other."}, traffic.avoid_people);
  keys.flag({"overtaking", "Whether cars change lanes to pass slower ones."}, traffic.overtaking);
  keys.number({"time_gap", "The time gap that a car keeps to the car ahead.", "s"}, traffic.time_gap, {1, 5});
  keys.number({"people_gap", "The time gap that a car keeps to a person ahead.", "s"}, traffic.people_gap,
              {1, 5});
  keys.number({"acceleration", "The highest acceleration of a car.", "m/s2"}, traffic.acceleration,
              {0.1, 10});
  keys.number({"braking", "The deceleration with which cars brake for what they see ahead.", "m/s2"},
              traffic.braking, {1, 10});
  keys.number({"turn_rate", "The highest rate at which a car turns.", "rad/s"}, traffic.turn_rate, {0.1, 5});
  keys.number({"patience", "People abandon a car that has stood on the road for this long.", "s"},
              traffic.patience, {10, longest_time});
}

void describe(KeyVisitor& keys, DriveSpec& drive) {
  keys.number({"share", "The share of the population that goes by car.", unitless}, drive.share, {0, 1});
  keys.choice({"who", "Which people go by car: any at random, or the slowest walkers."}, drive.who,
              {"random", "slowest"});
  keys.integer({"occupants", "The number of people in each car.", "people"}, drive.occupants, {1, 100});
  keys.quantity({"speed", "The free speed of a car.", "m/s"}, drive.speed, {0.5, 40});
  keys.quantity({"start", "The time at which drivers set out for their cars.", "s",
                 "the population's 'delay' and 'arrival'"},
                drive.start, {0, longest_time});
}

void describe(KeyVisitor& keys, RouteSpec& route) {
  keys.choice({"prefer", "Which streets cost less than their length: none, the wide ones, or the busy ones."},
              route.prefer, {"short", "wide", "busy"});
  keys.number({"factor", "The cost of a fully preferred street, as a share of its length.", unitless},
              route.factor, {0.05, 1});
  keys.number({"from", "The width, or the number of people, up to which a street is not preferred.",
               "m or people", "4 m, or 0 people"},
              route.from, {0, 1e9});
  keys.number({"to", "The width, or the number of people, from which a street is fully preferred.",
               "m or people", "10 m, or a quarter of the people on the busiest street"},
              route.to, {0, 1e9});
  keys.number({"limit", "No preference makes a route longer than this.", "m", "no limit"}, route.limit,
              {0, 1e7});
  keys.integer({"alternatives", "People spread over this many routes, which share no street where they can.",
                "routes"},
               route.alternatives, {1, 8});
  keys.geometry({"via", "Waypoints to pass, in their order.", "", "no waypoints"}, route.via);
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
