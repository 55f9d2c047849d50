// The hierarchical field, for routes to many different exits on a large map. Landmarks lie a few tiles apart,
// and each has a small floor field of its surroundings. All routes share those fields, so a route stores only
// each landmark's distance to its exits.
#pragma once

#include "navigation/steer.hpp"

namespace throng {

/// The rectangle of tiles that a landmark's field covers.
struct Window {
  int west, south, across, up;
  int first;  ///< The index of its first entry in `window_tiles`.
};

/// A landmark whose field covers a patch, and its distance from that patch.
struct LandmarkLink {
  int landmark;
  float distance;
};

struct LandmarkView {
  const Window* windows;
  const int* window_tiles;  ///< Each window's tiles in `directions`, row by row. Tile 0 is empty.
  const int* directions;
  const int* first_patch;  ///< The index of each tile's first patch.
  const int* first_link;   ///< The index of each patch's first link.
  const LandmarkLink* links;
  int count;
};

/// Steers by the hierarchical field. The field numbers in `steer` stand for routes.
struct FollowLandmarks {
  static constexpr const char* name = "follow_beacons";
  static constexpr bool simd = false;
  Steer steer;
  LandmarkView view;
  int* landmark;            ///< The column.
  const float* cost_to_go;  ///< For each route and landmark, the distance to the exit.
};

inline namespace THRONG_TARGET {

/// An agent changes only to a landmark that is nearer to the exit than its present one, so it cannot go in
/// circles.
THRONG_FN int choose_landmark(const LandmarkView& view, const float* cost_to_go, int patch, int own) {
  float own_cost = unreached;
  float best = unreached;
  int chosen = -1;
  for (int k = view.first_link[patch]; k < view.first_link[patch + 1]; ++k) {
    if (view.links[k].landmark != own || cost_to_go[own] >= unreached) continue;
    own_cost = cost_to_go[own];
    best = own_cost + view.links[k].distance;
    chosen = own;
  }
  for (int k = view.first_link[patch]; k < view.first_link[patch + 1]; ++k) {
    const LandmarkLink link = view.links[k];
    if (cost_to_go[link.landmark] >= own_cost || cost_to_go[link.landmark] + link.distance > best) continue;
    best = cost_to_go[link.landmark] + link.distance;
    chosen = link.landmark;
  }
  return chosen;
}

THRONG_FN int direction_word(const LandmarkView& view, const Window& window, int i, int j) {
  const int column = (i >> tile_bits) - window.west;
  const int row = (j >> tile_bits) - window.south;
  if (column < 0 || column >= window.across || row < 0 || row >= window.up) return 0;
  const std::int64_t padded_tile = view.window_tiles[window.first + row * window.across + column];
  return view.directions[padded_tile * padded_tile_nodes + (j & (tile_side - 1)) * padded_tile_side +
                         (i & (tile_side - 1))];
}

/// Updates `landmark` for a position on a route, and returns the directions to it. They are zero, and
/// `landmark` stays as it is, where no landmark can be reached.
THRONG_FN Corners<float> landmark_corners(const MapView& map, const LandmarkView& view,
                                          const float* cost_to_go, Position<float> at, int& landmark) {
  const int node = visible_node(map, at);
  const int patch = view.first_patch[node / tile_nodes] + terrain_byte(map.terrain[node], Terrain::patch);
  const int chosen = node == 0 ? -1 : choose_landmark(view, cost_to_go, patch, landmark);
  Corners<float> corners{};
  if (chosen < 0) return corners;
  landmark = chosen;
  const int i = (at.x - map.cell / 2) / map.cell;
  const int j = (at.y - map.cell / 2) / map.cell;
  for (int k = 0; k < 4; ++k)
    corners.word[k] = direction_word(view, view.windows[chosen], i + k % 2, j + k / 2);
  return corners;
}

template <class F>
THRONG_FN void apply(const FollowLandmarks& kernel, int index) {
  const FieldChoice<float> choice = choose_fields<float>(kernel.steer, index);
  if (!choice.guided) return;
  const MapView& map = kernel.steer.context.map;
  const Position<float> at = load_position<float>(kernel.steer.context.crowd.agents, index);
  const float* cost_to_go = kernel.cost_to_go + std::int64_t{choice.field} * kernel.view.count;
  follow_corners(kernel.steer, index, true, locate(map, at, true),
                 landmark_corners(map, kernel.view, cost_to_go, at, kernel.landmark[index]));
}

}  // namespace THRONG_TARGET
}  // namespace throng
