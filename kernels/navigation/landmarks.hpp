// Routes to many different exits on one large map. Beacons lie a few tiles apart, each with a small floor
// field of its surroundings, and all routes share them. A route is only each beacon's distance to its exits.
#pragma once

#include "navigation/steer.hpp"

namespace throng {

/// The tiles round a beacon.
struct Window {
  int west, south, across, up;
  int first;  ///< In `window_pages`.
};

/// A beacon whose field reaches a patch, and its distance from there.
struct LandmarkLink {
  int landmark;
  float distance;
};

struct LandmarkView {
  const Window* windows;
  const int* window_pages;  ///< Row by row; page 0 is empty.
  const int* pages;
  const int* first_patch;  ///< Per tile.
  const int* first_link;   ///< Per patch.
  const LandmarkLink* links;
  int count;
};

/// The steering's fields are routes here. 
struct FollowLandmarks {
  static constexpr const char* name = "follow_beacons";
  static constexpr bool simd = false;
  Steer steer;
  LandmarkView view;
 int* landmark;  ///< The column.
 const float* onward;  ///< Per route and beacon.
};

inline namespace THRONG_TARGET {

/// People change only to a beacon that is nearer to their exit than their own, so they never go in circles.
THRONG_FN int choose_landmark(const LandmarkView& view, const float* onward, int patch, int own) {
  float own_onward = unreached;
  float best = unreached;
  int chosen = -1;
  for (int k = view.first_link[patch]; k < view.first_link[patch + 1]; ++k) {
    if (view.links[k].landmark != own || onward[own] >= unreached) continue;
    own_onward = onward[own];
    best = own_onward + view.links[k].distance;
    chosen = own;
  }
  for (int k = view.first_link[patch]; k < view.first_link[patch + 1]; ++k) {
    const LandmarkLink link = view.links[k];
    if (onward[link.landmark] >= own_onward || onward[link.landmark] + link.distance > best) continue;
    best = onward[link.landmark] + link.distance;
    chosen = link.landmark;
  }
  return chosen;
}

THRONG_FN int way_to(const LandmarkView& view, const Window& window, int i, int j) {
  const int column = (i >> tile_bits) - window.west;
  const int row = (j >> tile_bits) - window.south;
  if (column < 0 || column >= window.across || row < 0 || row >= window.up) return 0;
  const std::int64_t page = view.window_pages[window.first + row * window.across + column];
  return view.pages[page * page_words + (j & (tile_side - 1)) * page_side + (i & (tile_side - 1))];
}

template <class F>
THRONG_FN void apply(const FollowLandmarks& kernel, int index) {
  const Reader<float> reader = readers<float>(kernel.steer, index);
  if (!reader.guided) return;
  const MapView& map = kernel.steer.context.map;
  const Columns& agents = kernel.steer.context.crowd.agents;
  const Position<float> at = load_position<float>(agents, index);
  const int node = visible_node(map, at);
  const int patch =
      kernel.view.first_patch[node / tile_nodes] + terrain_byte(map.terrain[node], Terrain::patch);
  const float* onward = kernel.onward + std::int64_t{reader.field} * kernel.view.count;
  const int landmark = node == 0 ? -1
                                 : choose_landmark(kernel.view, onward, patch,
                                                   kernel.landmark[index]);
  Corners<float> corners{};
  if (landmark >= 0) {
    kernel.landmark[index] = landmark;
 if (kernel.steer.corner_offset != nullptr) kernel.steer.corner_offset[index] = 0;
    const int i = (at.x - map.cell / 2) / map.cell;
    const int j = (at.y - map.cell / 2) / map.cell;
    for (int k = 0; k < 4; ++k)
      corners.word[k] = way_to(kernel.view, kernel.view.windows[landmark], i + k % 2, j + k / 2);
  }
  follow_corners(kernel.steer, index, true, locate(map, at, true), corners);
}

}  // namespace THRONG_TARGET
}  // namespace throng
