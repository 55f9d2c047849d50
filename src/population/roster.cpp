#include "population/roster.hpp"

#include <numeric>

#include "core/random.hpp"
#include "population/choice.hpp"
#include "population/placement.hpp"
#include "world/parallel_for.hpp"

namespace throng {
namespace {

/// Ids and sort keys are 31 bits, and four words an agent are indexed by one int.
constexpr std::int64_t most_people = 500'000'000;
/// A start nearer to a wall than this is taken to be on it, m.
constexpr double on_wall = 0.005;
constexpr int off_map = -1;

/// How many people the group has that starts at `id`.
int group_size(const GroupSpec& groups, std::uint64_t seed, int id) {
  double ticket = draw(seed, id, 0, Purpose::group_size).uniform(0) *
                  std::accumulate(groups.sizes.begin(), groups.sizes.end(), 0.0);
  int size = 1;
  while (size < static_cast<int>(groups.sizes.size()) && (ticket -= groups.sizes[size - 1]) > 0) ++size;
  return size;
}

class RosterDrawer {
 public:
  RosterDrawer(const ScenarioSpec& scenario, const World& world, int threads)
      : scenario_(scenario),
        world_(world),
        threads_(threads),
        seed_(scenario.seed),
        chooser_(scenario, world) {}

  Roster draw_all() {
    plan();
    for (int index = 0; index < populations(); ++index) {
      if (scenario_.populations[index].positions.given()) {
        settle_given(index);
      } else {
        draw_counted(index);
      }
    }
    place(quotas_, settled_, world_, seed_, threads_, roster_.people);
    quotas_.clear();
    parallel_for(roster_.people.size(), threads_,
                 [&](std::size_t id) { find_footing(static_cast<int>(id)); });
    for (int index = 0; index < populations(); ++index) assign_cohorts(index);
    return std::move(roster_);
  }

 private:
  [[nodiscard]] int populations() const { return static_cast<int>(scenario_.populations.size()); }

  /// Everything that can be refused without drawing anyone.
  void plan() {
    std::int64_t total = 0;
    for (int index = 0; index < populations(); ++index) {
      const PopulationSpec& spec = scenario_.populations[index];
      const Home& home = world_.homes[index];
      rules_.push_back({chooser_.rule(spec.exit, spec.origin)});
      for (const auto& [name, origin] : home.exit_names) rules_.back().push_back(chooser_.rule(name, origin));
      first_ids_.push_back(static_cast<int>(total));
      if (spec.count) {
        quotas_.push_back(find_ground(spec, home, world_));
        quotas_.back().first_id = first_ids_.back();
      }
      total += spec.count.value_or(std::ssize(home.starts));
      if (total > most_people)
        spec.origin.fail("that makes {} people, and {} is the most. Lower 'count'.", total, most_people);
    }
    first_ids_.push_back(static_cast<int>(total));
    roster_.people.resize(total);
    components_.resize(total);
  }

  void set_times(Person& person, double arrival, double delay) const {
    person.arrival = step_at(arrival, scenario_.time.step);
    person.start = std::max(person.arrival, step_at(delay, scenario_.time.step));
  }

  /// A group shares its first member's draws of time.
  void draw_person(int population, int id, int leader, int size) {
    const PopulationSpec& spec = scenario_.populations[population];
    Person& person = roster_.people[id];
    person.population = population;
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
    const int first = first_ids_[population];
    const int end = first_ids_[population + 1];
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
        if (size > 1) roster_.people[id].group = roster_.groups;
      }
      roster_.groups += static_cast<int>(size > 1);
    }
  }

  [[nodiscard]] bool on_ground(Point point) const {
    return world_.extent.holds(point) && world_.grid.clearance(point, false) >= on_wall &&
           world_.grid.anchor(point) >= 0;
  }

  /// Returns whether the person stands on the given spot itself.
  bool settle(int population, int id) {
    const PopulationSpec& spec = scenario_.populations[population];
    const Start& start = world_.homes[population].starts[id - first_ids_[population]];
    Person& person = roster_.people[id];
    draw_person(population, id, id, 1);
    person.speed = start.speed.value_or(person.speed);
    double arrival = start.arrival.value_or(spec.arrival.draw(seed_, id, Purpose::arrival));
    const double delay = start.delay.value_or(spec.delay.draw(seed_, id, Purpose::delay));
    std::optional<Point> spot = start.at;
    const bool stays = world_.extent.holds(start.at) && on_ground(snapped(start.at));
    if (!stays) {
      const bool touches = world_.extent.grown(on_wall).holds(start.at) &&
                           world_.grid.clearance(start.at, false) < 2 * on_wall;
      const double slack =
          person.radius + 1.5 * world_.grid.cell_size();  // from the edge to a node with room
      spot = spec.snap > 0 || touches ? nearest_ground(world_, start.at, person.radius, spec.snap + slack)
                                      : std::nullopt;
      if (spot && !touches) arrival = std::max(arrival, delay) + length(*spot - start.at) / person.speed;
    }
    set_times(person, arrival, delay);
    person.x = spot ? to_fixed(spot->x) : 0;
    person.y = spot ? to_fixed(spot->y) : 0;
    components_[id] = spot ? 0 : off_map;
    return stays;
  }

  void settle_given(int population) {
    const int first = first_ids_[population];
    const std::vector<Start>& starts = world_.homes[population].starts;
    std::vector<char> stays(starts.size());
    parallel_for(starts.size(), threads_, [&](std::size_t k) {
      stays[k] = static_cast<char>(settle(population, first + static_cast<int>(k)));
    });
    for (int id = first; id < first_ids_[population + 1]; ++id) {
      if (stays[id - first] == 0) roster_.given_starts.emplace_back(id, starts[id - first].at);
      if (components_[id] != off_map && roster_.people[id].arrival == 0) settled_.push_back(id);
    }
  }

  [[nodiscard]] Point start_of(int id) const {
    const Person& person = roster_.people[id];
    if (components_[id] != off_map) return {to_metres(person.x), to_metres(person.y)};
    return world_.homes[person.population].starts[id - first_ids_[person.population]].at;
  }

  [[nodiscard]] const ExitChooser::Rule& rule_of(int id) const {
    const int population = roster_.people[id].population;
    const std::vector<Start>& starts = world_.homes[population].starts;
    return rules_[population][starts.empty() ? 0 : starts[id - first_ids_[population]].exit + 1];
  }

  void find_footing(int id) {
    Person& person = roster_.people[id];
    const Point at = start_of(id);
    if (person.arrival == 0) person.inside = chooser_.exit_holding(rule_of(id).destination, at);
    const int node = components_[id] == off_map ? -1 : world_.grid.anchor(at);
    if (node < 0) {
      components_[id] = off_map;
      return;
    }
    components_[id] = world_.grid.component(node);
    const Point way = world_.grid.point(node) - at;
    if (length(way) > 0)
      person.heading =
          pack_direction(unit(Vec2<float>{static_cast<float>(way.x), static_cast<float>(way.y)}));
  }

  void assign_cohorts(int population) {
    std::vector<int> off_ground;
    std::vector<int> cut_off;
    std::vector<int> redirected;
    for (int id = first_ids_[population], leader = id; id < first_ids_[population + 1]; ++id) {
      Person& person = roster_.people[id];
      if (person.group < 0 || person.group != roster_.people[leader].group) leader = id;
      const Cohort cohort{chooser_.choose(rule_of(id), components_[id], leader), components_[id]};
      const auto [entry, is_new] =
          cohort_numbers_.try_emplace(cohort, static_cast<int>(roster_.cohorts.size()));
      if (is_new) {
        roster_.cohorts.push_back(cohort);
        reaches_.push_back(static_cast<char>(chooser_.can_reach(cohort.destination, cohort.component)));
      }
      person.cohort = entry->second;
      if (person.inside >= 0 || reaches_[person.cohort] != 0) continue;
      (cohort.component == off_map               ? off_ground
       : world_.leads_out[cohort.component] == 0 ? cut_off
                                                 : redirected)
          .push_back(id);
    }
    const PopulationSpec& spec = scenario_.populations[population];
    if (!off_ground.empty() &&
        std::ssize(off_ground) == first_ids_[population + 1] - first_ids_[population]) {
      spec.origin.fail(
          "everyone in population '{}' starts off the walkable area, the first at {}. The map spans {} to "
          "{}. "
          "Check the coordinates, or set 'snap'.",
          spec.name, world_.describe(start_of(off_ground[0])), world_.describe(world_.extent.low),
          world_.describe(world_.extent.high));
    }
    warn(spec, off_ground,
         "start off the walkable area and count as trapped; a larger 'snap' lets them join it");
    warn(spec, cut_off, "start where no exit can be reached and count as trapped");
    warn(spec, redirected, "cannot reach the exit that they were given and take the nearest");
  }

  void warn(const PopulationSpec& spec, const std::vector<int>& ids, const char* what) {
    if (ids.empty()) return;
    roster_.warnings.push_back(fmt::format("{} of population '{}' {}. The first is id {}, at {}.", ids.size(),
                                           spec.name, what, ids[0], world_.describe(start_of(ids[0]))));
  }

  const ScenarioSpec& scenario_;
  const World& world_;
  int threads_;
  std::uint64_t seed_;
  ExitChooser chooser_;
  Roster roster_;
  std::vector<std::vector<ExitChooser::Rule>>
      rules_;  ///< Per population: its own, then those named in its table.
  std::vector<int> first_ids_, components_, settled_;
  std::vector<Quota> quotas_;
  std::map<Cohort, int> cohort_numbers_;
  std::vector<char> reaches_;  ///< Per cohort: whether its destination can be reached.
};

}  // namespace

int step_at(double seconds, double step) {
  // The allowance absorbs the rounding of a time that is a whole number of steps, drawn as a float.
  const double steps = seconds / step;
  return static_cast<int>(std::min(std::ceil(steps - std::min(steps * 2e-7, 0.4)), 2e9));
}

Roster draw_roster(const ScenarioSpec& scenario, const World& world, int threads) {
  return RosterDrawer(scenario, world, threads).draw_all();
}

}  // namespace throng
