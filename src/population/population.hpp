// Who starts where, when, and bound for what: everything that the seed decides before the first step.
// Each rank keeps the people of one range of ids, wherever they walk.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "world/world.hpp"

namespace throng {

enum class Choice : int {
  nearest,
  together,  ///< The nearest, but agreed on within a group.
  quickest,
};

/// A range of exits that people choose among.
struct Destination {
  int first_exit = 0, end_exit = 0;
  Choice choice = Choice::nearest;
  auto operator<=>(const Destination&) const = default;
};

/// The people with one destination on one connected piece of ground. Either all can leave, or none.
struct Cohort {
  Destination destination;
  int component = -1;  ///< -1 off the walkable area.
  auto operator<=>(const Cohort&) const = default;
};

/// Checkpoints hold these words in this order: add to the end.
struct Person {
  int x = 0, y = 0;  ///< Fixed point.
  float speed = 0, radius = 0;
  int arrival = 0, start = 0;  ///< Steps.
  int heading = 0;             ///< Packed: towards the nearest node in sight.
  std::int16_t population = 0;
  std::int16_t moved = 0;  ///< 1 if this is not the start that was given.
  int group = -1;          ///< The lowest id in it, or in the car.
  int cohort = 0;
  int inside = -1;  ///< The exit that they stand in at time 0.
};

/// Someone's car. Checkpoints hold these words in this order: add to the end.
struct CarTrip {
  int speed = 0;               ///< mm/s; 0 on foot.
  int x = 0, y = 0;            ///< Where it is parked.
  int home_x = 0, home_y = 0;  ///< Where those who ride in it wait: at the driver's start.
};

struct Population {
  std::vector<Person> people;  ///< This rank's, from `first_id` on.
  int first_id = 0;
  std::vector<int> rank_starts;        ///< The first id of each rank, and then the end.
  std::vector<int> population_starts;  ///< The same for each population.
  std::vector<Cohort> cohorts;         ///< Ascending.
  std::vector<std::string> warnings;   ///< The world's too.
  std::vector<CarTrip> car_trips{};    ///< Beside `people`; empty if the scenario has no cars.

  [[nodiscard]] int total() const { return population_starts.back(); }
  [[nodiscard]] int end_id() const { return first_id + static_cast<int>(people.size()); }
  [[nodiscard]] Person& operator[](int id) { return people[id - first_id]; }
  [[nodiscard]] const Person& operator[](int id) const { return people[id - first_id]; }
  [[nodiscard]] CarTrip car_trip(int id) const {
    return car_trips.empty() ? CarTrip{} : car_trips[id - first_id];
  }
  [[nodiscard]] bool drives(int id) const { return car_trip(id).speed != 0; }
  [[nodiscard]] int rank_of(int id) const {
    return static_cast<int>(std::ranges::upper_bound(rank_starts, id) - rank_starts.begin()) - 1;
  }
  /// This rank's ids in a population.
  [[nodiscard]] std::pair<int, int> ids_in(int population) const {
    return {std::clamp(population_starts[population], first_id, end_id()),
            std::clamp(population_starts[population + 1], first_id, end_id())};
  }
  /// Of someone in a population that is given by positions.
  [[nodiscard]] const Start& given_start(const World& world, int id) const {
    const int population = (*this)[id].population;
    return world.spawn_areas[population].starts[id - population_starts[population]];
  }

  /// Where someone is until they come onto the map.
  [[nodiscard]] Point home_of(const World& world, int id) const {
    const Person& person = (*this)[id];
    if (drives(id)) return {to_metres(car_trip(id).home_x), to_metres(car_trip(id).home_y)};
    return person.moved != 0 ? given_start(world, id).at : Point{to_metres(person.x), to_metres(person.y)};
  }

  /// Equal ranges for the ranks.
  void divide(int ranks);
  /// Makes room for the range of one rank.
  void keep_range_of(int rank);
};

/// The same people on any number of ranks.
Population sample_population(const ScenarioSpec& scenario, const World& world, int threads,
                             Communicator& comm = Communicator::self());

/// The first step at or after a time.
int step_at(double seconds, double step);

}  // namespace throng
