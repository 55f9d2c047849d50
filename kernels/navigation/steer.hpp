// Where each agent wants to go: down its goal's floor field, blended from the nodes that it can see.
#pragma once

#include "core/random.hpp"
#include "field/directions.hpp"
#include "models/step_context.hpp"

namespace throng {

/// The `corner_offset` column counts in these fractions of a radian.
constexpr float corner_offset_per_rad = 64;

/// Runs after the move, for the next step.
struct Steer {
  static constexpr const char* name = "steer";
  static constexpr bool simd = true;

  StepContext context;
  const int* pages;  ///< Of the fields that this launch reads, one field after the other.
  int first_field, end_field;
 int* corner_offset;  ///< The column, or null: see navigation/corner_offset.hpp.
  float patience;    ///< After stalling this long, people try other directions, s. 0: never.
  float cohesion;    ///< How strongly those who have strayed make for their group, per metre.
  bool slow_ground;  ///< Whether any node's pace is below the free speed.
  bool everyone;     ///< Or only those who start in the next step.
};

inline namespace THRONG_TARGET {

/// The page words at a cell's corners: south-west, south-east, north-west, north-east.
template <class F>
struct Corners {
  Int<F> word[4];
};

template <class F>
struct Reader {
  Mask<F> guided;    ///< Due to read one of this launch's fields.
  Mask<F> stranded;  ///< Due, but with no exit left.
  Int<F> field;      ///< Among this launch's; 0 if not guided.
};

template <class F>
THRONG_FN Reader<F> readers(const Steer& kernel, int first) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const Int<F> start = load<F>(agents.start + first);
  const Mask<F> due = (kernel.everyone ? start <= context.now + 1 : start == context.now + 1) &&
                      Lanes<F>::count_from(first) < context.crowd.count &&
                      load<F>(agents.phase + first) == context.walks;
  if (!any(due)) return {due, due, Int<F>(0)};
  const Int<F> field =
      gather(&context.goals.goals->field, select(due, load<F>(agents.goal + first), Int<F>(0)) << 2);
  const Mask<F> guided = due && field >= kernel.first_field && field < kernel.end_field;
  return {guided, due && field < 0, select(guided, field - kernel.first_field, Int<F>(0))};
}

template <class F>
THRONG_FN Int<F> corner_word(Int<F> page, const GridLocation<F>& place) {
  return page * page_words + place.j * page_side + place.i;
}

template <class F>
THRONG_FN Corners<F> read_corners(const int* pages, Int<F> page, const GridLocation<F>& place) {
  const Int<F> index = corner_word(page, place);
  Int<F> south[4];
  Int<F> north[4];
  gather4(pages, index, south);
  gather4(pages + page_side, index, north);
  return {{south[0], south[1], north[0], north[1]}};
}

/// Clears the corners behind a wall, so that no field leaks through one however thin it is.
template <class F>
THRONG_FN void hide_corners(const MapView& map, Position<F> at, const GridLocation<F>& place,
                            Corners<F>& corners) {
  const Mask<F> crossed = is_crossed<F>(map, cell_of(place));
  if (!any(crossed)) return;
  const float cell = to_float(map.cell) * metres_per_unit;
  for (SegmentList<F> list = segments_in<F>(map, select(crossed, cell_of(place), Int<F>(0)));
       any(list.begin < list.end);) {
    const SeenSegment<F> segment = next_segment(map, list, at);
    const Mask<F> wall = segment.valid && (segment.kind & Segment::door) != 0;
    THRONG_UNROLL
    for (int k = 0; k < 4; ++k) {
      const Vec2<F> corner = place.corner + Vec2<F>{F(k % 2 == 0 ? 0.0f : cell), F(k < 2 ? 0.0f : cell)};
      corners.word[k] = select(wall && meets(segment, corner), Int<F>(0), corners.word[k]);
    }
  }
}

template <class F>
struct Reading {
  Vec2<F> way;    ///< Zero where no corner knows one.
  Int<F> inside;  ///< The exit that the agent stands in, or -1.
};

/// How sharply the ways at neighbouring corners part.
template <class F>
THRONG_FN F parting(const Vec2<F> (&ways)[4], const Mask<F> (&known)[4]) {
  const auto gap = [&](int a, int b, F difference) {
    return select(known[a] && known[b], difference, F(0.0f));
  };
  return max(max(gap(0, 1, ways[1].x - ways[0].x), gap(2, 3, ways[3].x - ways[2].x)),
             max(gap(0, 2, ways[2].y - ways[0].y), gap(1, 3, ways[3].y - ways[1].y)));
}

/// On a ridge between two equally good ways, their mean leads into whatever parts them. There the nearest
/// corner alone decides.
template <class F>
THRONG_FN Reading<F> blend(const Corners<F>& corners, const GridLocation<F>& place, int cell) {
  const Vec2<F> share = place.corner * F(-units_per_metre / to_float(cell));
  Vec2<F> ways[4];
  Mask<F> known[4];
  Vec2<F> mean = zero_vector<F>();
  Int<F> inside = -1;
  Int<F> nearest = 0;
  F heaviest = 0.0f;
  THRONG_UNROLL
  for (int k = 0; k < 4; ++k) {
    // The small constant gives a lone visible corner a say even from the far side of the cell.
    const F weight = (k % 2 == 0 ? 1.0f - share.x : share.x) * (k < 2 ? 1.0f - share.y : share.y) + 1e-3f;
    const Mask<F> in_exit = corners.word[k] < inside_words_end;
    const Int<F> word = select(in_exit, Int<F>(0), corners.word[k]);
    ways[k] = unpack_direction<F>(word);
    known[k] = word != 0;
    mean = mean + ways[k] * weight;
    inside = select(in_exit, corners.word[k] & 0xffffff, inside);
    const Mask<F> heavier = known[k] && weight > heaviest;
    nearest = select(heavier, word, nearest);
    heaviest = select(heavier, weight, heaviest);
  }
  return {select(parting(ways, known) > 0.5f, unpack_direction<F>(nearest), mean),
          select(nearest == 0, inside, Int<F>(-1))};
}

template <class F>
THRONG_FN F speed_factor_at(const MapView& map, Position<F> at, Mask<F> active) {
  const GridLocation<F> nearest = locate<F>(map, {at.x + map.cell / 2, at.y + map.cell / 2}, active);
  const Int<F> terrain = gather(map.terrain, nearest.tile * tile_nodes + nearest.j * tile_side + nearest.i);
  const Int<F> speed_factor = terrain_byte(terrain, Terrain::speed_factor);
  return select(speed_factor == 0, F(1.0f), to_float(speed_factor) * (1.0f / 255));
}

/// The longer someone has made no way, the farther from the field's direction they try. This breaks exact
/// symmetry, arches at doors, and the rare pocket that a coarse field leads into.
template <class F>
THRONG_FN Vec2<F> sidestep(const Steer& kernel, int first, Vec2<F> way) {
  const Columns& agents = kernel.context.crowd.agents;
  const F overdue = load<F>(agents.stuck_time + first) - kernel.patience;
  if (kernel.patience <= 0 || !any(overdue > 0.0f)) return way;
  const F spread = min(0.3f + overdue * 0.15f, F(2.5f));
  const F angle = spread * scatter_by_id<F>(load<F>(agents.id + first), kernel.context.salt);
  return select(overdue > 0.0f, rotate(way, angle), way);
}

constexpr int coarse_cell = 1 << 12;

/// Round a spike that is thinner than a cell, a field can send someone to and fro, at full speed or sliding
/// along its tip. So on a coarse one, turning back counts as making no way.
template <class F>
THRONG_FN void count_turning_back(const Steer& kernel, int first, Mask<F> active, Vec2<F> before,
                                  Vec2<F> way) {
  if (kernel.context.now < 0) return;
  const Columns& agents = kernel.context.crowd.agents;
  const Mask<F> slides_back =
      dot(way, load_velocity<F>(agents, first)) < 0.0f && dot(way, before) < 0.98f &&
      load<F>(kernel.context.clearance + first) < load<F>(agents.radius + first) + 0.05f;
  const Mask<F> turns = active && (dot(way, before) < 0.0f || slides_back);
  if (!any(turns)) return;
  float* const stuck_time = agents.stuck_time + first;
  store_if<F>(turns && load<F>(stuck_time) < kernel.patience + 4.0f, stuck_time, load<F>(stuck_time) + 3.0f);
}

/// Those ahead of their group slow down, and those beside it close in. Nobody stops or turns back, so a
/// group that a wall or a crowd has split cannot hold itself up.
template <class F>
THRONG_FN Vec2<F> keep_together(const Steer& kernel, int first, Vec2<F> way) {
  const Stray& stray = kernel.context.stray;
  const Vec2<F> pull = Vec2<F>{load<F>(stray.x + first), load<F>(stray.y + first)} * F(kernel.cohesion);
  const F forwards = clamp(1.0f + dot(way, pull), F(0.25f), F(1.0f));
  const F sideways = clamp(cross(way, pull), F(-0.5f), F(0.5f)) * forwards;
  return limit_length(way * forwards + left_of(way) * sideways, F(1.0f));
}

template <class F>
THRONG_FN void follow_corners(const Steer& kernel, int first, Mask<F> active, const GridLocation<F>& place,
                              Corners<F> corners) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const Position<F> at = load_position<F>(agents, first);
  hide_corners(context.map, at, place, corners);
  const Reading<F> reading = blend(corners, place, context.map.cell);
  // With no node in sight, as in a nook smaller than a cell, people keep their heading.
  const Vec2<F> before = unpack_direction<F>(load<F>(agents.heading + first));
  Vec2<F> way = unit(select(dot(reading.way, reading.way) > 0.0f, reading.way, before));
  if (context.map.cell >= coarse_cell) count_turning_back(kernel, first, active, before, way);
  const Int<F> turn = kernel.corner_offset != nullptr ? load<F>(kernel.corner_offset + first) : Int<F>(0);
  if (any(active && turn != 0)) way = select(turn != 0, rotate(way, to_float(turn) * (1 / corner_offset_per_rad)), way);
  way = sidestep(kernel, first, way);
  if (context.stray.x != nullptr) way = keep_together(kernel, first, way);
  if (kernel.slow_ground) way = way * speed_factor_at(context.map, at, active);
  store_if<F>(active, agents.heading + first, pack_direction(way));
  const Mask<F> inside = active && reading.inside >= 0;
  if (!any(inside) || context.now < 0) return;
  const Mask<F> taken =
      inside && gather(context.goals.exit_status, max(reading.inside, Int<F>(0))) != ExitStatus::shut;
  reach_exits<F>(context, first, select(taken, reading.inside, Int<F>(-1)));
}

template <class F>
THRONG_FN void apply(const Steer& kernel, int first) {
  const StepContext& context = kernel.context;
  const Reader<F> reader = readers<F>(kernel, first);
  if (any(reader.stranded)) store_if<F>(reader.stranded, context.crowd.agents.heading + first, Int<F>(0));
  if (!any(reader.guided)) return;
  const GridLocation<F> place =
      locate(context.map, load_position<F>(context.crowd.agents, first), reader.guided);
  const Int<F> page = reader.field * context.map.tile_count + place.tile;
  follow_corners(kernel, first, reader.guided, place, read_corners(kernel.pages, page, place));
}

/// A corner of the agent's cell that it can see and stand on, or 0.
THRONG_FN int visible_node(const MapView& map, Position<float> at) {
  const int i = (at.x - map.cell / 2) / map.cell;
  const int j = (at.y - map.cell / 2) / map.cell;
  Corners<float> corners;
  for (int k = 0; k < 4; ++k) {
    const int node = node_index(map, i + k % 2, j + k / 2);
    corners.word[k] = terrain_byte(map.terrain[node], Terrain::clearance) != 0 ? node : 0;
  }
  hide_corners(map, at, locate(map, at, true), corners);
  return max(max(corners.word[0], corners.word[1]), max(corners.word[2], corners.word[3]));
}

}  // namespace THRONG_TARGET
}  // namespace throng
