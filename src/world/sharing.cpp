// Hands the world from the rank that imported it to all others.
#include "parallel/archive.hpp"
#include "world/world.hpp"

namespace throng {

static void archive_fields(Archive& archive, Origin& origin) { archive(origin.file, origin.line); }
static void archive_fields(Archive& archive, Shape& shape) {
  archive(shape.rings, shape.lines, shape.points);
}
static void archive_fields(Archive& archive, Home& home) {
  archive(home.area, home.exit_names, home.bounds, home.via);
}

static void archive_fields(Archive& archive, Sheet& sheet) {
  archive(sheet.name, sheet.table, sheet.height, sheet.lower, sheet.upper, sheet.bottom, sheet.top,
          sheet.speed_up, sheet.speed_down);
}

static void archive_fields(Archive& archive, FloodFrame& frame) {
  archive(frame.time, frame.file, frame.band);
}
static void archive_fields(Archive& archive, Exit& exit) {
  archive(exit.name, exit.spec, exit.shape, exit.components);
}

namespace {

void archive_small_parts(Archive& archive, World& world, std::vector<std::size_t>& seed_counts) {
  Grid& grid = world.grid;
  archive(world.origin, world.crs, world.crs_wkt, world.extent, world.body_radius, world.top_speed,
          world.wall_reach, world.exits, world.leads_out, world.homes, world.measures, world.slow_ground,
          world.warnings, grid.cell, grid.tiles_across, grid.tiles_up, grid.component_nodes, seed_counts);
  Graph& graph = world.graph;
  Storeys& storeys = world.storeys;
  archive(storeys.sheets, storeys.landings, storeys.south, storeys.pitch, storeys.plan, world.crossings,
          world.stub_nodes);
  archive(world.input_crs_wkt, world.flood, world.debris, world.landmarks, graph.accesses, graph.names,
          graph.junctions, graph.widest_junction);
}

void share_large_parts(Team& team, World& world) {
  Grid& grid = world.grid;
  for (BigVector<int>* words :
       {&grid.directory, &grid.places, &grid.terrain, &grid.bin_start, &grid.bin_segments, &grid.walled,
        &grid.crossed, &grid.first_patch, &grid.patch_component, &world.graph.first_link, &world.graph.links,
        &world.graph.bin_street}) {
    share_items(team, *words);
  }
  share_items(team, grid.segments);
  share_items(team, world.seeds);
  share_items(team, world.graph.nodes);
  share_items(team, world.graph.pieces);
  share_items(team, world.graph.streets);
  for (Home& home : world.homes) {
    share_items(team, home.ground.tiles);
    share_items(team, home.starts);
  }
}

}  // namespace

World build_world(const ScenarioSpec& scenario, int threads, Team& team) {
  World world = team.leads() ? build_world(scenario, threads) : World();
  if (team.size() == 1) return world;
  std::vector<std::size_t> seed_counts;
  for (const Exit& exit : world.exits) seed_counts.push_back(exit.seeds.size());
  Archive written;
  archive_small_parts(written, world, seed_counts);
  std::string bytes = written.take();
  team.broadcast_text(bytes);
  Archive received(bytes);
  if (!team.leads()) archive_small_parts(received, world, seed_counts);
  share_large_parts(team, world);
  for (std::size_t k = 0, first = 0; k < world.exits.size(); first += seed_counts[k++]) {
    world.exits[k].seeds = {world.seeds.data() + first, seed_counts[k]};
    world.exits[k].region = Region(world.exits[k].shape);
  }
  return world;
}

}  // namespace throng
