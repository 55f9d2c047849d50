// The floor field: |grad T| = cost, on eight triangles round each node, with T = 0 at the exits.
// Each lane relaxes one tile until nothing changes and then wakes the tiles that it can improve. Tiles of one
// of four colours never touch, so they are relaxed together, in place, and the schedule is the same
// everywhere.
#pragma once

#include "core/atomic.hpp"
#include "core/tiles.hpp"

namespace throng {

constexpr float unreached = 1e18f;
/// Marks the nodes inside an exit, where the field is neither solved nor passed on.
constexpr float inside_exit = -1.0f;
constexpr int asleep = 0x7fffffff;
/// In a field's `delay`: the crowd here makes a metre take as long as two.
constexpr float delay_unit = 4096.0f;

struct FieldCost {
  float cell;           ///< m
  float wall_distance;  ///< The cost rises from this far off a wall, m.
  float wall_cost;      ///< The extra cost at the wall itself; open ground costs 1.
  const int* delay;     ///< By the crowd at each node, or null to leave it out.
};

struct FieldSolver {
  MapView map;
  FieldCost cost;
  float* distance;  ///< Per node: metres of open ground that the way to an exit is worth.
  int* wake;        ///< Per tile: the bits of the lowest new value at its border, or `asleep`.
  int* listed;      ///< The tiles to relax now, in no order.
};

/// A node near or inside an exit, whose value and direction come from the exact geometry.
struct Seed {
  int node;
  float distance;
  int direction;
};

struct PlantSeeds {
  static constexpr const char* name = "plant_seeds";
  static constexpr bool simd = false;
  FieldSolver solver;
  const Seed* seeds;
};

/// Gives the nodes beyond the end of a flight the values of those that they stand for.
struct CrossPortals {
  static constexpr const char* name = "pass_on";
  static constexpr bool simd = false;
  FieldSolver solver;
  const int* pairs;
  int* lowest;
};

/// Lists the tiles of one colour that were woken below `front`. Taking the nearer first saves repeats.
struct SelectTiles {
  static constexpr const char* name = "select_tiles";
  static constexpr bool simd = true;
  static constexpr int grain = 1 << 16;
  FieldSolver solver;
  int colour;
  float front;
  int* count;
  int* lowest;  ///< The lowest `wake` of all tiles.
};

struct RelaxTiles {
  static constexpr const char* name = "relax_tiles";
  static constexpr bool simd = true;
  static constexpr int grain = max_lanes;
  FieldSolver solver;
  const int* limit;
};

inline namespace THRONG_TARGET {

/// The cost of crossing one cell at a node.
template <class F>
THRONG_FN F node_cost(const FieldCost& cost, Int<F> terrain, Int<F> delay) {
  const F crowd = to_float(delay) * (1.0f / delay_unit);
  const F clearance = to_float(terrain_byte(terrain, Terrain::clearance)) * 0.01f;
  const F closeness = max(1.0f - clearance * (1.0f / cost.wall_distance), F(0.0f));
  const F slowness = 255.0f / to_float(max(terrain_byte(terrain, Terrain::speed_factor), Int<F>(1)));
  return (1.0f + cost.wall_cost * closeness * closeness + crowd) * slowness * cost.cell;
}

template <class F>
struct Descent {
  F value;
  F sideways, forwards;  ///< The way down, towards the diagonal and along the axis, times the cost.
};

/// The best way through the triangle of an axis neighbour and the diagonal neighbour beside it.
template <class F>
THRONG_FN Descent<F> descend(F axis, F diagonal, F cost) {
  const F steepest = cost * 0.70710678f;
  const F sideways = clamp(axis - diagonal, F(0.0f), steepest);
  const F forwards = sqrt(cost * cost - sideways * sideways);
  return {select(sideways < steepest, axis + forwards, diagonal + cost * 1.41421356f), sideways, forwards};
}

/// A tile for each lane, with a rim of its neighbours' nodes.
template <class F>
struct TilePatch {
  static constexpr int side = tile_side + 2;
  F value[side * side];
  F cost[tile_nodes];
  Int<F> links[tile_nodes];
  Int<F> around[9];  ///< The tiles, south-west to north-east.

  static THRONG_FN int at(int i, int j) { return (j + 1) * side + i + 1; }
  static THRONG_FN int owner(int i, int j) {
    return ((j + tile_side) >> tile_bits) * 3 + ((i + tile_side) >> tile_bits);
  }
  static THRONG_FN bool on_edge(int i, int j) {
    return i == 0 || j == 0 || i == tile_side - 1 || j == tile_side - 1;
  }
};

template <class F>
THRONG_FN void load_rim(const FieldSolver& solver, TilePatch<F>& patch) {
  for (int j = -1; j <= tile_side; ++j) {
    for (int i = -1; i <= tile_side; i += j < 0 || j == tile_side ? 1 : tile_side + 1) {
      const int within = (j & (tile_side - 1)) * tile_side + (i & (tile_side - 1));
      const F value = gather(solver.distance + within, patch.around[patch.owner(i, j)] * tile_nodes);
      patch.value[patch.at(i, j)] = select(value < 0.0f, F(unreached), value);
    }
  }
}

template <class F>
THRONG_FN void load_patch(const FieldSolver& solver, Int<F> tile, Mask<F> active, TilePatch<F>& patch) {
  const MapView& map = solver.map;
  const Int<F> place = gather(map.places, tile);
  for (int k = 0; k < 9; ++k) {
    const Int<F> beside = place + ((k / 3 - 1) * map.tiles_across + k % 3 - 1);
    patch.around[k] = gather(map.directory, select(active, beside, Int<F>(0)));
  }
  load_rim(solver, patch);
  for (int node = 0; node < tile_nodes; node += 4) {
    const Int<F> index = tile * tile_nodes + node;
    Int<F> values[4];
    Int<F> terrain[4];
    Int<F> crowd[4] = {0, 0, 0, 0};
    gather4(reinterpret_cast<const int*>(solver.distance), index, values);
    gather4(map.terrain, index, terrain);
    if (solver.cost.delay != nullptr) gather4(solver.cost.delay, index, crowd);
    for (int k = 0; k < 4; ++k) {
      const Mask<F> inside = values[k] < 0;
      patch.value[patch.at(node % tile_side + k, node / tile_side)] =
          select(inside, F(unreached), as_float(values[k]));
      patch.links[node + k] = select(inside, Int<F>(0), terrain_byte(terrain[k], Terrain::links));
      patch.cost[node + k] = node_cost<F>(solver.cost, terrain[k], crowd[k]);
    }
  }
}

/// One Gauss-Seidel sweep away from the given diagonal direction. It runs along anti-diagonals, whose nodes
/// do not depend on each other, so their square roots overlap in time. Returns the lanes that changed.
template <class F>
THRONG_FN Mask<F> sweep(TilePatch<F>& patch, int upwind) {
  const int dx = step_x(upwind);
  const int dy = step_y(upwind);
  const int bit_x = dx > 0 ? 1 : 1 << 4;
  const int bit_y = dy > 0 ? 1 << 2 : 1 << 6;
  Mask<F> changed = Int<F>(0) > 0;
  for (int wave = 0; wave < 2 * tile_side - 1; ++wave) {
    for (int a = max(0, wave - tile_side + 1); a <= min(wave, tile_side - 1); ++a) {
      const int i = dx < 0 ? a : tile_side - 1 - a;
      const int j = dy < 0 ? wave - a : tile_side - 1 - wave + a;
      const Int<F> links = patch.links[j * tile_side + i];
      const F cost = patch.cost[j * tile_side + i];
      F* here = patch.value + patch.at(i, j);
      const F along_x = select((links & bit_x) == 0, F(unreached), here[dx]);
      const F along_y = select((links & bit_y) == 0, F(unreached), here[dy * patch.side]);
      const F diagonal = select((links & (1 << upwind)) == 0, F(unreached), here[dy * patch.side + dx]);
      const F value = descend(min(along_x, along_y), diagonal, cost).value;
      const Mask<F> better = value + cost * 0.002f < *here;
      *here = select(better, value, *here);
      changed = changed || better;
    }
  }
  return changed;
}

template <class F>
THRONG_FN void wake_neighbors(const FieldSolver& solver, const TilePatch<F>& patch, int lanes) {
  const float least_rise = 0.7f * solver.cost.cell;  // from a node to any that it leads to
  F lowest[9];
  for (F& value : lowest) value = unreached;
  for (int node = 0; node < tile_nodes; ++node) {
    const int i = node % tile_side;
    const int j = node / tile_side;
    if (!patch.on_edge(i, j)) continue;
    const F value = patch.value[patch.at(i, j)];
    const Mask<F> changed = value < gather(solver.distance + node, patch.around[4] * tile_nodes);
    for (int way = 0; way < 8; ++way) {
      const int owner = patch.owner(i + step_x(way), j + step_y(way));
      if (owner == 4) continue;
      const Mask<F> helps = changed && (patch.links[node] & (1 << way)) != 0 &&
                            value + least_rise < patch.value[patch.at(i + step_x(way), j + step_y(way))];
      lowest[owner] = select(helps, min(lowest[owner], value), lowest[owner]);
    }
  }
  for (int k = 0; k < 9; ++k) {
    for (int which = 0; which < lanes; ++which) {
      const float value = lane(lowest[k], which);
      if (value < unreached) atomic_min(solver.wake + lane(patch.around[k], which), as_int(value));
    }
  }
}

template <class F>
THRONG_FN void store_patch(const FieldSolver& solver, const TilePatch<F>& patch, int lanes) {
  for (int which = 0; which < lanes; ++which) {
    const int first_node = lane(patch.around[4], which) * tile_nodes;
    float* out = solver.distance + first_node;
    for (int node = 0; node < tile_nodes; ++node) {
      out[node] = min(out[node], lane(patch.value[patch.at(node % tile_side, node / tile_side)], which));
    }
  }
}

template <class F>
THRONG_FN void apply(const RelaxTiles& kernel, int first) {
  const int lanes = min(*kernel.limit - first, Lanes<F>::width);
  const Mask<F> active = Lanes<F>::count_from(0) < lanes;
  TilePatch<F> patch;
  load_patch(kernel.solver, select(active, load<F>(kernel.solver.listed + first), Int<F>(0)), active, patch);
  for (int upwind = 1, calm = 0; calm < 4; upwind = (upwind + 2) & 7) {
    calm = any(sweep(patch, upwind)) ? 1 : calm + 1;
  }
  wake_neighbors(kernel.solver, patch, lanes);
  store_patch(kernel.solver, patch, lanes);
}

template <class F>
THRONG_FN void apply(const SelectTiles& kernel, int first) {
  const FieldSolver& solver = kernel.solver;
  if (!any(load<F>(solver.wake + first) < asleep)) return;
  for (int tile = first; tile < min(first + Lanes<F>::width, solver.map.tile_count); ++tile) {
    if (solver.wake[tile] == asleep || tile == 0) continue;
    atomic_min(kernel.lowest, solver.wake[tile]);
    if (as_float(solver.wake[tile]) > kernel.front) continue;
    const int place = solver.map.places[tile];
    const int row = place / solver.map.tiles_across;
    if ((row & 1) * 2 + ((place - row * solver.map.tiles_across) & 1) != kernel.colour) continue;
    solver.wake[tile] = asleep;
    solver.listed[atomic_add(kernel.count, 1)] = tile;
  }
}

/// A node on a tile's edge is news to the tiles beside it too.
THRONG_FN void wake_around(const FieldSolver& solver, int node, int bits) {
  const int place = solver.map.places[node / tile_nodes];
  for (int k = 0; k < 9; ++k) {
    const int tile = solver.map.directory[place + (k / 3 - 1) * solver.map.tiles_across + k % 3 - 1];
    if (tile > 0) atomic_min(solver.wake + tile, bits);
  }
}

template <class F>
THRONG_FN void apply(const PlantSeeds& kernel, int index) {
  const FieldSolver& solver = kernel.solver;
  const Seed seed = kernel.seeds[index];
  solver.distance[seed.node] = seed.distance;
  if (seed.distance < 0) return;
  wake_around(solver, seed.node, 0);
}

template <class F>
THRONG_FN void apply(const CrossPortals& kernel, int index) {
  const int* pair = kernel.pairs + 2 * std::int64_t{index};
  const float value = kernel.solver.distance[pair[1]];
  if (value < 0 || value + 0.001f >= kernel.solver.distance[pair[0]]) return;
  kernel.solver.distance[pair[0]] = value;
  wake_around(kernel.solver, pair[0], as_int(value));
  atomic_min(kernel.lowest, as_int(value));
}

}  // namespace THRONG_TARGET
}  // namespace throng
