#include "population/population.hpp"

#include <numeric>

#include "core/random.hpp"
#include "import/raster/flood.hpp"
#include "io/limits.hpp"
#include "parallel/parallel_for.hpp"
#include "population/cells.hpp"
#include "population/cohorts.hpp"
#include "population/drivers.hpp"
#include "population/placement.hpp"
#include "population/spreading.hpp"
#include "world/key_review.hpp"

namespace throng {
namespace {

/// A start nearer to a wall than this is taken to be on it, m.
constexpr double on_wall = 0.005;

/// Draws the size of the group whose leader is `id`.
int group_size(const GroupSpec& groups, std::uint64_t seed, int id) {
  double threshold = draw(seed, id, 0, Purpose::group_size).uniform(0) *
                     std::accumulate(groups.sizes.begin(), groups.sizes.end(), 0.0);
  int size = 1;
  while (size < static_cast<int>(groups.sizes.size()) && (threshold -= groups.sizes[size - 1]) > 0) ++size;
  return size;
}

class PopulationSampler {
 public:
  PopulationSampler(const ScenarioSpec& scenario, const World& world, int threads, Communicator& comm)
      : scenario_(scenario), world_(world), threads_(threads), comm_(comm), seed_(scenario.seed) {}

  Population draw_all() {
    ExitChooser chooser(scenario_, world_);
    population_.warnings = scenario_.warnings;
    std::ranges::move(review_keys(scenario_, world_).warnings, std::back_inserter(population_.warnings));
    population_.warnings.insert(population_.warnings.end(), world_.warnings.begin(), world_.warnings.end());
    population_.notes = world_.notes;
    warn_if_flood_misses_run(scenario_, world_, population_.warnings);
    assign_ids();
    for (int index = 0; index < populations(); ++index) {
      if (scenario_.populations[index].has_starts()) {
        draw_listed(index);
      } else {
        draw_counted(index);
      }
    }
    spread_coincident_starts(scenario_, world_, chooser, fixed_ids_, comm_, population_);
    const Partition partition = place_people(scenario_, world_, fixed_ids_, threads_, comm_, population_);
    if (scenario_.model.on_lattice()) assign_cells(scenario_, world_, on_map_, comm_, population_);
    assign_cohorts(scenario_, world_, chooser, on_map_, partition, threads_, comm_, population_);
    assign_cars(scenario_, world_, threads_, comm_, population_);
    return std::move(population_);
  }

 private:
  [[nodiscard]] int populations() const { return static_cast<int>(scenario_.populations.size()); }

  /// Assigns the ranges of ids, and makes every check that needs no random draws.
  void assign_ids() {
    std::int64_t total = 0;
    population_.population_starts = {0};
    for (int index = 0; index < populations(); ++index) {
      const PopulationSpec& spec = scenario_.populations[index];
      if (!spec.has_starts()) check_capacity(spec, world_.spawn_areas[index], world_);
      total += spec.count.value_or(std::ssize(world_.spawn_areas[index].starts));
      if (static_cast<double>(total) > most_people)
        spec.origin.fail("that makes {} people, and {:.0f} is the most. Lower 'count'.", total, most_people);
      if (index == most_populations)
        spec.origin.fail("{} populations are the most. Merge some.", most_populations);
      population_.population_starts.push_back(static_cast<int>(total));
    }
    population_.divide(comm_.size());
    for (int index = 0; index < populations(); ++index) keep_groups_whole(index);
    population_.keep_range_of(comm_.rank());
    on_map_.assign(population_.people.size(), 1);
  }

  /// Moves each border between ranks forwards to the start of a group.
  void keep_groups_whole(int population) {
    const std::optional<GroupSpec>& groups = scenario_.populations[population].groups;
    const int end = population_.population_starts[population + 1];
    int leader = population_.population_starts[population];
    for (int& border : population_.rank_starts) {
      if (!groups || border <= population_.population_starts[population] || border >= end) continue;
      while (leader < border) leader += group_size(*groups, seed_, leader);
      border = std::min(leader, end);
    }
  }

  void set_times(Person& person, double arrival, double delay) const {
    person.arrival = step_at(arrival, scenario_.time.step);
    person.start = std::max(person.arrival, step_at(delay, scenario_.time.step));
  }

  /// A group shares its leader's draws of speed and times.
  void draw_person(int population, int id, int leader, int size) {
    const PopulationSpec& spec = scenario_.populations[population];
    Person& person = population_[id];
    person.population = static_cast<std::int16_t>(population);
    person.radius = spec.radius.draw(seed_, id, Purpose::radius);
    person.speed = spec.speed.draw(seed_, leader, Purpose::speed);
    if (spec.groups && !spec.groups->speeds.empty())
      person.speed = static_cast<float>(spec.groups->speeds[size - 1]);
    const double arrival = spec.arrival.draw(seed_, leader, Purpose::arrival);
    const double delay = spec.delay.draw(seed_, leader, Purpose::delay);
    set_times(person, arrival,
              spec.groups
                  ? std::max(arrival, delay) + spec.groups->linger.draw(seed_, leader, Purpose::linger)
                  : delay);
  }

  void draw_counted(int population) {
    const PopulationSpec& spec = scenario_.populations[population];
    const int first = population_.ids_in(population).first;
    const int end = population_.ids_in(population).second;
    if (!spec.groups) {
      parallel_for(end - first, threads_, [&](std::size_t k) {
        const int id = first + static_cast<int>(k);
        draw_person(population, id, id, 1);
      });
      return;
    }
    for (int leader = first, size = 0; leader < end; leader += size) {
      size = std::min(group_size(*spec.groups, seed_, leader), end - leader);
      for (int id = leader; id < leader + size; ++id) {
        draw_person(population, id, leader, size);
        if (size > 1) population_[id].group = leader;
      }
    }
  }

  [[nodiscard]] bool on_ground(Point point) const {
    return world_.extent.holds(point) && world_.grid.clearance(point, false) >= on_wall &&
           world_.grid.nearest_visible_node(point) >= 0;
  }

  void apply_listed_start(int population, int id) {
    const PopulationSpec& spec = scenario_.populations[population];
    Person& person = population_[id];
    draw_person(population, id, id, 1);
    const ListedStart& start = population_.given_start(world_, id);
    person.speed = start.speed.value_or(person.speed);
    person.radius = start.radius.value_or(person.radius);
    double arrival = start.arrival.value_or(spec.arrival.draw(seed_, id, Purpose::arrival));
    const double delay = start.delay.value_or(spec.delay.draw(seed_, id, Purpose::delay));
    std::optional<Point> position = start.at;
    const bool stays = world_.extent.holds(start.at) && on_ground(snapped(start.at));
    if (!stays) {
      const bool touches = world_.extent.grown(on_wall).holds(start.at) &&
                           world_.grid.clearance(start.at, false) < 2 * on_wall;
      // The slack reaches from the ground's edge to a node with room for the body.
      const double slack = person.radius + 1.5 * world_.grid.cell_size();
      position = spec.snap > 0 || touches ? nearest_ground(world_, start.at, person.radius, spec.snap + slack)
                                          : std::nullopt;
      if (position && !touches)
        arrival = std::max(arrival, delay) + length(*position - start.at) / person.speed;
    }
    set_times(person, arrival, delay);
    person.x = position ? to_fixed(position->x) : 0;
    person.y = position ? to_fixed(position->y) : 0;
    person.moved = stays ? 0 : 1;
    on_map_[id - population_.first_id] = position ? 1 : 0;
  }

  void warn_of_radii_on_lattice(int population) {
    const auto has_radius = [](const ListedStart& start) { return start.radius.has_value(); };
    if (scenario_.model.on_lattice() &&
        std::ranges::any_of(world_.spawn_areas[population].starts, has_radius))
      population_.warnings.push_back(
          fmt::format("the column 'radius' of population '{}' does not size bodies under the {} model, in "
                      "which they are cells.",
                      scenario_.populations[population].name, scenario_.model.name));
  }

  void draw_listed(int population) {
    warn_of_radii_on_lattice(population);
    const std::pair<int, int> ids = population_.ids_in(population);
    parallel_for(ids.second - ids.first, threads_,
                 [&](std::size_t k) { apply_listed_start(population, ids.first + static_cast<int>(k)); });
    for (int id = ids.first; id < ids.second; ++id) {
      if (on_map_[id - population_.first_id] != 0 && population_[id].arrival == 0) fixed_ids_.push_back(id);
    }
  }

  const ScenarioSpec& scenario_;
  const World& world_;
  int threads_;
  Communicator& comm_;
  std::uint64_t seed_;
  Population population_;
  std::vector<char> on_map_;
  std::vector<int> fixed_ids_;  ///< The people who stand on a listed start at time 0.
};

}  // namespace

int step_at(double seconds, double step) {
  // The allowance absorbs the rounding of a time that is a whole number of steps, drawn as a float.
  const double steps = seconds / step;
  return static_cast<int>(std::min(std::ceil(steps - std::min(steps * 2e-7, 0.4)), 2e9));
}

Population sample_population(const ScenarioSpec& scenario, const World& world, int threads,
                             Communicator& comm) {
  return PopulationSampler(scenario, world, threads, comm).draw_all();
}

void Population::divide(int ranks) {
  rank_starts.resize(ranks + 1);
  for (int rank = 0; rank <= ranks; ++rank)
    rank_starts[rank] = static_cast<int>(std::int64_t{total()} * rank / ranks);
}

void Population::keep_range_of(int rank) {
  first_id = rank_starts[rank];
  people.resize(rank_starts[rank + 1] - first_id);
}

}  // namespace throng
