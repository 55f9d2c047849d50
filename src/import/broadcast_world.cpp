// Hands the world from the rank that imported it to all others.
#include "import/build_world.hpp"
#include "io/archive.hpp"
#include "world/world.hpp"

namespace throng {

static void archive_fields(Archive& archive, Origin& origin) { archive(origin.file, origin.line); }
static void archive_fields(Archive& archive, Shape& shape) {
  archive(shape.rings, shape.lines, shape.points);
}
static void archive_fields(Archive& archive, SpawnArea& home) {
  archive(home.area, home.exit_names, home.bounds, home.via);
}

static void archive_fields(Archive& archive, Level& level) {
  archive(level.name, level.table, level.height, level.lower, level.upper, level.bottom, level.top,
          level.speed_up, level.speed_down);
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
          world.wall_reach, world.exits, world.leads_out, world.spawn_areas, world.measures,
          world.slow_ground, world.warnings, grid.cell, grid.tiles_across, grid.tiles_up,
          grid.component_nodes, seed_counts);
  Graph& graph = world.graph;
  Levels& levels = world.levels;
  archive(levels.levels, levels.portals, levels.south, levels.pitch, levels.plan, world.crossings,
          world.portal_nodes);
  archive(world.input_crs_wkt, world.flood, world.debris, world.high_ground, graph.accesses, graph.names,
          graph.junctions, graph.widest_junction);
}

void share_large_parts(Communicator& comm, World& world) {
  Grid& grid = world.grid;
  for (BigVector<int>* words :
       {&grid.directory, &grid.places, &grid.terrain, &grid.bin_start, &grid.bin_segments, &grid.walled,
        &grid.crossed, &grid.first_patch, &grid.patch_component, &world.graph.first_link, &world.graph.links,
        &world.graph.bin_street}) {
    share_items(comm, *words);
  }
  share_items(comm, grid.segments);
  share_items(comm, world.seeds);
  share_items(comm, world.graph.nodes);
  share_items(comm, world.graph.edges);
  share_items(comm, world.graph.streets);
  for (SpawnArea& home : world.spawn_areas) {
    share_items(comm, home.ground.tiles);
    share_items(comm, home.starts);
  }
}

}  // namespace

World build_world(const ScenarioSpec& scenario, int threads, Communicator& comm) {
  World world = comm.is_root() ? build_world(scenario, threads) : World();
  if (comm.size() == 1) return world;
  std::vector<std::size_t> seed_counts;
  for (const Exit& exit : world.exits) seed_counts.push_back(exit.seeds.size());
  Archive written;
  archive_small_parts(written, world, seed_counts);
  std::string bytes = written.take();
  comm.broadcast_text(bytes);
  Archive received(bytes);
  if (!comm.is_root()) archive_small_parts(received, world, seed_counts);
  share_large_parts(comm, world);
  for (std::size_t k = 0, first = 0; k < world.exits.size(); first += seed_counts[k++]) {
    world.exits[k].seeds = {world.seeds.data() + first, seed_counts[k]};
    world.exits[k].region = Region(world.exits[k].shape);
  }
  return world;
}

}  // namespace throng
