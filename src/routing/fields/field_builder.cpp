#include "routing/fields/field_builder.hpp"

namespace throng {

FieldBuilder::FieldBuilder(Device& device, const MapView& map, const RoutingSpec& routing,
                           const std::vector<std::array<int, 2>>& portal_nodes)
    : device_(device),
      map_(map),
      cost_{.cell = to_float(map.cell) * metres_per_unit,
            .wall_distance = static_cast<float>(routing.wall_distance),
            .wall_cost = static_cast<float>(routing.wall_cost),
            .delay = nullptr},
      activation_(device, map.tile_count),
      listed_(device, map.tile_count),
      counters_(device, 5),
      portal_node_count_(static_cast<int>(portal_nodes.size())),
      portal_nodes_(device, portal_nodes) {}

void FieldBuilder::solve(const std::vector<Seed>& seeds, const int* delay, float* distance, int* directions) {
  seeds_.assign(device_, seeds);
  FieldSolver solver{.map = map_,
                     .cost = cost_,
                     .distance = distance,
                     .activation = activation_.get(),
                     .listed = listed_.get()};
  solver.cost.delay = delay;
  const int nodes = map_.tile_count * tile_nodes;
  const int seed_count = static_cast<int>(seeds.size());
  device_.fill(distance, nodes, as_int(unreached));
  device_.fill(activation_.get(), map_.tile_count + max_lanes, inactive);
  device_.run(WriteSeeds{.solver = solver, .seeds = seeds_.get()}, seed_count);
  relax(solver);
  if (directions == nullptr) return;
  device_.fill(directions, static_cast<std::size_t>(map_.tile_count) * padded_tile_nodes, 0);
  device_.run(TraceDirections{.solver = solver, .directions = directions}, nodes);
  device_.run(SeedDirections{.map = map_, .seeds = seeds_.get(), .directions = directions}, seed_count);
}

/// Relaxes the four colours of tiles in rounds. Only tiles behind a front are relaxed, and the front advances
/// about as fast as the solution does.
void FieldBuilder::relax(const FieldSolver& solver) {
  const float lead = 2 * tile_side * cost_.cell;
  int* const lowest = counters_.get() + 4;
  for (float front = lead;;) {
    device_.fill(counters_.get(), 4, 0);
    device_.fill(lowest, 1, inactive);
    for (int colour = 0; colour < 4; ++colour) {
      device_.run(SelectTiles{.solver = solver,
                              .colour = colour,
                              .front = front,
                              .count = counters_.get() + colour,
                              .lowest = lowest},
                  map_.tile_count);
      device_.run(RelaxTiles{.solver = solver, .limit = counters_.get() + colour}, map_.tile_count);
    }
    device_.run(
        CrossPortals{
            .solver = solver, .pairs = reinterpret_cast<const int*>(portal_nodes_.get()), .lowest = lowest},
        portal_node_count_);
    const int bits = device_.download(lowest, 1)[0];
    if (bits == inactive) return;
    front = std::max(front, as_float(bits)) + lead / 3;
  }
}

}  // namespace throng
