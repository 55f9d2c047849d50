// The sampled people: everything that the seed decides before the first step, such as starts, times and
// destinations. Each rank keeps the people of one range of ids, wherever they walk.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "world/world.hpp"

namespace throng {

enum class ExitChoice : int {
  nearest,
  together,  ///< The members of a group agree on one nearest exit.
  quickest,
};

/// A range of exits that people choose among.
struct Destination {
  int first_exit = 0, end_exit = 0;
  ExitChoice choice = ExitChoice::nearest;
  auto operator<=>(const Destination&) const = default;
};

/// The people who have one destination and start in one connected component. Either all of them can leave, or
/// none.
struct Cohort {
  Destination destination;
  int component = -1;  ///< The connected component, or -1 off the walkable area.
  auto operator<=>(const Cohort&) const = default;
};

/// Checkpoints store these members in this order, so add new ones at the end.
struct Person {
  int x = 0, y = 0;  ///< The start position, in fixed point.
  float speed = 0, radius = 0;
  int arrival = 0, start = 0;  ///< The steps at which they enter the map and begin to move.
  int heading = 0;             ///< The packed direction to the nearest node in sight.
  std::int16_t population = 0;
  std::int16_t moved = 0;  ///< 1 if the listed start was moved onto the ground.
  int group = -1;          ///< The lowest id in their group or car, or -1.
  int cohort = 0;
  int inside = -1;  ///< The exit that they stand in at time 0, or -1.
};

/// A person's trip by car. Checkpoints store these members in this order, so add new ones at the end.
struct CarTrip {
  int speed = 0;                     ///< The car's free speed in mm/s, or 0 on foot.
  int x = 0, y = 0;                  ///< Where the car is parked, in fixed point.
  int waiting_x = 0, waiting_y = 0;  ///< The driver's start, where the passengers wait.
};

struct Population {
  std::vector<Person> people;  ///< This rank's people, from `first_id` on.
  int first_id = 0;
  std::vector<int> rank_starts;        ///< The first id of each rank, followed by the total.
  std::vector<int> population_starts;  ///< The first id of each population, followed by the total.
  std::vector<Cohort> cohorts;         ///< The cohorts of all ranks, sorted.
  std::vector<std::string> warnings;   ///< The World's warnings are included.
  std::vector<CarTrip> car_trips{};    ///< One for each of `people`, or none without cars.
  std::vector<std::string> notes{};    ///< The World's notes are included.

  [[nodiscard]] int total() const { return population_starts.back(); }
  [[nodiscard]] int end_id() const { return first_id + static_cast<int>(people.size()); }
  [[nodiscard]] Person& operator[](int id) { return people[id - first_id]; }
  [[nodiscard]] const Person& operator[](int id) const { return people[id - first_id]; }
  [[nodiscard]] CarTrip car_trip(int id) const {
    return car_trips.empty() ? CarTrip{} : car_trips[id - first_id];
  }
  /// False for someone who starts off the walkable ground, and so never comes onto the map.
  [[nodiscard]] bool is_on_ground(const Person& person) const {
    return cohorts[person.cohort].component >= 0;
  }
  [[nodiscard]] bool drives(int id) const { return car_trip(id).speed != 0; }
  [[nodiscard]] int rank_of(int id) const {
    return static_cast<int>(std::ranges::upper_bound(rank_starts, id) - rank_starts.begin()) - 1;
  }
  /// Returns this rank's half-open range of ids in a population.
  [[nodiscard]] std::pair<int, int> ids_in(int population) const {
    return {std::clamp(population_starts[population], first_id, end_id()),
            std::clamp(population_starts[population + 1], first_id, end_id())};
  }
  /// The person's population must have listed starts.
  [[nodiscard]] const ListedStart& given_start(const World& world, int id) const {
    const int population = (*this)[id].population;
    return world.spawn_areas[population].starts[id - population_starts[population]];
  }

  /// Returns where a person waits until they enter the map.
  [[nodiscard]] Point waiting_position(const World& world, int id) const {
    const Person& person = (*this)[id];
    if (drives(id)) return {to_metres(car_trip(id).waiting_x), to_metres(car_trip(id).waiting_y)};
    return person.moved != 0 ? given_start(world, id).at : Point{to_metres(person.x), to_metres(person.y)};
  }

  /// Splits the ids into equal ranges for the ranks.
  void divide(int ranks);
  /// Allocates the people of one rank's range.
  void keep_range_of(int rank);
};

/// This is a collective call. It gives the same people on any number of ranks and threads.
Population sample_population(const ScenarioSpec& scenario, const World& world, int threads,
                             Communicator& comm = Communicator::self());

/// Returns the first step at or after a time.
int step_at(double seconds, double step);

}  // namespace throng
