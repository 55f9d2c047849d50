// Who starts where, when, and bound for what: everything that the seed decides before the first step.
#pragma once

#include "world/world.hpp"

namespace throng {

/// A range of exits that people choose among.
struct Destination {
  int first_exit = 0, end_exit = 0;
  bool quickest = false;

  auto operator<=>(const Destination&) const = default;
};

/// The people with one destination on one connected piece of ground. Either all can leave, or none.
struct Cohort {
  Destination destination;
  int component = -1;  ///< -1 off the walkable area.

  auto operator<=>(const Cohort&) const = default;
};

struct Person {
  int x = 0, y = 0;  ///< Fixed point.
  float speed = 0, radius = 0;
  int arrival = 0, start = 0;  ///< Steps.
  int heading = 0;             ///< Packed: towards the nearest node in sight.
  int population = 0;
  int group = -1;
  int cohort = 0;
  int inside = -1;  ///< The exit that they stand in at time 0.
};

struct Roster {
  std::vector<Person> people;  ///< By id.
  std::vector<Cohort> cohorts;
  int groups = 0;
  /// The starts that were given, where people were moved or are off the map; ascending by id.
  std::vector<std::pair<int, Point>> given_starts;
  std::vector<std::string> warnings;
};

Roster draw_roster(const ScenarioSpec& scenario, const World& world, int threads);

/// The first step at or after a time.
int step_at(double seconds, double step);

}  // namespace throng
