// What the crowd field needs of the map: the floor field's direction at each of its nodes, and which nodes
// see each other.
#pragma once

#include "navigation/crowd_field/pages.hpp"
#include "navigation/landmarks.hpp"

namespace throng {

/// A ground word is a packed direction whose four lowest bits say in which directions the node has a link.
/// Without a direction, the node is off the ground or, after PruneLinks, at the end of the crowd field.
constexpr int ground_links = 15;

/// Writes the ground words of the pages whose field is one of these whole floor fields.
struct ReadGround {
  static constexpr const char* name = "read_crowd_ground";
  static constexpr bool simd = true;
  MapView map;
  const Page* pages;
  const int* directions;
  int first_field, end_field;
  int* ground;
};

/// The same for the routes of the hierarchical field. It leaves `directions` unread.
struct ReadLandmarkGround {
  static constexpr const char* name = "read_landmark_ground";
  static constexpr bool simd = false;
  ReadGround read;
  LandmarkView view;
  const float* cost_to_go;
};

/// Removes the links to nodes that are off the ground, and the direction of nodes from which no link leads
/// on. There the way goes through an exit, over a stair or out of the pages, and the cost ahead counts as
/// zero.
struct PruneLinks {
  static constexpr const char* name = "prune_crowd_links";
  static constexpr bool simd = true;
  const Page* pages;
  const int* ground;
  int* pruned;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN Mask<F> has_link(Int<F> ground, int direction) {
  return (ground & 1 << direction) != 0;
}
template <class F>
THRONG_FN Vec2<F> ground_direction(Int<F> ground) {
  return unpack_direction<F>(ground & ~ground_links);
}

/// A page may reach beyond the map's grid.
template <class F>
THRONG_FN Mask<F> is_on_grid(const MapView& map, Position<F> at) {
  return min(at.x, at.y) >= map.cell && node_at(map, at) >= tile_nodes;
}

/// Returns the links that a segment cuts, if they start `aside` metres to the left of the node. A node tests
/// only its own half of each link, since the map lists no segments further off.
template <class F>
THRONG_FN Int<F> links_cut(const RelativeSegment<F>& segment, float aside) {
  Int<F> cut = 0;
  THRONG_UNROLL
  for (int k = 0; k < 4; ++k) {
    const Vec2<F> direction{F(to_float(step_x(2 * k))), F(to_float(step_y(2 * k)))};
    RelativeSegment<F> shifted = segment;
    shifted.start = segment.start - left_of(direction) * F(aside);
    cut =
        select(segment.valid && meets(shifted, direction * F(0.5f * crowd_node_spacing)), cut | 1 << k, cut);
  }
  return cut;
}

/// Any segment cuts a link, the outline of an exit too. A link that only clips the end of a wall may pass
/// beside it, or a door could seem a whole node narrower on either side.
template <class F>
THRONG_FN Int<F> links_at(const MapView& map, Position<F> at, SegmentList<F> list) {
  constexpr float aside = 0.3f;
  Int<F> cut = 0;
  Int<F> left_cut = 0;
  Int<F> right_cut = 0;
  while (any(list.begin < list.end)) {
    RelativeSegment<F> segment = next_segment(map, list, at);
    segment.valid = segment.valid && dot(segment.nearest, segment.nearest) < 0.6f * 0.6f;
    if (!any(segment.valid)) continue;
    cut = cut | links_cut(segment, 0);
    left_cut = left_cut | links_cut(segment, aside);
    right_cut = right_cut | links_cut(segment, -aside);
  }
  // The way to one side must be open too. Link k has link k + 1 on its left.
  return (cut & (left_cut | cut >> 1 | cut << 3) & (right_cut | cut << 1 | cut >> 3)) ^ ground_links;
}

template <class F>
THRONG_FN Int<F> ground_word(const MapView& map, Position<F> at, const GridLocation<F>& location,
                             Corners<F> corners) {
  hide_corners(map, at, location, corners);
  const Vec2<F> direction = unit(blend(corners, location, map.cell).direction);
  const Mask<F> walkable = dot(direction, direction) > 0.5f;
  const Int<F> links = links_at(map, at, segments_in<F>(map, select(walkable, cell_of(location), Int<F>(0))));
  return select(walkable, (pack_direction(direction) & ~ground_links) | links, Int<F>(0));
}

template <class F>
THRONG_FN void apply(const ReadGround& kernel, int first) {
  const Page& page = kernel.pages[first / page_nodes];
  if (page.field < kernel.first_field || page.field >= kernel.end_field) return;
  const Position<F> at = crowd_node_positions<F>(page, first);
  const GridLocation<F> location = locate(kernel.map, at, is_on_grid(kernel.map, at));
  const Int<F> padded_tile = location.tile + (page.field - kernel.first_field) * kernel.map.tile_count;
  const Corners<F> corners = read_corners(kernel.directions, padded_tile, location);
  const Mask<F> has_ground = (corners.word[0] | corners.word[1] | corners.word[2] | corners.word[3]) != 0;
  store(kernel.ground + first, any(has_ground) ? ground_word(kernel.map, at, location, corners) : Int<F>(0));
}

template <class F>
THRONG_FN void apply(const ReadLandmarkGround& kernel, int node) {
  const ReadGround& read = kernel.read;
  const Page& page = read.pages[node / page_nodes];
  if (page.field < read.first_field || page.field >= read.end_field) return;
  const Position<float> at = crowd_node_positions<float>(page, node);
  read.ground[node] = 0;
  if (!is_on_grid(read.map, at)) return;
  const float* cost_to_go =
      kernel.cost_to_go + std::int64_t{page.field - read.first_field} * kernel.view.count;
  int landmark = -1;
  read.ground[node] = ground_word(read.map, at, locate(read.map, at, true),
                                  landmark_corners(read.map, kernel.view, cost_to_go, at, landmark));
}

template <class F>
THRONG_FN void apply(const PruneLinks& kernel, int first) {
  Int<F> word = load<F>(kernel.ground + first);
  Int<F> adjacent[4];
  load_adjacent<F>(kernel.ground, kernel.pages[first / page_nodes], first, adjacent);
  THRONG_UNROLL
  for (int k = 0; k < 4; ++k) word = select(has_link<F>(adjacent[k], (k + 2) % 4), word, word & ~(1 << k));
  const Vec2<F> ahead = ground_direction<F>(word);
  const F onward =
      max(select(has_link<F>(word, 0), ahead.x, F(0.0f)), select(has_link<F>(word, 2), -ahead.x, F(0.0f))) +
      max(select(has_link<F>(word, 1), ahead.y, F(0.0f)), select(has_link<F>(word, 3), -ahead.y, F(0.0f)));
  store(kernel.pruned + first, select(onward > 0.4f, word, word & ground_links));
}

}  // namespace THRONG_TARGET
}  // namespace throng
