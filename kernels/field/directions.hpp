// The direction field that agents steer by: the direction of steepest descent of a floor field, at each node.
// It is stored in padded tiles, which repeat the first row and column of the tiles to the north and east. One
// padded tile thus holds all four corners of each of its cells.
#pragma once

#include "field/eikonal.hpp"

namespace throng {

constexpr int padded_tile_side = tile_side + 1;
constexpr int padded_tile_nodes = padded_tile_side * padded_tile_side;

/// A word of a direction field is a packed direction, or 0 where no exit can be reached. Inside an exit, it
/// is this constant plus the exit's index.
constexpr int inside_exit_word = -0x7fffffff - 1;
constexpr int inside_exit_words_end = inside_exit_word + (1 << 24);

/// Derives each node's direction from the solved floor field.
struct TraceDirections {
  static constexpr const char* name = "trace_directions";
  static constexpr bool simd = false;
  static constexpr int grain = 16 * tile_nodes;
  FieldSolver solver;
  int* directions;
};

/// Overwrites the directions near exits with those from the exact geometry.
struct SeedDirections {
  static constexpr const char* name = "seed_directions";
  static constexpr bool simd = false;
  MapView map;
  const Seed* seeds;
  int* directions;
};

inline namespace THRONG_TARGET {

/// Writes a node's word into its own tile, and into the padding of the tiles to the south and west.
THRONG_FN void write_direction(const MapView& map, int* directions, int node, int word) {
  const int directory_index = map.directory_indices[node / tile_nodes];
  const int i = node % tile_side;
  const int j = node % tile_nodes / tile_side;
  for (int south = 0; south <= (j == 0 ? 1 : 0); ++south) {
    for (int west = 0; west <= (i == 0 ? 1 : 0); ++west) {
      const int tile = map.directory[directory_index - south * map.tiles_across - west];
      if (tile > 0)
        directions[tile * padded_tile_nodes + (j + south * tile_side) * padded_tile_side + i +
                   west * tile_side] = word;
    }
  }
}

/// Reads the floor field at a node's eight neighbours. A neighbour behind a wall counts as `unreached`.
THRONG_FN void read_around(const FieldSolver& solver, int node, float (&around)[8]) {
  const MapView& map = solver.map;
  const int directory_index = map.directory_indices[node / tile_nodes];
  THRONG_UNROLL
  for (int direction = 0; direction < 8; ++direction) {
    const int i = node % tile_side + step_x(direction);
    const int j = node % tile_nodes / tile_side + step_y(direction);
    const int tile = map.directory[directory_index + (j >> tile_bits) * map.tiles_across + (i >> tile_bits)];
    const float value =
        solver.distance[tile * tile_nodes + (j & (tile_side - 1)) * tile_side + (i & (tile_side - 1))];
    around[direction] = (map.terrain[node] >> direction & 1) != 0 && value >= 0 ? value : unreached;
  }
}

template <class F>
THRONG_FN void apply(const TraceDirections& kernel, int node) {
  const FieldSolver& solver = kernel.solver;
  if (solver.distance[node] < 0 || solver.distance[node] >= unreached) return;
  float around[8];
  read_around(solver, node, around);
  const int crowd_delay = solver.cost.delay != nullptr ? solver.cost.delay[node] : 0;
  const float cost = node_cost<float>(solver.cost, solver.map.terrain[node], crowd_delay);
  float best = unreached;
  Vec2<float> direction{0.0f, 0.0f};
  THRONG_UNROLL
  for (int axis = 0; axis < 8; axis += 2) {
    const float left = around[axis + 1];
    const float right = around[(axis + 7) & 7];
    const Descent<float> descent = descend(around[axis], min(left, right), cost);
    if (descent.value >= best) continue;
    best = descent.value;
    const Vec2<float> ahead{to_float(step_x(axis)), to_float(step_y(axis))};
    direction =
        ahead * descent.forwards + left_of(ahead) * (left < right ? descent.sideways : -descent.sideways);
  }
  write_direction(solver.map, kernel.directions, node, pack_direction(direction * (1.0f / cost)));
}

template <class F>
THRONG_FN void apply(const SeedDirections& kernel, int index) {
  write_direction(kernel.map, kernel.directions, kernel.seeds[index].node, kernel.seeds[index].direction);
}

}  // namespace THRONG_TARGET
}  // namespace throng
