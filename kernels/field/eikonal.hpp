// Solves the eikonal equation |grad T| = cost for a floor field, with T = 0 at the exits and a stencil of
// eight triangles round each node.
//
// This is a block fast iterative method. Each lane relaxes one active tile by fast sweeping until it
// converges, and then activates the neighbouring tiles that it can improve. Tiles have four colours, and
// those of one colour never touch. They can therefore be relaxed in parallel and in place, in the same order
// on every back end.
#pragma once

#include "core/atomic.hpp"
#include "core/tiles.hpp"

namespace throng {

constexpr float unreached = 1e18f;
/// Marks the nodes inside an exit, where the field is neither solved nor propagated.
constexpr float inside_exit = -1.0f;
constexpr int inactive = 0x7fffffff;
/// The value of `delay` at which the crowd doubles the time to walk a metre.
constexpr float delay_unit = 4096.0f;

struct FieldCost {
  float cell;           ///< m
  float wall_distance;  ///< The cost rises within this distance of a wall, m.
  float wall_cost;      ///< The extra cost at the wall itself; open ground costs 1.
  const int* delay;     ///< The delay that the crowd causes at each node, or null to ignore the crowd.
};

struct FieldSolver {
  MapView map;
  FieldCost cost;
  float* distance;  ///< For each node, the cost of reaching an exit, in metres of open ground.
  int* activation;  ///< For each tile, the bits of the lowest new value at its border, or `inactive`.
  int* listed;      ///< The active list: the tiles to relax next, in any order.
};

/// A boundary condition of the solver: a node near or inside an exit, whose value and direction come from the
/// exact geometry.
struct Seed {
  int node;
  float distance;
  int direction;
};

struct WriteSeeds {
  static constexpr const char* name = "plant_seeds";
  static constexpr bool simd = false;
  FieldSolver solver;
  const Seed* seeds;
};

/// Propagates the field between levels. Each node beyond a portal takes the value of the node that it
/// mirrors.
struct CrossPortals {
  static constexpr const char* name = "pass_on";
  static constexpr bool simd = false;
  FieldSolver solver;
  const int* pairs;  ///< For each node beyond a portal: it and the node that it mirrors.
  int* lowest;       ///< As in SelectTiles.
};

/// Lists the active tiles of one colour whose activation is at most `front`. Relaxing the tiles nearer to the
/// exits first avoids repeated work.
struct SelectTiles {
  static constexpr const char* name = "select_tiles";
  static constexpr bool simd = true;
  static constexpr int grain = 1 << 16;
  FieldSolver solver;
  int colour;
  float front;
  int* count;
  int* lowest;  ///< Receives the lowest activation of all tiles.
};

/// Relaxes the tiles of the active list. `limit` points to their number.
struct RelaxTiles {
  static constexpr const char* name = "relax_tiles";
  static constexpr bool simd = true;
  static constexpr int grain = max_lanes;
  FieldSolver solver;
  const int* limit;
};

inline namespace THRONG_TARGET {

/// Returns the cost of crossing one cell at a node.
template <class F>
THRONG_FN F node_cost(const FieldCost& cost, Int<F> terrain, Int<F> delay) {
  const F crowd_delay = to_float(delay) * (1.0f / delay_unit);
  const F clearance = to_float(terrain_byte(terrain, Terrain::clearance)) * 0.01f;
  const F closeness = max(1.0f - clearance * (1.0f / cost.wall_distance), F(0.0f));
  const F slowness = 255.0f / to_float(max(terrain_byte(terrain, Terrain::speed_factor), Int<F>(1)));
  return (1.0f + cost.wall_cost * closeness * closeness + crowd_delay) * slowness * cost.cell;
}

template <class F>
struct Descent {
  F value;
  F sideways, forwards;  ///< The descent direction times the cost, across the axis and along it.
};

/// The upwind update on one triangle, which is formed with an axis neighbour and the diagonal neighbour
/// beside it.
template <class F>
THRONG_FN Descent<F> descend(F axis, F diagonal, F cost) {
  const F steepest = cost * 0.70710678f;
  const F sideways = clamp(axis - diagonal, F(0.0f), steepest);
  const F forwards = sqrt(cost * cost - sideways * sideways);
  return {select(sideways < steepest, axis + forwards, diagonal + cost * 1.41421356f), sideways, forwards};
}

/// A working copy of one tile for each lane, with a border of ghost nodes from its neighbours.
template <class F>
struct LocalTile {
  static constexpr int side = tile_side + 2;
  F value[side * side];
  F cost[tile_nodes];
  Int<F> links[tile_nodes];
  Int<F> around[9];  ///< The 3 x 3 tiles round this one, from south-west to north-east.

  static THRONG_FN int at(int i, int j) { return (j + 1) * side + i + 1; }
  static THRONG_FN int owner(int i, int j) {
    return ((j + tile_side) >> tile_bits) * 3 + ((i + tile_side) >> tile_bits);
  }
  static THRONG_FN bool on_edge(int i, int j) {
    return i == 0 || j == 0 || i == tile_side - 1 || j == tile_side - 1;
  }
};

template <class F>
THRONG_FN void load_border(const FieldSolver& solver, LocalTile<F>& local) {
  for (int j = -1; j <= tile_side; ++j) {
    for (int i = -1; i <= tile_side; i += j < 0 || j == tile_side ? 1 : tile_side + 1) {
      const int within = (j & (tile_side - 1)) * tile_side + (i & (tile_side - 1));
      const F value = gather(solver.distance + within, local.around[local.owner(i, j)] * tile_nodes);
      local.value[local.at(i, j)] = select(value < 0.0f, F(unreached), value);
    }
  }
}

template <class F>
THRONG_FN void load_tile(const FieldSolver& solver, Int<F> tile, Mask<F> active, LocalTile<F>& local) {
  const MapView& map = solver.map;
  const Int<F> directory_index = gather(map.directory_indices, tile);
  for (int k = 0; k < 9; ++k) {
    const Int<F> beside = directory_index + ((k / 3 - 1) * map.tiles_across + k % 3 - 1);
    local.around[k] = gather(map.directory, select(active, beside, Int<F>(0)));
  }
  load_border(solver, local);
  for (int node = 0; node < tile_nodes; node += 4) {
    const Int<F> index = tile * tile_nodes + node;
    Int<F> values[4];
    Int<F> terrain[4];
    Int<F> crowd_delay[4] = {0, 0, 0, 0};
    gather4(reinterpret_cast<const int*>(solver.distance), index, values);
    gather4(map.terrain, index, terrain);
    if (solver.cost.delay != nullptr) gather4(solver.cost.delay, index, crowd_delay);
    for (int k = 0; k < 4; ++k) {
      const Mask<F> inside = values[k] < 0;
      local.value[local.at(node % tile_side + k, node / tile_side)] =
          select(inside, F(unreached), as_float(values[k]));
      local.links[node + k] = select(inside, Int<F>(0), terrain_byte(terrain[k], Terrain::links));
      local.cost[node + k] = node_cost<F>(solver.cost, terrain[k], crowd_delay[k]);
    }
  }
}

/// Makes one Gauss-Seidel sweep away from the diagonal direction `upwind`, and returns the lanes that
/// changed. It runs along anti-diagonals, whose nodes do not depend on each other, so that their square roots
/// are pipelined.
template <class F>
THRONG_FN Mask<F> sweep(LocalTile<F>& local, int upwind) {
  const int dx = step_x(upwind);
  const int dy = step_y(upwind);
  const int bit_x = dx > 0 ? 1 : 1 << 4;
  const int bit_y = dy > 0 ? 1 << 2 : 1 << 6;
  Mask<F> changed = Int<F>(0) > 0;
  for (int diagonal_index = 0; diagonal_index < 2 * tile_side - 1; ++diagonal_index) {
    for (int a = max(0, diagonal_index - tile_side + 1); a <= min(diagonal_index, tile_side - 1); ++a) {
      const int i = dx < 0 ? a : tile_side - 1 - a;
      const int j = dy < 0 ? diagonal_index - a : tile_side - 1 - diagonal_index + a;
      const Int<F> links = local.links[j * tile_side + i];
      const F cost = local.cost[j * tile_side + i];
      F* here = local.value + local.at(i, j);
      const F along_x = select((links & bit_x) == 0, F(unreached), here[dx]);
      const F along_y = select((links & bit_y) == 0, F(unreached), here[dy * local.side]);
      const F diagonal = select((links & (1 << upwind)) == 0, F(unreached), here[dy * local.side + dx]);
      const F value = descend(min(along_x, along_y), diagonal, cost).value;
      // An improvement under 0.2 % of a cell's cost counts as converged.
      const Mask<F> better = value + cost * 0.002f < *here;
      *here = select(better, value, *here);
      changed = changed || better;
    }
  }
  return changed;
}

template <class F>
THRONG_FN void activate_neighbors(const FieldSolver& solver, const LocalTile<F>& local, int lanes) {
  // The field rises by at least this from a node to one that depends on it.
  const float least_rise = 0.7f * solver.cost.cell;
  F lowest[9];
  for (F& value : lowest) value = unreached;
  for (int node = 0; node < tile_nodes; ++node) {
    const int i = node % tile_side;
    const int j = node / tile_side;
    if (!local.on_edge(i, j)) continue;
    const F value = local.value[local.at(i, j)];
    const Mask<F> changed = value < gather(solver.distance + node, local.around[4] * tile_nodes);
    for (int direction = 0; direction < 8; ++direction) {
      const int owner = local.owner(i + step_x(direction), j + step_y(direction));
      if (owner == 4) continue;
      const Mask<F> helps =
          changed && (local.links[node] & (1 << direction)) != 0 &&
          value + least_rise < local.value[local.at(i + step_x(direction), j + step_y(direction))];
      lowest[owner] = select(helps, min(lowest[owner], value), lowest[owner]);
    }
  }
  for (int k = 0; k < 9; ++k) {
    for (int which = 0; which < lanes; ++which) {
      const float value = extract_lane(lowest[k], which);
      if (value < unreached)
        atomic_min(solver.activation + extract_lane(local.around[k], which), as_int(value));
    }
  }
}

template <class F>
THRONG_FN void store_tile(const FieldSolver& solver, const LocalTile<F>& local, int lanes) {
  for (int which = 0; which < lanes; ++which) {
    const int first_node = extract_lane(local.around[4], which) * tile_nodes;
    float* out = solver.distance + first_node;
    for (int node = 0; node < tile_nodes; ++node) {
      out[node] =
          min(out[node], extract_lane(local.value[local.at(node % tile_side, node / tile_side)], which));
    }
  }
}

template <class F>
THRONG_FN void apply(const RelaxTiles& kernel, int first) {
  const int lanes = min(*kernel.limit - first, Lanes<F>::width);
  const Mask<F> active = Lanes<F>::count_from(0) < lanes;
  LocalTile<F> local;
  load_tile(kernel.solver, select(active, load<F>(kernel.solver.listed + first), Int<F>(0)), active, local);
  for (int upwind = 1, quiet_sweeps = 0; quiet_sweeps < 4; upwind = (upwind + 2) & 7) {
    quiet_sweeps = any(sweep(local, upwind)) ? 1 : quiet_sweeps + 1;
  }
  activate_neighbors(kernel.solver, local, lanes);
  store_tile(kernel.solver, local, lanes);
}

template <class F>
THRONG_FN void apply(const SelectTiles& kernel, int first) {
  const FieldSolver& solver = kernel.solver;
  if (!any(load<F>(solver.activation + first) < inactive)) return;
  for (int tile = first; tile < min(first + Lanes<F>::width, solver.map.tile_count); ++tile) {
    // Tile 0 is the empty tile, which stands for all that is not walkable.
    if (solver.activation[tile] == inactive || tile == 0) continue;
    atomic_min(kernel.lowest, solver.activation[tile]);
    if (as_float(solver.activation[tile]) > kernel.front) continue;
    const int directory_index = solver.map.directory_indices[tile];
    const int row = directory_index / solver.map.tiles_across;
    if ((row & 1) * 2 + ((directory_index - row * solver.map.tiles_across) & 1) != kernel.colour) continue;
    solver.activation[tile] = inactive;
    solver.listed[atomic_add(kernel.count, 1)] = tile;
  }
}

/// Activates a node's tile and the eight round it, because the node may lie on a tile's edge.
THRONG_FN void activate_around(const FieldSolver& solver, int node, int bits) {
  const int directory_index = solver.map.directory_indices[node / tile_nodes];
  for (int k = 0; k < 9; ++k) {
    const int tile =
        solver.map.directory[directory_index + (k / 3 - 1) * solver.map.tiles_across + k % 3 - 1];
    if (tile > 0) atomic_min(solver.activation + tile, bits);
  }
}

template <class F>
THRONG_FN void apply(const WriteSeeds& kernel, int index) {
  const FieldSolver& solver = kernel.solver;
  const Seed seed = kernel.seeds[index];
  solver.distance[seed.node] = seed.distance;
  if (seed.distance < 0) return;
  activate_around(solver, seed.node, 0);
}

template <class F>
THRONG_FN void apply(const CrossPortals& kernel, int index) {
  const int* pair = kernel.pairs + 2 * std::int64_t{index};
  const float value = kernel.solver.distance[pair[1]];
  if (value < 0 || value + 0.001f >= kernel.solver.distance[pair[0]]) return;
  kernel.solver.distance[pair[0]] = value;
  activate_around(kernel.solver, pair[0], as_int(value));
  atomic_min(kernel.lowest, as_int(value));
}

}  // namespace THRONG_TARGET
}  // namespace throng
