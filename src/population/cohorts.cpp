#include "population/cohorts.hpp"

#include <map>

#include "population/in_map_order.hpp"

namespace throng {
namespace {

constexpr int off_map = -1;

/// The connected component that a person starts in, and the packed direction to the nearest node in sight.
struct StartLocation {
  int component, heading;
};

/// The number of people who have one problem, and the first of them.
struct Problem {
  std::int64_t count = 0;
  int id = 0;
  Point at;
};

class CohortAssigner {
 public:
  CohortAssigner(const ScenarioSpec& scenario, const World& world, ExitChooser& chooser,
                 const std::vector<char>& on_map, Communicator& comm, Population& population)
      : scenario_(scenario),
        world_(world),
        chooser_(chooser),
        on_map_(on_map),
        comm_(comm),
        population_(population) {}

  void locate_starts(const Partition& partition, int threads) {
    std::vector<FixedPosition> positions;
    for (const Person& person : population_.people) positions.push_back({person.x, person.y});
    locations_ = comm_.query(
        positions, [&](FixedPosition position) { return partition.owner(position); },
        [&](const std::vector<FixedPosition>& asked) {
          std::vector<StartLocation> found(asked.size());
          in_map_order(
              asked.size(), threads, [&](std::size_t k) { return asked[k]; },
              [&](std::size_t k) {
                found[k] = location_of({to_metres(asked[k].x), to_metres(asked[k].y)});
              });
          return found;
        });
    parallel_for(positions.size(), threads, [&](std::size_t k) {
      const int id = population_.first_id + static_cast<int>(k);
      if (on_map_[k] == 0) locations_[k].component = off_map;
      population_[id].heading = locations_[k].heading;
      if (population_[id].arrival == 0)
        population_[id].inside = chooser_.exit_containing(rule_of(id).destination, start_of(id));
    });
  }

  /// Numbers the cohorts of all ranks in ascending order, so that the numbers do not depend on the ranks.
  void number_cohorts() {
    std::map<Cohort, int> numbers;
    std::vector<Cohort> own;
    for (int id = population_.first_id; id < population_.end_id(); ++id) {
      const auto [entry, is_new] = numbers.try_emplace(cohort_of(id), static_cast<int>(own.size()));
      if (is_new) own.push_back(entry->first);
      population_[id].cohort = entry->second;
    }
    std::vector<Cohort>& all = population_.cohorts = comm_.all_gather(own);
    std::ranges::sort(all);
    all.erase(std::ranges::unique(all).begin(), all.end());
    std::vector<int> renumbered(own.size());
    for (const auto& [cohort, number] : numbers)
      renumbered[number] = static_cast<int>(std::ranges::lower_bound(all, cohort) - all.begin());
    for (Person& person : population_.people) person.cohort = renumbered[person.cohort];
    for (const Cohort& cohort : all)
      reaches_.push_back(static_cast<char>(chooser_.can_reach(cohort.destination, cohort.component)));
  }

  void report_problems(int population_index) {
    std::vector<Problem> own(3);
    for (auto [id, end] = population_.ids_in(population_index); id < end; ++id) {
      const int component = population_.cohorts[population_[id].cohort].component;
      if (population_[id].inside >= 0 || reaches_[population_[id].cohort] != 0) continue;
      Problem& problem = own[component == off_map ? 0 : world_.reaches_exit[component] == 0 ? 1 : 2];
      if (problem.count++ == 0) problem = {1, id, start_of(id)};
    }
    std::vector<Problem> problems = comm_.all_gather(own);
    for (std::size_t k = own.size(); k < problems.size(); ++k) {
      Problem& first = problems[k % own.size()];
      first = first.count == 0 ? problems[k] : Problem{first.count + problems[k].count, first.id, first.at};
    }
    const PopulationSpec& spec = scenario_.populations[population_index];
    if (problems[0].count > 0 && problems[0].count == population_.population_starts[population_index + 1] -
                                                          population_.population_starts[population_index]) {
      spec.origin.fail(
          "everyone in population '{}' starts off the walkable area, the first at {}. The map spans {} to "
          "{}. "
          "Check the coordinates, or set 'snap'.",
          spec.name, world_.describe(problems[0].at), world_.describe(world_.extent.low),
          world_.describe(world_.extent.high));
    }
    warn(spec, problems[0],
         "start off the walkable area and count as trapped; a larger 'snap' lets them join it");
    warn(spec, problems[1], "start where no exit can be reached and count as trapped");
    warn(spec, problems[2], "cannot reach the exit that they were given and take the nearest");
  }

 private:
  [[nodiscard]] StartLocation location_of(Point at) const {
    const int node = world_.grid.nearest_visible_node(at);
    if (node < 0) return {off_map, 0};
    const Point to_node = world_.grid.point(node) - at;
    return {world_.grid.component(node),
            pack_direction(unit(Vec2<float>{static_cast<float>(to_node.x), static_cast<float>(to_node.y)}))};
  }

  [[nodiscard]] Point start_of(int id) const {
    if (on_map_[id - population_.first_id] == 0) return population_.given_start(world_, id).at;
    return {to_metres(population_[id].x), to_metres(population_[id].y)};
  }

  [[nodiscard]] const ExitChooser::Rule& rule_of(int id) const {
    const int population_index = population_[id].population;
    return chooser_.rule(population_index, world_.spawn_areas[population_index].starts.empty()
                                               ? -1
                                               : population_.given_start(world_, id).exit);
  }

  Cohort cohort_of(int id) {
    Person& person = population_[id];
    const int component = locations_[id - population_.first_id].component;
    // A member who starts in another component than the leader cannot follow, and leaves the group.
    if (person.group >= 0 && locations_[person.group - population_.first_id].component != component)
      person.group = -1;
    return {chooser_.choose(rule_of(id), component, person.group < 0 ? id : person.group), component};
  }

  void warn(const PopulationSpec& spec, const Problem& problem, const char* what) {
    if (problem.count == 0) return;
    population_.warnings.push_back(fmt::format("{} of population '{}' {}. The first is id {}, at {}.",
                                               problem.count, spec.name, what, problem.id,
                                               world_.describe(problem.at)));
  }

  const ScenarioSpec& scenario_;
  const World& world_;
  ExitChooser& chooser_;
  const std::vector<char>& on_map_;
  Communicator& comm_;
  Population& population_;
  std::vector<StartLocation> locations_;
  std::vector<char> reaches_;  ///< Whether each cohort can reach its destination.
};

}  // namespace

void assign_cohorts(const ScenarioSpec& scenario, const World& world, ExitChooser& chooser,
                    const std::vector<char>& on_map, const Partition& partition, int threads,
                    Communicator& comm, Population& population) {
  CohortAssigner assigner(scenario, world, chooser, on_map, comm, population);
  assigner.locate_starts(partition, threads);
  assigner.number_cohorts();
  for (int population_index = 0; population_index < std::ssize(scenario.populations); ++population_index)
    assigner.report_problems(population_index);
}

}  // namespace throng
