#include "population/drivers.hpp"

#include "core/random.hpp"
#include "world/parallel_for.hpp"

namespace throng {
namespace {

/// Nobody walks farther than this to a car, m.
constexpr double farthest_car = 2000;

struct Driver {
  Person person;
  Ride ride;
};

class Seater {
 public:
  Seater(const ScenarioSpec& scenario, const World& world, const BoxIndex& pieces, int population, Team& team,
         Roster& roster)
      : scenario_(scenario),
        world_(world),
        pieces_(pieces),
        people_(scenario.populations[population]),
        drive_(people_.drive.value_or(DriveSpec{})),
        team_(team),
        roster_(roster),
        population_(population) {}

  void seat(int threads) {
    const std::vector<int> ids = chosen();
    const std::int64_t before = team_.counts_before({std::ssize(ids)})[0];
    const auto seat_of = [&](std::size_t k) {
      return (before + static_cast<std::int64_t>(k)) % drive_.occupants;
    };
    parallel_for(ids.size(), threads, [&](std::size_t k) {
      if (seat_of(k) == 0) park(ids[k]);
    });
    // The first few may ride with the last driver of an earlier rank.
    std::vector<Driver> last;
    for (std::size_t k = 0; k < ids.size(); ++k) {
      if (seat_of(k) == 0) last = {{roster_[ids[k]], roster_.ride(ids[k])}};
    }
    Driver driver;
    for (const Driver& other : team_.gather(last))
      driver = other.person.group < roster_.first_id ? other : driver;
    std::int64_t without_road = 0;
    for (std::size_t k = 0; k < ids.size(); ++k) {
      if (seat_of(k) == 0) driver = {roster_[ids[k]], roster_.ride(ids[k])};
      without_road += static_cast<int>(driver.ride.speed == 0);
      if (driver.ride.speed != 0) ride_with(driver, ids[k]);
      if (driver.ride.speed == 0) roster_[ids[k]].group = -1;
    }
    without_road = team_.reduced(without_road);
    if (without_road == 0) return;
    roster_.warnings.push_back(
        fmt::format("{} of population '{}' would drive, but have no road within {:.0f} m or start off the "
                    "map, and so do not.",
                    without_road, people_.name, farthest_car));
  }

 private:
  [[nodiscard]] std::int64_t rank_of(int id) const {
    const int merit = drive_.who == "slowest"
                          ? as_int(roster_[id].speed)
                          : static_cast<int>(draw(scenario_.seed, id, 0, Purpose::drives).bits[0] >> 1);
    return std::int64_t{merit} << 31 | id;
  }

  /// Exactly the share, over all ranks.
  std::vector<int> chosen() {
    const auto [first, end] = roster_.ids_in(population_);
    std::vector<std::int64_t> ranks;
    for (int id = first; id < end; ++id) ranks.push_back(rank_of(id));
    std::ranges::sort(ranks);
    const std::int64_t wanted = std::llround(drive_.share * static_cast<double>(team_.reduced(end - first)));
    std::int64_t bound = 0;
    for (std::int64_t bit = std::int64_t{1} << 62; bit > 0; bit /= 2) {
      if (team_.reduced(std::ranges::lower_bound(ranks, bound + bit) - ranks.begin()) <= wanted) bound += bit;
    }
    std::vector<int> ids;
    for (int id = first; id < end; ++id) {
      if (rank_of(id) < bound) ids.push_back(id);
    }
    return ids;
  }

  /// The car stands by the nearest road, and sets out once the driver has walked there.
  void park(int id) {
    Person& person = roster_[id];
    person.group = id;
    const Point at{to_metres(person.x), to_metres(person.y)};
    const int piece = roster_.cohorts[person.cohort].component < 0
                          ? -1
                          : nearest_road(world_.graph, pieces_, at, farthest_car);
    if (piece < 0) return;
    const Point spot = world_.graph.edge(2 * piece).nearest_to(at);
    const double step = scenario_.time.step;
    const double from_home =
        person.moved != 0 ? length(roster_.given_start(world_, id).at - at) / person.speed : 0;
    const int ready = drive_.start
                          ? step_at(drive_.start->draw(scenario_.seed, id, Purpose::delay) + from_home, step)
                          : person.start;
    person.arrival = person.start = std::max(ready + step_at(length(spot - at) / person.speed, step), 1);
    const Point home = person.moved != 0 ? roster_.given_start(world_, id).at : at;
    roster_.rides[id - roster_.first_id] = {
        std::max(round_to_int(drive_.speed.draw(scenario_.seed, id, Purpose::car_speed) * 1000), 1),
        to_fixed(spot.x), to_fixed(spot.y), to_fixed(home.x), to_fixed(home.y)};
  }

  void ride_with(const Driver& driver, int id) {
    Person& person = roster_[id];
    person.arrival = person.start = driver.person.start;
    person.group = driver.person.group;
    person.cohort = driver.person.cohort;
    person.inside = driver.person.inside;
    roster_.rides[id - roster_.first_id] = driver.ride;
  }

  const ScenarioSpec& scenario_;
  const World& world_;
  const BoxIndex& pieces_;
  const PopulationSpec& people_;
  DriveSpec drive_;
  Team& team_;
  Roster& roster_;
  int population_;
};

}  // namespace

BoxIndex index_pieces(const Graph& graph) {
  BoxIndex index(32);
  for (int piece = 0; piece < std::ssize(graph.pieces); ++piece) {
    if (graph.pieces[piece].walkable != 0 || graph.pieces[piece].drivable != 0)
      index.add(graph.edge(2 * piece), 0, piece);
  }
  return index;
}

int nearest_road(const Graph& graph, const BoxIndex& pieces, Point point, double limit) {
  return pieces.nearest(point, limit, [&](int number) {
    const Piece& piece = graph.pieces[number];
    const bool serves = piece.drivable != 0 && piece.walkable != 0 && piece.junction < 0;
    return serves ? length(graph.edge(2 * number).nearest_to(point) - point) : HUGE_VAL;
  });
}

void seat_drivers(const ScenarioSpec& scenario, const World& world, int threads, Team& team, Roster& roster) {
  if (!scenario.has_cars()) return;
  roster.rides.resize(roster.people.size());
  const BoxIndex pieces = index_pieces(world.graph);
  for (int population = 0; population < std::ssize(scenario.populations); ++population) {
    if (scenario.populations[population].drives())
      Seater(scenario, world, pieces, population, team, roster).seat(threads);
  }
}

}  // namespace throng
