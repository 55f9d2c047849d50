// Builds the World, and warns of what in it would mislead.
#include "world/world.hpp"

#include <fmt/format.h>

#include <set>

#include "world/exits.hpp"
#include "world/flood.hpp"
#include "world/layout.hpp"
#include "world/parallel_for.hpp"
#include "world/sources.hpp"
#include "world/tiling.hpp"

namespace throng {
namespace {

/// A passage this many cells wide always carries the field.
constexpr double sure_width = 1.45;
constexpr std::array<double, 5> cell_sizes = {1, 0.5, 0.25, 0.125, 0.0625};
/// Small maps get fine cells for smooth routes; any map gets them for a narrow opening, within a budget.
constexpr double nodes_for_smoothness = 1e5;
constexpr double nodes_for_openings = 3e7;

void measure_people(const ScenarioSpec& scenario, World& world) {
  double speed = 0;
  for (std::size_t index = 0; index < world.homes.size(); ++index) {
    const PopulationSpec& people = scenario.populations[index];
    world.body_radius = std::max(world.body_radius, people.radius.highest());
    speed = std::max(speed, people.speed.highest());
    for (const Start& start : world.homes[index].starts)
      speed = std::max<double>(speed, start.speed.value_or(0));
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
    if (smoother || (narrowest < sure_width * chosen && nodes <= nodes_for_openings)) chosen = cell;
  }
  return chosen;
}

/// Whether a link crosses the opening, and the ground on both sides of it is joined.
bool carries_field(const Grid& grid, const Edge& across) {
  const Point middle = across.at(0.5);
  bool crossed = false;
  std::set<int> components;
  grid.for_nodes_in(Box::around(across).grown(2 * grid.cell_size()), [&](int node, Point point) {
    if (grid.component_nodes[grid.component(node)] > 4 && grid.sees(middle, point))
      components.insert(grid.component(node));
    for (int way = 0; way < 8; ++way) {
      const Edge link{point, point + Point{1.0 * step_x(way), 1.0 * step_y(way)} * grid.cell_size()};
      crossed = crossed || ((grid.terrain[node] >> way & 1) != 0 && link.meets(across));
    }
  });
  return crossed && components.size() <= 1;
}

void warn_of_sealed_openings(const std::vector<Block>& blocks, World& world) {
  std::vector<Edge> sealed;
  for (const Block& block : blocks) {
    for (const auto& [across] : block.openings) {
      if (length(across.along()) >= sure_width * world.grid.cell_size() || carries_field(world.grid, across))
        continue;
      const auto same_place = [middle = across.at(0.5)](const Edge& other) {
        return length(other.at(0.5) - middle) < 1;
      };
      if (std::ranges::none_of(sealed, same_place)) sealed.push_back(across);
    }
  }
  if (sealed.empty()) return;
  const Edge widest = std::ranges::max(sealed, {}, [](const Edge& edge) { return length(edge.along()); });
  world.warnings.push_back(fmt::format(
      "cells of {:.3g} m seal {} opening(s) that people would fit through; the widest, {:.2f} m, is at {}. A "
      "smaller map.cell opens them.",
      world.grid.cell_size(), sealed.size(), length(widest.along()), world.describe(widest.at(0.5))));
}

void slow_down(const ScenarioSpec& scenario, const std::vector<Shape>& areas, World& world) {
  for (std::size_t index = 0; index < areas.size(); ++index) {
    const Region region(areas[index]);
    const int pace = static_cast<int>(std::lround(scenario.slow[index].factor * 255));
    bool found = false;
    world.grid.for_nodes_in(region.bounds(), [&](int node, Point point) {
      if (!region.holds(point)) return;
      int& word = world.grid.terrain[node];
      word -= std::max(terrain_byte(word, Terrain::pace) - pace, 0) << Terrain::pace;
      found = world.slow_ground = true;
    });
    if (!found)
      world.warnings.push_back(
          scenario.slow[index].origin.text() +
          ": this slow ground is off the walkable area, or smaller than a cell, and slows nobody.");
  }
}

/// For the choice of routes only: a flight's own speeds, up and down, hold people back.
void pace_flights(World& world) {
  const Storeys& storeys = world.storeys;
  for (int number = 0; number < std::ssize(storeys.sheets); ++number) {
    const Sheet& sheet = storeys.sheets[number];
    if (sheet.lower < 0) continue;
    const int lost =
        255 - std::clamp(static_cast<int>((sheet.speed_up + sheet.speed_down) / 2 / 1.34 * 255), 5, 255);
    world.grid.for_nodes_in(
        {storeys.plan.low + storeys.shift(number), storeys.plan.high + storeys.shift(number)},
        [&](int node, Point /*point*/) { world.grid.terrain[node] -= lost << Terrain::pace; });
  }
}

/// A stub that were quicker than the ground it stands for would draw people back across the stair's end.
void pace_stubs(World& world) {
  BigVector<int>& terrain = world.grid.terrain;
  for (const auto& [stub, real] : world.stub_nodes) {
    const int excess =
        terrain_byte(terrain[stub], Terrain::pace) - terrain_byte(terrain[real], Terrain::pace);
    terrain[stub] -= std::max(excess, 0) << Terrain::pace;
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

void check_exits(const ScenarioSpec& scenario, World& world) {
  world.leads_out.resize(world.grid.component_nodes.size());
  std::vector<std::string> useless;
  std::set<std::string> names;
  for (const Exit& exit : world.exits) {
    if (!names.insert(exit.name).second)
      scenario.exits[exit.spec].origin.fail("two exits are called '{}'. Rename one.", exit.name);
    for (const int component : exit.components) world.leads_out[component] = 1;
    if (exit.seeds.empty()) useless.push_back(exit.name);
  }
  if (useless.size() == world.exits.size()) {
    (scenario.exits[0].above ? scenario.exits[0].origin : scenario.exits[0].area.origin)
        .fail(
            "no exit lies on the walkable area with room for a body {:.2f} m wide. The area spans {} to {}; "
            "move an exit onto it, or check its coordinates.",
            2 * world.body_radius, world.describe(world.extent.low), world.describe(world.extent.high));
  }
  if (useless.empty()) return;
  const std::size_t count = useless.size();
  useless.resize(std::min<std::size_t>(count, 8));
  world.warnings.push_back(
      fmt::format("{} exit(s) are off the walkable area, or too narrow, and nobody can use them: {}{}.",
                  count, fmt::join(useless, ", "), count > useless.size() ? ", ..." : ""));
}

void furnish_homes(const ScenarioSpec& scenario, const Sources& sources, World& world, int threads) {
  for (std::size_t index = 0; index < world.homes.size(); ++index) {
    const PopulationSpec& people = scenario.populations[index];
    Home& home = world.homes[index];
    if (people.density.given()) settle_tracts(sources.tracts[index], people, world, home);
    if (!people.has_starts())
      home.ground = !home.area.rings.empty() ? Ground::within(home.area, world, home.reachable_only)
                                             : Ground::with_a_way_out(world, threads);
    for (const Start& start : home.starts) {
      if (world.extent.grown(1e4).holds(start.at)) home.bounds.add(start.at);
    }
  }
}

/// OpenStreetMap's lines meet only where they share a node; the others are bridges and tunnels.
void add_graph(const ScenarioSpec& scenario, std::vector<StreetLine> lines, World& world, int threads) {
  std::erase_if(lines, [&](const StreetLine& line) {
    return !Shape{{}, {line.path}, {}}.bounds().overlaps(world.extent);
  });
  if (scenario.map.streets.given()) join_lines(lines);
  if (lines.empty() && scenario.needs_graph()) lines = thin_ground(world.grid);
  if (!lines.empty() || scenario.needs_graph())
    world.graph = build_graph(lines, world, scenario.needs_graph(), threads);
}

void find_landmarks(const ScenarioSpec& scenario, World& world) {
  constexpr std::size_t most = 128;
  Path foot;
  for (const Exit& exit : world.exits) {
    for (const Seed& seed : exit.seeds) {
      if (scenario.exits[exit.spec].above && seed.distance >= 0) foot.push_back(world.grid.point(seed.node));
    }
  }
  for (std::size_t k = 0; k < foot.size(); k += foot.size() / most + 1) world.landmarks.push_back(foot[k]);
}

void warn_of_unreachable_ground(World& world) {
  const Grid& grid = world.grid;
  std::vector<std::int64_t> nodes = grid.component_nodes;
  for (const Exit& exit : world.exits) {
    for (const Seed& seed : exit.seeds)
      nodes[grid.component(seed.node)] -= static_cast<int>(seed.distance < 0);
  }
  const double node_area = grid.cell_size() * grid.cell_size();
  double area = 0;
  int pieces = 0;
  for (std::size_t component = 0; component < nodes.size(); ++component) {
    // Slivers are no ground that anyone would stand on.
    if (world.leads_out[component] != 0 || static_cast<double>(nodes[component]) * node_area < 1 ||
        nodes[component] < 4)
      nodes[component] = 0;
    area += static_cast<double>(nodes[component]) * node_area;
    pieces += static_cast<int>(nodes[component] > 0);
  }
  if (pieces == 0) return;
  const auto largest = std::ranges::max_element(nodes) - nodes.begin();
  int node = 0;
  while (!grid.walkable(node) || grid.component(node) != largest) ++node;
  world.warnings.push_back(
      fmt::format("no exit can be reached from {:.0f} m2 of ground in {} piece(s); the largest is at {}. "
                  "'throng check' draws them.",
                  area, pieces, world.describe(grid.point(node))));
}

}  // namespace

std::string World::describe(Point point) const {
  const Point plan = origin + storeys.locate(point).plan;
  return fmt::format("({:.1f}, {:.1f}){}", plan.x, plan.y,
                     storeys.several() ? " on " + storeys.sheets[storeys.sheet_at(point)].name : "");
}

World build_world(const ScenarioSpec& scenario, int threads) {
  World world;
  Sources sources = read_sources(scenario, threads, world);
  world.extent = sources.extent;
  for (Exit& exit : world.exits) exit.region = Region(exit.shape);
  measure_people(scenario, world);

  const double coarsest = std::max(scenario.map.cell.value_or(0), cell_sizes[0]);
  const double margin = (tile_side / 2.0 + 3) * coarsest +
                        std::max(world.wall_reach, scenario.routing.wall_distance) + 2 * world.body_radius;
  std::vector<Block> blocks = paint_blocks(sources, std::ceil(margin), threads);
  std::vector<StreetLine> streets = std::move(sources.drawing.streets);
  sources.drawing = {};
  parallel_for(blocks.size(), threads, [&](std::size_t k) {
    raise_walls(blocks[k], world.exits, world.body_radius, sure_width * coarsest);
  });

  const double cell = scenario.map.cell ? *scenario.map.cell
                                        : std::min(choose_cell(blocks), world.storeys.several() ? 0.25 : 1);
  world.grid =
      lay_tiles(blocks, world.extent,
                {cell, world.wall_reach, scenario.routing.wall_distance, scenario.map.origin}, threads);
  world.stub_nodes = world.storeys.stub_nodes(world.grid);
  connect_nodes(world.grid, world.stub_nodes, threads);
  pace_flights(world);
  if (world.grid.component_nodes.empty()) {
    scenario.map.origin.fail(
        "the map has no walkable ground. Check that obstacles do not cover it all, and that it is in "
        "metres.");
  }
  if (!scenario.model.on_grid() || !scenario.map.has_layout()) warn_of_sealed_openings(blocks, world);
  slow_down(scenario, sources.slow, world);
  pace_stubs(world);

  seed_exits(world, threads);
  check_exits(scenario, world);
  warn_of_unreachable_ground(world);
  furnish_homes(scenario, sources, world, threads);
  add_graph(scenario, std::move(streets), world, threads);
  find_landmarks(scenario, world);
  if (scenario.flood) world.flood = list_flood_frames(*scenario.flood, world);
  return world;
}

std::string world_key(const ScenarioSpec& scenario) {
  ScenarioSpec kept;
  kept.map = scenario.map;
  kept.slow = scenario.slow;
  kept.flood = scenario.flood;
  kept.floors = scenario.floors;
  kept.stairs = scenario.stairs;
  for (const CrossingSpec& crossing : scenario.crossings)
    kept.crossings.push_back({{}, crossing.area, crossing.floor});
  if (!scenario.floors.empty()) kept.model = scenario.model;
  for (const DebrisSpec& debris : scenario.debris)
    kept.debris.push_back({{}, debris.area, debris.street, debris.around});
  kept.measures = scenario.measures;
  kept.routing.wall_distance = scenario.routing.wall_distance;
  for (const ExitSpec& exit : scenario.exits) {
    ExitSpec& shape = kept.exits.emplace_back();
    std::tie(shape.name, shape.area, shape.radius, shape.above, shape.floor) =
        std::tie(exit.name, exit.area, exit.radius, exit.above, exit.floor);
  }
  for (const PopulationSpec& people : scenario.populations) {
    PopulationSpec& home = kept.populations.emplace_back();
    std::tie(home.area, home.positions, home.density, home.floor) =
        std::tie(people.area, people.positions, people.density, people.floor);
    if (people.density.given()) std::tie(home.count, home.snap) = std::tie(people.count, people.snap);
    if (people.route && people.route->via.given()) home.route.emplace().via = people.route->via;
  }
  World bodies;
  bodies.homes.resize(scenario.populations.size());
  measure_people(scenario, bodies);
  // A table of positions may hold higher speeds than the scenario knows of.
  const double fastest = scenario.model.top_speed(20);
  return fmt::format("{} {} {} {} {} {}", scenario.needs_graph(), bodies.body_radius, bodies.top_speed,
                     bodies.wall_reach,
                     scenario.model.wall_reach(bodies.body_radius, fastest, scenario.time.step),
                     write_scenario(kept) + (scenario.map.random ? layout_text(scenario) : ""));
}

}  // namespace throng
