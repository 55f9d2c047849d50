// A front grows from every shared point at once, by Dijkstra's algorithm over the grid, and people are placed
// on the ground that it passes. Each node is visited once, however many points there are. Every rank does the
// whole work, so the result does not depend on their number.
#include "population/spreading.hpp"

#include <numeric>
#include <queue>
#include <unordered_map>

#include "population/occupancy.hpp"
#include "scenario/spec/lattice.hpp"

namespace throng {
namespace {

/// Starts in one square of this side are on one point, m.
constexpr double same_point = 0.01;
/// The distances between centres that are tried in turn, in body diameters. The first gives about three
/// people per m2.
constexpr std::array<double, 3> spread_spacings = {1.4, 1.18, 1.002};
/// The distance between the positions that are tried, m.
constexpr double trial_pitch = 0.07;

struct SharedStart {
  Point at;
  std::vector<Disc> people;  ///< All but the first, who stays on the point.
  std::size_t spacing = 0;   ///< An index into `spread_spacings`.
};

/// Returns the nodes that nobody is spread onto or across: those in or at an exit, and those of portals.
std::vector<bool> barrier_nodes(const World& world) {
  std::vector<bool> barrier(world.grid.node_count());
  for (const Seed& seed : world.seeds) {
    if (seed.distance < 0.75 * world.grid.cell_size()) barrier[seed.node] = true;
  }
  for (const auto& [node, other] : world.portal_nodes) barrier[node] = true;
  return barrier;
}

double largest_radius(const std::vector<SharedStart>& points, const std::vector<Disc>& standing) {
  float radius = std::ranges::max(standing, {}, &Disc::radius).radius;
  for (const SharedStart& point : points)
    radius = std::max(radius, std::ranges::max(point.people, {}, &Disc::radius).radius);
  return radius;
}

/// Returns, for each population, the radius that leaves its bodies enough cells of a lattice, or nothing off
/// a lattice. With too few, each would search ever farther for a free one.
std::vector<float> radii_on_lattice(const ScenarioSpec& scenario, const World& world) {
  std::vector<float> radii;
  for (std::size_t k = 0; k < scenario.populations.size() && scenario.model.on_lattice(); ++k) {
    const auto cells = static_cast<double>(body_of(scenario, k).size());
    radii.push_back(
        static_cast<float>((cells > 1 ? 0.55 : 0.46) * std::sqrt(cells) * world.grid.cell_size()));
  }
  return radii;
}

/// One attempt to place everyone. A point whose front is hemmed in by others hands its remaining people to
/// the cluster of the points whose ground touches, and those who have finished go on for it.
class Spreader {
 public:
  Spreader(const World& world, const std::vector<bool>& barrier, const std::vector<SharedStart>& points,
           const std::vector<Disc>& standing)
      : grid_(world.grid),
        barrier_(barrier),
        points_(points),
        taken_(largest_radius(points, standing) * spread_spacings[0]),
        waiting_(points.size()),
        parents_(points.size()),
        passes_barrier_(points.size()) {
    taken_.add(standing);
    std::iota(parents_.begin(), parents_.end(), 0);
    served_ = parents_;
    for (int point = 0; point < std::ssize(points); ++point) {
      waiting_[point].assign(points[point].people.rbegin(), points[point].people.rend());
      const int node = grid_.nearest_visible_node(points[point].at);
      bool is_enclosed = true;
      grid_.for_links(node, [&](int next, double /*step*/) { is_enclosed = is_enclosed && barrier[next]; });
      passes_barrier_[point] = is_enclosed;
      fronts_.push({0, node, point});
    }
  }

  /// Returns the points whose people did not all find room.
  std::vector<int> run() {
    do {
      while (!fronts_.empty()) advance();
    } while (resume_for_clusters());
    std::vector<int> failed;
    for (int point = 0; point < std::ssize(points_); ++point) {
      if (!waiting_[root_of(point)].empty()) failed.push_back(point);
    }
    return failed;
  }

  [[nodiscard]] const std::vector<Disc>& placed() const { return placed_; }
  [[nodiscard]] std::size_t left_at(int point) { return waiting_[root_of(point)].size(); }

 private:
  struct Front {
    double distance;
    int node, point;
    auto operator<=>(const Front&) const = default;
  };

  int root_of(int point) {
    while (parents_[point] != point) point = parents_[point] = parents_[parents_[point]];
    return point;
  }

  void advance() {
    const Front front = fronts_.top();
    fronts_.pop();
    if (const auto owner = owners_.find(front.node); owner != owners_.end()) {
      parents_[root_of(front.point)] = root_of(owner->second);
      return;
    }
    std::vector<Disc>& people = waiting_[served_[front.point]];
    fill_cell(front, people);
    if (people.empty()) return resting_.push_back(front);
    owners_.emplace(front.node, front.point);
    grid_.for_links(front.node, [&](int next, double step) {
      const auto owner = owners_.find(next);
      const bool is_own = owner != owners_.end() && owner->second == front.point;
      if (!is_own && (!barrier_[next] || passes_barrier_[front.point]))
        fronts_.push({front.distance + step, next, front.point});
    });
  }

  void fill_cell(const Front& front, std::vector<Disc>& people) {
    const Point centre = grid_.point(front.node);
    const int side = static_cast<int>(std::ceil(grid_.cell_size() / trial_pitch));
    const double spacing = spread_spacings[points_[front.point].spacing];
    for (int k = 0; k < side * side && !people.empty(); ++k) {
      const int row = k / side;
      const Point at = snapped(centre + Point{(k % side + 0.5) / side - 0.5, (row + 0.5) / side - 0.5} *
                                            grid_.cell_size());
      const Disc disc{people.back().id, {to_fixed(at.x), to_fixed(at.y)}, people.back().radius};
      const Disc with_margin{disc.id, disc.at, static_cast<float>(disc.radius * (2 * spacing - 1))};
      if (!taken_.has_room(with_margin) || grid_.clearance(at, false) < disc.radius ||
          !grid_.sees(centre, at))
        continue;
      taken_.add({disc});
      placed_.push_back(disc);
      people.pop_back();
    }
  }

  /// Pools the people who are left by cluster, and wakes the resting fronts of those clusters. Returns false
  /// if there are none.
  bool resume_for_clusters() {
    for (int point = 0; point < std::ssize(points_); ++point) {
      served_[point] = root_of(point);
      if (served_[point] == point) continue;
      std::ranges::copy(std::exchange(waiting_[point], {}), std::back_inserter(waiting_[served_[point]]));
    }
    for (const Front& front : std::exchange(resting_, {})) {
      if (waiting_[served_[front.point]].empty()) {
        resting_.push_back(front);
      } else {
        fronts_.push(front);
      }
    }
    return !fronts_.empty();
  }

  const Grid& grid_;
  const std::vector<bool>& barrier_;
  const std::vector<SharedStart>& points_;
  Occupancy taken_;
  std::vector<std::vector<Disc>> waiting_;  ///< The people without a place, by point or by cluster's root.
  std::vector<int> parents_;                ///< A union-find forest of the points whose ground touches.
  std::vector<int> served_;                 ///< For each point, the list in `waiting_` that its front places.
  std::vector<bool> passes_barrier_;        ///< Set for a point deep in an exit that its people do not take.
  std::priority_queue<Front, std::vector<Front>, std::greater<>> fronts_;
  std::vector<Front> resting_;
  std::unordered_map<int, int> owners_;  ///< The point whose front has passed each node.
  std::vector<Disc> placed_;
};

/// Takes from `discs` all who stand on the point of someone with a lower id.
std::vector<SharedStart> take_shared_starts(std::vector<Disc>& discs) {
  const auto square_of = [side = to_fixed(same_point)](const Disc& disc) {
    return std::pair(disc.at.y / side, disc.at.x / side);
  };
  std::ranges::stable_sort(discs, {}, square_of);
  std::vector<SharedStart> points;
  std::vector<Disc> staying;
  for (const Disc& disc : discs) {
    if (staying.empty() || square_of(disc) != square_of(staying.back())) {
      staying.push_back(disc);
      continue;
    }
    if (points.empty() || points.back().at != staying.back().point())
      points.push_back({staying.back().point(), {}});
    points.back().people.push_back(disc);
  }
  discs = std::move(staying);
  return points;
}

int population_of(const Population& population, int id) {
  const std::vector<int>& starts = population.population_starts;
  return static_cast<int>(std::ranges::upper_bound(starts, id) - starts.begin()) - 1;
}

std::vector<Disc> spread(const ScenarioSpec& scenario, const World& world, const Population& population,
                         std::vector<SharedStart> points, const std::vector<Disc>& standing) {
  const std::vector<bool> barrier = barrier_nodes(world);
  for (;;) {
    Spreader spreader(world, barrier, points, standing);
    const std::vector<int> failed = spreader.run();
    if (failed.empty()) return spreader.placed();
    const auto can_tighten = [&](int point) { return points[point].spacing + 1 < spread_spacings.size(); };
    if (std::ranges::none_of(failed, can_tighten)) {
      const SharedStart& point = points[failed[0]];
      scenario.populations[population_of(population, point.people[0].id)].positions.origin.fail(
          "{} people are given on the point {}, and there is no room round it for {} of those who start "
          "there or nearby. Lower 'count' or 'radius', or spread them out in time with 'arrival'.",
          point.people.size() + 1, world.describe(point.at), spreader.left_at(failed[0]));
    }
    for (const int point : failed) points[point].spacing += can_tighten(point) ? 1 : 0;
  }
}

std::string spreading_note(const World& world, const std::vector<SharedStart>& points,
                           const std::vector<Disc>& placed) {
  std::unordered_map<int, Point> given;
  for (const SharedStart& point : points) {
    for (const Disc& disc : point.people) given[disc.id] = point.at;
  }
  double farthest = 0;
  for (const Disc& disc : placed) farthest = std::max(farthest, length(disc.point() - given[disc.id]));
  const auto size_of = [](const SharedStart& point) { return point.people.size() + 1; };
  const SharedStart& largest = *std::ranges::max_element(points, {}, size_of);
  return fmt::format(
      "{} people are given on {} shared point(s), and were spread round them by up to {:.1f} m. The most, "
      "{}, "
      "are at {}.",
      placed.size() + points.size(), points.size(), farthest, size_of(largest), world.describe(largest.at));
}

}  // namespace

void spread_coincident_starts(const ScenarioSpec& scenario, const World& world, const ExitChooser& chooser,
                              const std::vector<int>& fixed_ids, Communicator& comm, Population& population) {
  const auto has_positions = [](const PopulationSpec& people) { return people.positions.given(); };
  if (std::ranges::none_of(scenario.populations, has_positions)) return;
  const std::vector<float> radii = radii_on_lattice(scenario, world);
  std::vector<Disc> listed;
  std::vector<Disc> others;
  for (const int id : fixed_ids) {
    const Person& person = population[id];
    const Disc disc{id, {person.x, person.y}, radii.empty() ? person.radius : radii[person.population]};
    // Those who start in their exit have left at time 0, and need no room.
    const Destination& destination =
        chooser.rule(person.population, population.given_start(world, id).exit).destination;
    if (!has_positions(scenario.populations[person.population])) {
      others.push_back(disc);
    } else if (chooser.exit_containing(destination, disc.point()) < 0) {
      listed.push_back(disc);
    }
  }
  listed = comm.all_gather(listed);
  const std::vector<SharedStart> points = take_shared_starts(listed);
  if (points.empty()) return;
  std::ranges::copy(comm.all_gather(others), std::back_inserter(listed));
  const std::vector<Disc> placed = spread(scenario, world, population, points, listed);
  for (const Disc& disc : placed) {
    if (disc.id >= population.first_id && disc.id < population.end_id())
      std::tie(population[disc.id].x, population[disc.id].y) = std::tie(disc.at.x, disc.at.y);
  }
  population.notes.push_back(spreading_note(world, points, placed));
}

}  // namespace throng
