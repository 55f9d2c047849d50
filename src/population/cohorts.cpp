#include "population/cohorts.hpp"

#include <map>

#include "population/in_map_order.hpp"

namespace throng {
namespace {

constexpr int off_map = -1;

struct Footing {
  int component, heading;
};

/// How many people share a trouble, and the first of them.
struct Trouble {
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

  void find_footings(const Partition& partition, int threads) {
    std::vector<FixedPosition> spots;
    for (const Person& person : population_.people) spots.push_back({person.x, person.y});
    footings_ = comm_.query(
        spots, [&](FixedPosition spot) { return partition.owner(spot); },
        [&](const std::vector<FixedPosition>& asked) {
          std::vector<Footing> found(asked.size());
          in_map_order(
              asked.size(), threads, [&](std::size_t k) { return asked[k]; },
              [&](std::size_t k) {
                found[k] = footing_at({to_metres(asked[k].x), to_metres(asked[k].y)});
              });
          return found;
        });
    parallel_for(spots.size(), threads, [&](std::size_t k) {
      const int id = population_.first_id + static_cast<int>(k);
      if (on_map_[k] == 0) footings_[k].component = off_map;
      population_[id].heading = footings_[k].heading;
      if (population_[id].arrival == 0)
        population_[id].inside = chooser_.exit_holding(rule_of(id).destination, start_of(id));
    });
  }

  /// In ascending order over all ranks.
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

  void report_troubles(int population_index) {
    std::vector<Trouble> own(3);
    for (auto [id, end] = population_.ids_in(population_index); id < end; ++id) {
      const int component = population_.cohorts[population_[id].cohort].component;
      if (population_[id].inside >= 0 || reaches_[population_[id].cohort] != 0) continue;
      Trouble& trouble = own[component == off_map ? 0 : world_.leads_out[component] == 0 ? 1 : 2];
      if (trouble.count++ == 0) trouble = {1, id, start_of(id)};
    }
    std::vector<Trouble> troubles = comm_.all_gather(own);
    for (std::size_t k = own.size(); k < troubles.size(); ++k) {
      Trouble& first = troubles[k % own.size()];
      first = first.count == 0 ? troubles[k] : Trouble{first.count + troubles[k].count, first.id, first.at};
    }
    const PopulationSpec& spec = scenario_.populations[population_index];
    if (troubles[0].count > 0 && troubles[0].count == population_.population_starts[population_index + 1] -
                                                          population_.population_starts[population_index]) {
      spec.origin.fail(
          "everyone in population '{}' starts off the walkable area, the first at {}. The map spans {} to "
          "{}. "
          "Check the coordinates, or set 'snap'.",
          spec.name, world_.describe(troubles[0].at), world_.describe(world_.extent.low),
          world_.describe(world_.extent.high));
    }
    warn(spec, troubles[0],
         "start off the walkable area and count as trapped; a larger 'snap' lets them join it");
    warn(spec, troubles[1], "start where no exit can be reached and count as trapped");
    warn(spec, troubles[2], "cannot reach the exit that they were given and take the nearest");
  }

 private:
  [[nodiscard]] Footing footing_at(Point at) const {
    const int node = world_.grid.anchor(at);
    if (node < 0) return {off_map, 0};
    const Point way = world_.grid.point(node) - at;
    return {world_.grid.component(node),
            pack_direction(unit(Vec2<float>{static_cast<float>(way.x), static_cast<float>(way.y)}))};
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
    const int component = footings_[id - population_.first_id].component;
    // Nobody can follow a leader across a wall.
    if (person.group >= 0 && footings_[person.group - population_.first_id].component != component)
      person.group = -1;
    return {chooser_.choose(rule_of(id), component, person.group < 0 ? id : person.group), component};
  }

  void warn(const PopulationSpec& spec, const Trouble& trouble, const char* what) {
    if (trouble.count == 0) return;
    population_.warnings.push_back(fmt::format("{} of population '{}' {}. The first is id {}, at {}.",
                                               trouble.count, spec.name, what, trouble.id,
                                               world_.describe(trouble.at)));
  }

  const ScenarioSpec& scenario_;
  const World& world_;
  ExitChooser& chooser_;
  const std::vector<char>& on_map_;
  Communicator& comm_;
  Population& population_;
  std::vector<Footing> footings_;
  std::vector<char> reaches_;  ///< Per cohort: whether its destination can be reached.
};

}  // namespace

void assign_cohorts(const ScenarioSpec& scenario, const World& world, ExitChooser& chooser,
                    const std::vector<char>& on_map, const Partition& partition, int threads,
                    Communicator& comm, Population& population) {
  CohortAssigner assigner(scenario, world, chooser, on_map, comm, population);
  assigner.find_footings(partition, threads);
  assigner.number_cohorts();
  for (int population_index = 0; population_index < std::ssize(scenario.populations); ++population_index)
    assigner.report_troubles(population_index);
}

}  // namespace throng
