#include "population/cells.hpp"

#include "core/random.hpp"

namespace throng {
namespace {

struct CellStart {
  int x, y, population_index, on_map, present_at_start;
};

class CellAssigner {
 public:
  CellAssigner(const ScenarioSpec& scenario, const World& world)
      : scenario_(scenario), world_(world), grid_(world.grid), taken_(grid_.node_count()) {
    for (std::size_t population_index = 0; population_index < world.spawn_areas.size(); ++population_index)
      bodies_.push_back(body_of(scenario, population_index));
  }

  /// If the person's own node is taken, one with a listed start takes the nearest free node, and any other
  /// draws a new node.
  void assign(int id, CellStart& start) {
    constexpr int most_tries = 20'000;
    const PopulationSpec& people = scenario_.populations[start.population_index];
    const SpawnNodes& spawn_nodes = world_.spawn_areas[start.population_index].nodes;
    const int anchor = grid_.nearest_visible_node({to_metres(start.x), to_metres(start.y)});
    const auto [first_i, first_j] =
        anchor > 0 ? grid_.coordinates(anchor) : std::pair(start.x / grid_.cell, start.y / grid_.cell);
    if (try_occupy(start, first_i, first_j)) return;
    for (int attempt = 0; attempt < most_tries && !people.has_starts(); ++attempt) {
      const auto [i, j] = grid_.coordinates(spawn_nodes.node(static_cast<std::int64_t>(
          draw(scenario_.seed, id, attempt, Purpose::cell).below(spawn_nodes.count()))));
      if (try_occupy(start, i, j)) return;
    }
    for (int ring = 1; ring < 50 && people.has_starts(); ++ring) {
      for (int j = -ring; j <= ring; ++j) {
        for (int i = -ring; i <= ring; i += std::abs(j) == ring ? 1 : 2 * ring) {
          if (grid_.sees_far(grid_.point(first_i, first_j), grid_.point(first_i + i, first_j + j)) &&
              try_occupy(start, first_i + i, first_j + j))
            return;
        }
      }
    }
    people.origin.fail(
        "there are no free cells for person {} of population '{}'. Lower 'count', enlarge the area, or lower "
        "map.cell.",
        id, people.name);
  }

  /// Returns a bounding radius round the anchor: two such discs touch if their bodies could share a cell.
  [[nodiscard]] float radius(int population_index) const {
    double farthest = 0;
    for (const auto& [east, south] : bodies_[population_index])
      farthest = std::max(farthest, std::hypot(east, south));
    return static_cast<float>((farthest + 0.45) * grid_.cell_size());
  }

 private:
  bool try_occupy(CellStart& start, int i, int j) {
    const BodyCells& body = bodies_[start.population_index];
    const auto is_taken = [&](std::pair<int, int> cell) {
      return static_cast<bool>(taken_[grid_.node(i + cell.first, j - cell.second)]);
    };
    if (!body_fits(grid_, body, i, j) || (start.present_at_start != 0 && std::ranges::any_of(body, is_taken)))
      return false;
    for (const auto& [east, south] : body)
      taken_[grid_.node(i + east, j - south)] = start.present_at_start != 0 || is_taken({east, south});
    start.x = i * grid_.cell + grid_.cell / 2;
    start.y = j * grid_.cell + grid_.cell / 2;
    return true;
  }

  const ScenarioSpec& scenario_;
  const World& world_;
  const Grid& grid_;
  std::vector<BodyCells> bodies_;
  std::vector<bool> taken_;
};

}  // namespace

bool body_fits(const Grid& grid, const BodyCells& body, int i, int j) {
  for (const auto& [east, south] : body) {
    const int word = grid.terrain[grid.node(i + east, j - south)];
    if (word == 0) return false;
    for (const auto& [other_east, other_south] : body) {
      const bool wall_between = other_south == south
                                    ? other_east == east + 1 && (word & 1) == 0
                                    : other_east == east && other_south == south - 1 && (word & 4) == 0;
      if (wall_between) return false;
    }
  }
  return true;
}

void assign_cells(const ScenarioSpec& scenario, const World& world, const std::vector<char>& on_map,
                  Communicator& comm, Population& population) {
  std::vector<CellStart> starts;
  for (const Person& person : population.people)
    starts.push_back({.x = person.x,
                      .y = person.y,
                      .population_index = person.population,
                      .on_map = on_map[starts.size()],
                      .present_at_start = int{person.arrival == 0}});
  starts = comm.all_gather(starts);
  CellAssigner assigner(scenario, world);
  for (int id = 0; id < population.end_id(); ++id) {
    if (starts[id].on_map != 0) assigner.assign(id, starts[id]);
    if (id < population.first_id) continue;
    population[id].x = starts[id].x;
    population[id].y = starts[id].y;
    population[id].radius = assigner.radius(starts[id].population_index);
  }
}

}  // namespace throng
