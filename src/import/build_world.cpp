// The import pipeline: read the sources, overlay them, build walls, rasterise tiles, label components, seed
// the exits, and build the street graph.
#include "world/world.hpp"

#include <fmt/format.h>

#include "import/build_world.hpp"
#include "import/imported_map.hpp"
#include "import/layout.hpp"
#include "import/raster/flood.hpp"
#include "import/stacking.hpp"
#include "parallel/parallel_for.hpp"
#include "world/walkable/exits.hpp"
#include "world/walkable/inspection.hpp"
#include "world/walkable/speed_factors.hpp"
#include "world/walkable/tiling.hpp"

namespace throng {
namespace {

constexpr std::array<double, 5> cell_sizes = {1, 0.5, 0.25, 0.125, 0.0625};
/// These are budgets of nodes. Small maps get fine cells for smooth routes, and any map gets them to resolve
/// a narrow opening.
constexpr double nodes_for_smoothness = 1e5;
constexpr double nodes_for_openings = 3e7;

void set_body_limits(const ScenarioSpec& scenario, World& world) {
  double speed = 0;
  for (std::size_t index = 0; index < world.spawn_areas.size(); ++index) {
    const PopulationSpec& people = scenario.populations[index];
    const BigVector<ListedStart>& starts = world.spawn_areas[index].starts;
    const double drawn_radius = people.radius.highest();
    if (starts.empty()) world.body_radius = std::max(world.body_radius, drawn_radius);
    speed = std::max(speed, people.speed.highest());
    for (const ListedStart& start : starts) {
      speed = std::max<double>(speed, start.speed.value_or(0));
      world.body_radius = std::max(world.body_radius, start.radius ? *start.radius : drawn_radius);
    }
    if (people.groups && !people.groups->speeds.empty())
      speed = std::max(speed, std::ranges::max(people.groups->speeds));
  }
  world.top_speed = scenario.model.top_speed(speed);
  world.wall_reach = scenario.model.wall_reach(world.body_radius, world.top_speed, scenario.time.step);
}

double choose_cell(const std::vector<Block>& blocks) {
  double area = 0;
  double narrowest = HUGE_VAL;
  for (const Block& block : blocks) {
    area += block.area;
    for (const Opening& opening : block.openings)
      narrowest = std::min(narrowest, length(opening.across.along()));
  }
  double chosen = cell_sizes[0];
  for (const double cell : cell_sizes) {
    const double nodes = area / (cell * cell);
    const bool smoother = nodes <= nodes_for_smoothness && cell > 0.1;
    if (smoother || (narrowest < resolved_width * chosen && nodes <= nodes_for_openings)) chosen = cell;
  }
  return chosen;
}

void sum_measure_ground(const ScenarioSpec& scenario, const std::vector<Block>& blocks, World& world) {
  for (std::size_t k = 0; k < world.measures.size(); ++k) {
    double ground = -portal_area_within(world.levels, world.measures[k]);
    for (const Block& block : blocks) ground += block.measure_ground[k];
    const bool is_off_ground = !world.measures[k].rings.empty() && ground < 1e-4;
    if (is_off_ground)
      world.warnings.push_back(fmt::format(
          "the measurement area '{}' has no walkable ground, so it stays empty.", scenario.measures[k].name));
    world.measure_ground.push_back(is_off_ground ? world.measures[k].area() : ground);
  }
}

void seed_exits(World& world, int threads) {
  std::vector<std::vector<Seed>> seeds(world.exits.size());
  parallel_for(seeds.size(), threads, [&](std::size_t k) {
    seeds[k] = seed_exit(world.exits[k], static_cast<int>(k), world.grid, world.body_radius);
  });
  std::size_t total = 0;
  for (const std::vector<Seed>& own : seeds) total += own.size();
  world.seeds.reserve(total);
  for (std::size_t k = 0; k < seeds.size(); ++k) {
    world.exits[k].seeds = {world.seeds.data() + world.seeds.size(), seeds[k].size()};
    world.seeds.insert(world.seeds.end(), seeds[k].begin(), seeds[k].end());
  }
}

void complete_spawn_areas(const ScenarioSpec& scenario, const ImportedMap& imported, World& world,
                          int threads) {
  for (std::size_t index = 0; index < world.spawn_areas.size(); ++index) {
    const PopulationSpec& people = scenario.populations[index];
    SpawnArea& spawn_area = world.spawn_areas[index];
    if (people.density.given()) disaggregate_tracts(imported.tracts[index], people, world, spawn_area);
    if (!people.has_starts())
      spawn_area.nodes = !spawn_area.area.rings.empty()
                             ? SpawnNodes::within(spawn_area.area, world, spawn_area.reachable_only)
                             : SpawnNodes::all_reachable(world, threads);
    for (const ListedStart& start : spawn_area.starts) {
      if (world.extent.grown(1e4).holds(start.at)) spawn_area.bounds.add(start.at);
    }
  }
}

/// OpenStreetMap's lines are not noded, because those that cross without a shared node are bridges and
/// tunnels.
void add_graph(const ScenarioSpec& scenario, std::vector<StreetLine> lines, World& world, int threads) {
  std::erase_if(lines, [&](const StreetLine& line) {
    return !Shape{{}, {line.path}, {}}.bounds().overlaps(world.extent);
  });
  if (scenario.map.streets.given()) join_lines(lines);
  if (lines.empty() && scenario.needs_graph()) lines = skeleton_lines(world.grid);
  if (!lines.empty() || scenario.needs_graph())
    world.graph = build_graph(lines, world, scenario.needs_graph(), threads);
}

/// Samples the edges of the exits that are high ground.
void find_high_ground(const ScenarioSpec& scenario, World& world) {
  constexpr std::size_t most = 128;
  Path outline;
  for (const Exit& exit : world.exits) {
    for (const Seed& seed : exit.seeds) {
      if (scenario.exits[exit.spec].above && seed.distance >= 0)
        outline.push_back(world.grid.point(seed.node));
    }
  }
  for (std::size_t k = 0; k < outline.size(); k += outline.size() / most + 1)
    world.high_ground.push_back(outline[k]);
}

}  // namespace

World build_world(const ScenarioSpec& scenario, int threads) {
  World world;
  ImportedMap imported = read_map(scenario, threads, world);
  world.extent = imported.extent;
  for (Exit& exit : world.exits) exit.region = Region(exit.shape);
  set_body_limits(scenario, world);

  const double coarsest = std::max(scenario.map.cell.value_or(0), cell_sizes[0]);
  const double margin = (tile_side / 2.0 + 3) * coarsest +
                        std::max(world.wall_reach, scenario.routing.wall_distance) + 2 * world.body_radius;
  std::vector<Block> blocks = overlay_blocks(imported, world.measures, std::ceil(margin), threads);
  sum_measure_ground(scenario, blocks, world);
  std::vector<StreetLine> streets = std::move(imported.stack.streets);
  imported.stack = {};
  parallel_for(blocks.size(), threads, [&](std::size_t k) {
    build_walls(blocks[k], world.exits, world.body_radius, resolved_width * coarsest);
  });

  const double cell = scenario.map.cell
                          ? *scenario.map.cell
                          : std::min(choose_cell(blocks), world.levels.is_multilevel() ? 0.25 : 1);
  world.grid = build_tiles(blocks, world.extent,
                           {.cell = cell,
                            .bin_reach = world.wall_reach,
                            .clearance_reach = scenario.routing.wall_distance,
                            .origin = scenario.map.origin},
                           threads);
  world.portal_nodes = world.levels.portal_nodes(world.grid);
  label_components(world.grid, world.portal_nodes, threads);
  set_flight_speed_factors(world);
  if (world.grid.component_nodes.empty()) {
    scenario.map.origin.fail(
        "the map has no walkable ground. Check that obstacles do not cover it all, and that it is in "
        "metres.");
  }
  if (!scenario.model.on_lattice() || !scenario.map.has_layout()) warn_of_sealed_openings(blocks, world);
  apply_slow_zones(scenario, world);
  set_portal_speed_factors(world);

  seed_exits(world, threads);
  check_exits(scenario, world);
  note_unreachable_ground(world);
  warn_of_shapes_off_ground(scenario, world);
  complete_spawn_areas(scenario, imported, world, threads);
  add_graph(scenario, std::move(streets), world, threads);
  find_high_ground(scenario, world);
  if (scenario.flood) world.flood = list_flood_frames(*scenario.flood, world);
  return world;
}

std::string world_key(const ScenarioSpec& scenario) {
  // Run-only keys reach the import through these derived values alone.
  World limits;
  limits.spawn_areas.resize(scenario.populations.size());
  set_body_limits(scenario, limits);
  // A table of positions may hold higher speeds than the scenario names, up to the limit of 20 m/s.
  const double longest_wall_reach =
      scenario.model.wall_reach(limits.body_radius, scenario.model.top_speed(20), scenario.time.step);
  const double gap = scenario.floors.empty() && scenario.stairs.empty() ? 0 : level_gap(scenario);
  const std::string random_room = scenario.map.random ? layout_text(scenario) : "";
  // A table may give radii in place of its population's, and then any other radius may be the largest.
  std::vector<double> radii;
  for (const PopulationSpec& people : scenario.populations) radii.push_back(people.radius.highest());
  if (std::ranges::none_of(scenario.populations, [](const auto& people) { return people.positions.given(); }))
    radii.clear();
  return fmt::format("{} {} {} {} {} {} {} {}\n{}{}", fmt::join(radii, ","), scenario.needs_graph(),
                     scenario.model.on_lattice(), limits.body_radius, limits.top_speed, limits.wall_reach,
                     longest_wall_reach, gap, write_world_keys(scenario), random_room);
}

}  // namespace throng
