// What agents read of a floor field: the way down at each node, in one page a tile. A page repeats the
// first row and column of the tiles north and east of it, so it holds all four corners of each of its cells.
#pragma once

#include "field/eikonal.hpp"

namespace throng {

constexpr int page_side = tile_side + 1;
constexpr int page_words = page_side * page_side;

/// A page holds packed directions, 0 where there is no way, and this plus the exit's index inside an exit.
constexpr int inside_word = -0x7fffffff - 1;
constexpr int inside_words_end = inside_word + (1 << 24);

struct TraceDirections {
  static constexpr const char* name = "trace_directions";
  static constexpr bool simd = false;
  static constexpr int grain = 16 * tile_nodes;
  FieldSolver solver;
  int* pages;
};

struct SeedDirections {
  static constexpr const char* name = "seed_directions";
  static constexpr bool simd = false;
  MapView map;
  const Seed* seeds;
  int* pages;
};

inline namespace THRONG_TARGET {

THRONG_FN void write_direction(const MapView& map, int* pages, int node, int word) {
  const int place = map.places[node / tile_nodes];
  const int i = node % tile_side;
  const int j = node % tile_nodes / tile_side;
  for (int south = 0; south <= (j == 0 ? 1 : 0); ++south) {
    for (int west = 0; west <= (i == 0 ? 1 : 0); ++west) {
      const int tile = map.directory[place - south * map.tiles_across - west];
      if (tile > 0)
        pages[tile * page_words + (j + south * tile_side) * page_side + i + west * tile_side] = word;
    }
  }
}

/// The field at a node's eight neighbours; `unreached` behind a wall.
THRONG_FN void read_around(const FieldSolver& solver, int node, float (&around)[8]) {
  const MapView& map = solver.map;
  const int place = map.places[node / tile_nodes];
  THRONG_UNROLL
  for (int way = 0; way < 8; ++way) {
    const int i = node % tile_side + step_x(way);
    const int j = node % tile_nodes / tile_side + step_y(way);
    const int tile = map.directory[place + (j >> tile_bits) * map.tiles_across + (i >> tile_bits)];
    const float value =
        solver.distance[tile * tile_nodes + (j & (tile_side - 1)) * tile_side + (i & (tile_side - 1))];
    around[way] = (map.terrain[node] >> way & 1) != 0 && value >= 0 ? value : unreached;
  }
}

template <class F>
THRONG_FN void apply(const TraceDirections& kernel, int node) {
  const FieldSolver& solver = kernel.solver;
  if (solver.distance[node] < 0 || solver.distance[node] >= unreached) return;
  float around[8];
  read_around(solver, node, around);
  const int crowd = solver.cost.delay != nullptr ? solver.cost.delay[node] : 0;
  const float cost = node_cost<float>(solver.cost, solver.map.terrain[node], crowd);
  float best = unreached;
  Vec2<float> way{0.0f, 0.0f};
  THRONG_UNROLL
  for (int axis = 0; axis < 8; axis += 2) {
    const float left = around[axis + 1];
    const float right = around[(axis + 7) & 7];
    const Descent<float> descent = descend(around[axis], min(left, right), cost);
    if (descent.value >= best) continue;
    best = descent.value;
    const Vec2<float> ahead{to_float(step_x(axis)), to_float(step_y(axis))};
    way = ahead * descent.forwards + left_of(ahead) * (left < right ? descent.sideways : -descent.sideways);
  }
  write_direction(solver.map, kernel.pages, node, pack_direction(way * (1.0f / cost)));
}

template <class F>
THRONG_FN void apply(const SeedDirections& kernel, int index) {
  write_direction(kernel.map, kernel.pages, kernel.seeds[index].node, kernel.seeds[index].direction);
}

}  // namespace THRONG_TARGET
}  // namespace throng
