#include "routing/fields/static_fields.hpp"

#include <fmt/ranges.h>
#include <cassert>

#include <map>

#include "parallel/parallel_for.hpp"
#include "population/cells.hpp"

namespace throng {
namespace {

constexpr double max_field_bytes = 16e9;

/// Returns the nodes inside an exit, or next to one that is a line or a door.
std::vector<int> cells_of(const Exit& exit) {
  std::vector<int> inside;
  std::vector<int> beside;
  for (const Seed& seed : exit.seeds) {
    if (seed.distance < 0) inside.push_back(seed.node);
    if (seed.distance >= 0 && length(unpack_direction<float>(seed.direction)) * 3.5f <= 1.05f)
      beside.push_back(seed.node);
  }
  if (inside.empty() || !exit.shape.lines.empty()) inside.insert(inside.end(), beside.begin(), beside.end());
  return inside.empty() && !exit.seeds.empty()
             ? std::vector{std::ranges::min(exit.seeds, {}, &Seed::distance).node}
             : inside;
}

/// Dijkstra's algorithm with a bucket queue (Dial's algorithm). A move costs 5 along an axis, and 7 or 10
/// diagonally.
void solve_static_field(const Grid& grid, const BodyCells& body, const std::vector<int>& exit_cells,
                        int diagonal, int* words) {
  std::fill_n(words, grid.node_count(), StaticField::none);
  std::array<std::vector<std::pair<int, int>>, 11> ring;
  for (const int cell : exit_cells) {
    const auto [i, j] = grid.coordinates(cell);
    for (const auto& [east, south] : body) {
      if (body_fits(grid, body, i - east, j + south))
        ring[0].emplace_back(grid.node(i - east, j + south), StaticField::at_exit);
    }
  }
  for (int cost = 0, idle = 0; idle < std::ssize(ring); ++cost) {
    auto& bucket = ring[cost % ring.size()];
    idle = bucket.empty() ? idle + 1 : 0;
    for (const auto& [node, word] : bucket) {
      if (words[node] != StaticField::none) continue;
      words[node] = word;
      const auto [i, j] = grid.coordinates(node);
      int links = 255;
      for (const auto& [east, south] : body) links &= grid.terrain[grid.node(i + east, j - south)];
      for (int direction = 0; direction < 8; ++direction) {
        const int next =
            (links >> direction & 1) != 0 ? grid.node(i + step_x(direction), j + step_y(direction)) : 0;
        if (next == 0 || words[next] != StaticField::none ||
            (body.size() > 1 && !body_fits(grid, body, i + step_x(direction), j + step_y(direction))))
          continue;
        ring[(cost + (direction % 2 == 0 ? 5 : diagonal)) % ring.size()].emplace_back(
            next, ((word >> StaticField::bits) + 1) << StaticField::bits | (direction ^ 4));
      }
    }
    bucket.clear();
  }
}

/// Divides the map into square sectors, whose side is a whole number of tiles.
void assign_sectors(const Grid& grid, std::int64_t side, StaticFloorFields& fields) {
  const int tiles = std::max(static_cast<int>(std::lround(static_cast<double>(side) / tile_side)), 1);
  std::map<std::pair<int, int>, int> numbers;
  for (int tile = 0; tile < grid.tile_count(); ++tile) {
    const std::pair sector{grid.directory_indices[tile] % grid.tiles_across / tiles,
                           grid.directory_indices[tile] / grid.tiles_across / tiles};
    fields.regions.push_back(numbers.try_emplace(sector, static_cast<int>(numbers.size())).first->second);
  }
  fields.region_cells.resize(numbers.size());
  for (int node = 0; node < grid.node_count(); ++node)
    fields.region_cells[fields.regions[node / tile_nodes]] += int{grid.walkable(node)};
}

/// Finds each sector's successor, which is where the field leads from the sector's node nearest to the exit.
void chain_sectors(const Grid& grid, const int* words, StaticFloorFields& fields) {
  std::vector<std::pair<int, int>> best(fields.region_cells.size(), {std::numeric_limits<int>::max(), 0});
  for (int node = 0; node < grid.node_count(); ++node) {
    auto& own = best[fields.regions[node / tile_nodes]];
    if (words[node] != StaticField::none) own = std::min(own, {words[node] >> StaticField::bits, node});
  }
  for (const auto& [moves, node] : best) {
    const auto [i, j] = grid.coordinates(node);
    const int direction = words[node] & 7;
    fields.next_sector.push_back(
        node == 0 || moves == 0
            ? -1
            : fields.regions[grid.node(i + step_x(direction), j + step_y(direction)) / tile_nodes]);
  }
}

void assign_exit_regions(const Grid& grid, DistanceMetric metric, StaticFloorFields& fields) {
  fields.regions.resize(grid.node_count());
  fields.region_cells.resize(fields.exit_cells.size() / 2);
  for (int node = 0; node < grid.node_count(); ++node) {
    if (!grid.walkable(node)) continue;
    const auto [i, j] = grid.coordinates(node);
    std::pair<float, int> nearest{HUGE_VALF, 0};
    for (std::size_t k = 0; k < fields.exit_cells.size(); k += 2)
      nearest =
          std::min(nearest, {metric_distance(metric, fields.exit_cells[k] - i, fields.exit_cells[k + 1] - j),
                             static_cast<int>(k / 2)});
    ++fields.region_cells[fields.regions[node] = nearest.second];
  }
}

DistanceMetric metric_of(const ModelSpec& model) { return model.settings.get<FineGridSpec>().distance; }

}  // namespace

std::string StaticFloorFields::key(const ScenarioSpec& scenario) {
  std::string key = fmt::format("{} {} {}", scenario.model.name, static_cast<int>(metric_of(scenario.model)),
                                scenario.model.settings.get<CellularSpec>().sector);
  for (std::size_t population = 0; population < scenario.populations.size(); ++population)
    key += fmt::format("{}", body_of(scenario, population));
  return key;
}

StaticFloorFields::StaticFloorFields(const ScenarioSpec& scenario, const World& world, int threads) {
  const Grid& grid = world.grid;
  const std::size_t exits = world.exits.size();
  std::vector<BodyCells> bodies;
  for (std::size_t population = 0; population < scenario.populations.size(); ++population) {
    const BodyCells body = body_of(scenario, population);
    if (std::ranges::count(bodies, body) == 0) bodies.push_back(body);
    BodyShape& shape = shapes.emplace_back(
        BodyShape{.count = 0,
                  .field = static_cast<int>((std::ranges::find(bodies, body) - bodies.begin()) * exits),
                  .east = {},
                  .north = {}});
    assert(body.size() <= std::size(shape.east));
    for (const auto& [east, south] : body) {
      shape.east[shape.count] = static_cast<signed char>(east);
      shape.north[shape.count++] = static_cast<signed char>(-south);
    }
  }
  const std::size_t nodes = grid.node_count();
  if (static_cast<double>(bodies.size() * exits * nodes * sizeof(int)) > max_field_bytes || exits > 0xffff) {
    scenario.origin.fail(
        "a field for each of {} exits and {} bodies takes over {:.0f} GB. Use fewer exits, a larger "
        "map.cell, or another model.",
        exits, bodies.size(), max_field_bytes / 1e9);
  }
  std::vector<std::vector<int>> cells;
  for (const Exit& exit : world.exits) {
    const auto [i, j] = grid.coordinates(
        cells.emplace_back(cells_of(exit)).empty() ? 0 : cells.back()[cells.back().size() / 2]);
    exit_cells.insert(exit_cells.end(), {i, j});
  }
  words.resize(bodies.size() * exits * nodes);
  const DistanceMetric metric = metric_of(scenario.model);
  parallel_for(bodies.size() * exits, threads, [&](std::size_t k) {
    solve_static_field(grid, bodies[k / exits], cells[k % exits],
                       metric == DistanceMetric::manhattan ? 10 : 7, &words[k * nodes]);
  });
  if (fine_grid_of(scenario) != nullptr) {
    assign_exit_regions(grid, metric, *this);
    return;
  }
  assign_sectors(grid, scenario.model.settings.get<CellularSpec>().sector, *this);
  for (std::size_t exit = 0; exit < exits; ++exit) chain_sectors(grid, &words[exit * nodes], *this);
}

}  // namespace throng
