#include "population/drivers.hpp"

#include "core/random.hpp"
#include "parallel/parallel_for.hpp"

namespace throng {
namespace {

/// Nobody walks farther than this to a car, m.
constexpr double farthest_car = 2000;

struct Driver {
  Person person;
  CarTrip car_trip;
};

class CarAssigner {
 public:
  CarAssigner(const ScenarioSpec& scenario, const World& world, const BoxIndex& edge_index,
              int population_index, Communicator& comm, Population& population)
      : scenario_(scenario),
        world_(world),
        edge_index_(edge_index),
        people_(scenario.populations[population_index]),
        drive_(people_.drive.value_or(DriveSpec{})),
        comm_(comm),
        population_(population),
        population_index_(population_index) {}

  void assign(int threads) {
    const std::vector<int> ids = chosen();
    const std::int64_t before = comm_.exclusive_scan({std::ssize(ids)})[0];
    const auto seat_of = [&](std::size_t k) {
      return (before + static_cast<std::int64_t>(k)) % drive_.occupants;
    };
    parallel_for(ids.size(), threads, [&](std::size_t k) {
      if (seat_of(k) == 0) park(ids[k]);
    });
    // This rank's first few people may ride with the last driver of an earlier rank.
    std::vector<Driver> last;
    for (std::size_t k = 0; k < ids.size(); ++k) {
      if (seat_of(k) == 0) last = {{population_[ids[k]], population_.car_trip(ids[k])}};
    }
    Driver driver;
    for (const Driver& other : comm_.all_gather(last))
      driver = other.person.group < population_.first_id ? other : driver;
    std::int64_t without_road = 0;
    for (std::size_t k = 0; k < ids.size(); ++k) {
      if (seat_of(k) == 0) driver = {population_[ids[k]], population_.car_trip(ids[k])};
      without_road += static_cast<int>(driver.car_trip.speed == 0);
      if (driver.car_trip.speed != 0) ride_with(driver, ids[k]);
      if (driver.car_trip.speed == 0) population_[ids[k]].group = -1;
    }
    without_road = comm_.all_reduced(without_road);
    if (without_road == 0) return;
    population_.warnings.push_back(
        fmt::format("{} of population '{}' would drive, but have no road within {:.0f} m or start off the "
                    "map, and so do not.",
                    without_road, people_.name, farthest_car));
  }

 private:
  [[nodiscard]] std::int64_t selection_key(int id) const {
    const int priority = drive_.who == DriverSelection::slowest
                             ? as_int(population_[id].speed)
                             : static_cast<int>(draw(scenario_.seed, id, 0, Purpose::drives).bits[0] >> 1);
    return std::int64_t{priority} << 31 | id;
  }

  /// Returns this rank's people among the exact share, over all ranks, that has the lowest keys. The
  /// threshold is found by bisection.
  std::vector<int> chosen() {
    const auto [first, end] = population_.ids_in(population_index_);
    std::vector<std::int64_t> keys;
    for (int id = first; id < end; ++id) keys.push_back(selection_key(id));
    std::ranges::sort(keys);
    const std::int64_t wanted =
        std::llround(drive_.share * static_cast<double>(comm_.all_reduced(end - first)));
    std::int64_t bound = 0;
    for (std::int64_t bit = std::int64_t{1} << 62; bit > 0; bit /= 2) {
      if (comm_.all_reduced(std::ranges::lower_bound(keys, bound + bit) - keys.begin()) <= wanted)
        bound += bit;
    }
    std::vector<int> ids;
    for (int id = first; id < end; ++id) {
      if (selection_key(id) < bound) ids.push_back(id);
    }
    return ids;
  }

  /// The car is parked on the nearest road, and sets out once the driver has walked there.
  void park(int id) {
    Person& person = population_[id];
    person.group = id;
    const Point at{to_metres(person.x), to_metres(person.y)};
    const int edge = population_.cohorts[person.cohort].component < 0
                         ? -1
                         : nearest_road(world_.graph, edge_index_, at, farthest_car);
    if (edge < 0) return;
    const Point parking = world_.graph.segment(2 * edge).nearest_to(at);
    const double step = scenario_.time.step;
    const double walk_to_ground =
        person.moved != 0 ? length(population_.given_start(world_, id).at - at) / person.speed : 0;
    const int ready =
        drive_.start ? step_at(drive_.start->draw(scenario_.seed, id, Purpose::delay) + walk_to_ground, step)
                     : person.start;
    person.arrival = person.start = std::max(ready + step_at(length(parking - at) / person.speed, step), 1);
    const Point waiting_point = person.moved != 0 ? population_.given_start(world_, id).at : at;
    population_.car_trips[id - population_.first_id] = {
        .speed = std::max(round_to_int(drive_.speed.draw(scenario_.seed, id, Purpose::car_speed) * 1000), 1),
        .x = to_fixed(parking.x),
        .y = to_fixed(parking.y),
        .waiting_x = to_fixed(waiting_point.x),
        .waiting_y = to_fixed(waiting_point.y)};
  }

  void ride_with(const Driver& driver, int id) {
    Person& person = population_[id];
    person.arrival = person.start = driver.person.start;
    person.group = driver.person.group;
    person.cohort = driver.person.cohort;
    person.inside = driver.person.inside;
    population_.car_trips[id - population_.first_id] = driver.car_trip;
  }

  const ScenarioSpec& scenario_;
  const World& world_;
  const BoxIndex& edge_index_;
  const PopulationSpec& people_;
  DriveSpec drive_;
  Communicator& comm_;
  Population& population_;
  int population_index_;
};

}  // namespace

BoxIndex index_edges(const Graph& graph) {
  BoxIndex index(32);
  for (int edge = 0; edge < std::ssize(graph.edges); ++edge) {
    if (graph.edges[edge].walkable != 0 || graph.edges[edge].drivable != 0)
      index.add(graph.segment(2 * edge), 0, edge);
  }
  return index;
}

int nearest_road(const Graph& graph, const BoxIndex& edge_index, Point point, double limit) {
  return edge_index.nearest(point, limit, [&](int number) {
    const Edge& edge = graph.edges[number];
    const bool serves = edge.drivable != 0 && edge.walkable != 0 && edge.junction < 0;
    return serves ? length(graph.segment(2 * number).nearest_to(point) - point) : HUGE_VAL;
  });
}

void assign_cars(const ScenarioSpec& scenario, const World& world, int threads, Communicator& comm,
                 Population& population) {
  if (!scenario.has_cars()) return;
  population.car_trips.resize(population.people.size());
  const BoxIndex edge_index = index_edges(world.graph);
  for (int population_index = 0; population_index < std::ssize(scenario.populations); ++population_index) {
    if (scenario.populations[population_index].drives())
      CarAssigner(scenario, world, edge_index, population_index, comm, population).assign(threads);
  }
}

}  // namespace throng
