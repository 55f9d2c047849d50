// Steering sets each agent's heading down the floor field of its goal. The heading is interpolated bilinearly
// from those corners of the agent's cell that it can see.
#pragma once

#include "core/random.hpp"
#include "field/directions.hpp"
#include "models/crowding.hpp"

namespace throng {

/// Runs after the move, and sets the headings for the next step.
struct Steer {
  static constexpr const char* name = "steer";
  static constexpr bool simd = true;

  StepContext context;
  const int* directions;  ///< The direction fields that this launch reads, one after the other.
  int first_field, end_field;
  const float* detour;  ///< The column, or null: see navigation/crowd_field/.
  const int* crowding;  ///< The column, or null: see CrowdingState.
  float patience;       ///< The stuck time after which agents try other directions, s. With 0, they never do.
  float cohesion;       ///< The pull on a strayed member towards its group, per metre.
  bool slow_ground;     ///< Whether any node has a speed factor below 1.
  bool everyone;        ///< If false, only the agents who start in the next step are steered.
};

inline namespace THRONG_TARGET {

/// The direction words at a cell's corners: south-west, south-east, north-west, north-east.
template <class F>
struct Corners {
  Int<F> word[4];
};

/// Which field steers the agent in each lane.
template <class F>
struct FieldChoice {
  Mask<F> guided;    ///< The agent is to be steered by one of this launch's fields.
  Mask<F> stranded;  ///< The agent is to be steered, but has no exit left.
  Int<F> field;      ///< The index among this launch's fields, or 0 if the agent is not guided.
};

template <class F>
THRONG_FN FieldChoice<F> choose_fields(const Steer& kernel, int first) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const Int<F> start = load<F>(agents.start + first);
  const Mask<F> due = (kernel.everyone ? start <= context.now + 1 : start == context.now + 1) &&
                      Lanes<F>::count_from(first) < context.crowd.count &&
                      load<F>(agents.phase + first) == context.moving_phase;
  if (!any(due)) return {due, due, Int<F>(0)};
  const Int<F> field =
      gather(&context.goals.goals->field, select(due, load<F>(agents.goal + first), Int<F>(0)) << 2);
  const Mask<F> guided = due && field >= kernel.first_field && field < kernel.end_field;
  return {guided, due && field < 0, select(guided, field - kernel.first_field, Int<F>(0))};
}

template <class F>
THRONG_FN Int<F> corner_word(Int<F> padded_tile, const GridLocation<F>& location) {
  return padded_tile * padded_tile_nodes + location.j * padded_tile_side + location.i;
}

template <class F>
THRONG_FN Corners<F> read_corners(const int* directions, Int<F> padded_tile,
                                  const GridLocation<F>& location) {
  const Int<F> index = corner_word(padded_tile, location);
  Int<F> south[4];
  Int<F> north[4];
  gather4(directions, index, south);
  gather4(directions + padded_tile_side, index, north);
  return {{south[0], south[1], north[0], north[1]}};
}

/// Clears the corners behind a wall, so that no field leaks through one however thin it is.
template <class F>
THRONG_FN void hide_corners(const MapView& map, Position<F> at, const GridLocation<F>& location,
                            Corners<F>& corners) {
  const Mask<F> crossed = is_crossed<F>(map, cell_of(location));
  if (!any(crossed)) return;
  const float cell = to_float(map.cell) * metres_per_unit;
  for (SegmentList<F> list = segments_in<F>(map, select(crossed, cell_of(location), Int<F>(0)));
       any(list.begin < list.end);) {
    const RelativeSegment<F> segment = next_segment(map, list, at);
    const Mask<F> wall = segment.valid && (segment.kind & Segment::door) != 0;
    THRONG_UNROLL
    for (int k = 0; k < 4; ++k) {
      const Vec2<F> corner = location.corner + Vec2<F>{F(k % 2 == 0 ? 0.0f : cell), F(k < 2 ? 0.0f : cell)};
      corners.word[k] = select(wall && meets(segment, corner), Int<F>(0), corners.word[k]);
    }
  }
}

template <class F>
struct FieldSample {
  Vec2<F> direction;  ///< It is zero if no corner has a direction.
  Int<F> inside;      ///< The exit that the agent stands in, or -1.
};

/// Returns how sharply the directions at adjacent corners diverge.
template <class F>
THRONG_FN F divergence(const Vec2<F> (&directions)[4], const Mask<F> (&known)[4]) {
  const auto gap = [&](int a, int b, F difference) {
    return select(known[a] && known[b], difference, F(0.0f));
  };
  return max(max(gap(0, 1, directions[1].x - directions[0].x), gap(2, 3, directions[3].x - directions[2].x)),
             max(gap(0, 2, directions[2].y - directions[0].y), gap(1, 3, directions[3].y - directions[1].y)));
}

/// Interpolates the corners' directions. On a ridge between two equally good paths, the mean would lead into
/// the obstacle between them, so there the nearest corner alone decides.
template <class F>
THRONG_FN FieldSample<F> blend(const Corners<F>& corners, const GridLocation<F>& location, int cell) {
  const Vec2<F> share = location.corner * F(-units_per_metre / to_float(cell));
  Vec2<F> directions[4];
  Mask<F> known[4];
  Vec2<F> mean = zero_vector<F>();
  Int<F> inside = -1;
  Int<F> nearest = 0;
  F heaviest = 0.0f;
  THRONG_UNROLL
  for (int k = 0; k < 4; ++k) {
    // The small constant gives a lone visible corner some weight, even from the far side of the cell.
    const F weight = (k % 2 == 0 ? 1.0f - share.x : share.x) * (k < 2 ? 1.0f - share.y : share.y) + 1e-3f;
    const Mask<F> in_exit = corners.word[k] < inside_exit_words_end;
    const Int<F> word = select(in_exit, Int<F>(0), corners.word[k]);
    directions[k] = unpack_direction<F>(word);
    known[k] = word != 0;
    mean = mean + directions[k] * weight;
    inside = select(in_exit, corners.word[k] & 0xffffff, inside);
    const Mask<F> heavier = known[k] && weight > heaviest;
    nearest = select(heavier, word, nearest);
    heaviest = select(heavier, weight, heaviest);
  }
  return {select(divergence(directions, known) > 0.5f, unpack_direction<F>(nearest), mean),
          select(nearest == 0, inside, Int<F>(-1))};
}

/// Turns a direction anticlockwise by the acute angle that has this sine.
template <class F>
THRONG_FN Vec2<F> turned_by_sine(Vec2<F> direction, F sine) {
  return direction * sqrt(1.0f - sine * sine) + left_of(direction) * sine;
}

/// People beside a wall follow the floor field alone. The crowd field is too coarse to know where a door
/// ends, and would leave a part of it unused.
template <class F>
THRONG_FN F detour_of(const Steer& kernel, int first) {
  const F detour = load<F>(kernel.detour + first);
  if (kernel.crowding == nullptr) return detour;
  return select(CrowdingState<F>::of(load<F>(kernel.crowding + first)).beside_wall, F(0.0f), detour);
}

template <class F>
THRONG_FN F speed_factor_at(const MapView& map, Position<F> at, Mask<F> active) {
  const GridLocation<F> nearest = locate<F>(map, {at.x + map.cell / 2, at.y + map.cell / 2}, active);
  const Int<F> terrain = gather(map.terrain, nearest.tile * tile_nodes + nearest.j * tile_side + nearest.i);
  const Int<F> speed_factor = terrain_byte(terrain, Terrain::speed_factor);
  return select(speed_factor == 0, F(1.0f), to_float(speed_factor) * (1.0f / 255));
}

/// Turns a stuck agent by a random angle that grows with its stuck time. This breaks exact symmetry and
/// arches at doors, and frees an agent from the rare dead end that a coarse field leads into.
template <class F>
THRONG_FN Vec2<F> sidestep(const Steer& kernel, int first, Vec2<F> direction) {
  const Columns& agents = kernel.context.crowd.agents;
  const F overdue = load<F>(agents.stuck_time + first) - kernel.patience;
  if (kernel.patience <= 0 || !any(overdue > 0.0f)) return direction;
  const F spread = min(0.3f + overdue * 0.15f, F(2.5f));
  const F angle = spread * scatter_by_id<F>(load<F>(agents.id + first), kernel.context.salt);
  return select(overdue > 0.0f, rotate(direction, angle), direction);
}

/// A grid with cells of this size, 0.5 m in fixed point, or more counts as coarse.
constexpr int coarse_cell = 1 << 12;

/// Near a spike of wall that is thinner than a cell, a field can send an agent back and forth, at full speed
/// or sliding along the tip. On a coarse grid, turning back therefore counts as stuck time.
template <class F>
THRONG_FN void count_turning_back(const Steer& kernel, int first, Mask<F> active, Vec2<F> before,
                                  Vec2<F> direction) {
  if (kernel.context.now < 0) return;
  const Columns& agents = kernel.context.crowd.agents;
  const Mask<F> slides_back =
      dot(direction, load_velocity<F>(agents, first)) < 0.0f && dot(direction, before) < 0.98f &&
      load<F>(kernel.context.clearance + first) < load<F>(agents.radius + first) + 0.05f;
  const Mask<F> turns = active && (dot(direction, before) < 0.0f || slides_back);
  if (!any(turns)) return;
  float* const stuck_time = agents.stuck_time + first;
  store_if<F>(turns && load<F>(stuck_time) < kernel.patience + 4.0f, stuck_time, load<F>(stuck_time) + 3.0f);
}

/// Members ahead of their group slow down, and those beside it close in. Nobody stops or turns back, so a
/// group that a wall or a crowd has split cannot deadlock.
template <class F>
THRONG_FN Vec2<F> keep_together(const Steer& kernel, int first, Vec2<F> direction) {
  const GroupOffsets& group_offsets = kernel.context.group_offsets;
  const Vec2<F> pull =
      Vec2<F>{load<F>(group_offsets.x + first), load<F>(group_offsets.y + first)} * F(kernel.cohesion);
  const F forwards = clamp(1.0f + dot(direction, pull), F(0.25f), F(1.0f));
  const F sideways = clamp(cross(direction, pull), F(-0.5f), F(0.5f)) * forwards;
  return limit_length(direction * forwards + left_of(direction) * sideways, F(1.0f));
}

template <class F>
THRONG_FN void follow_corners(const Steer& kernel, int first, Mask<F> active, const GridLocation<F>& location,
                              Corners<F> corners) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const Position<F> at = load_position<F>(agents, first);
  hide_corners(context.map, at, location, corners);
  const FieldSample<F> sample = blend(corners, location, context.map.cell);
  // An agent who sees no node, as in a niche smaller than a cell, keeps its heading.
  const Vec2<F> before = unpack_direction<F>(load<F>(agents.heading + first));
  Vec2<F> direction = unit(select(dot(sample.direction, sample.direction) > 0.0f, sample.direction, before));
  if (context.map.cell >= coarse_cell) count_turning_back(kernel, first, active, before, direction);
  if (kernel.detour != nullptr) direction = turned_by_sine(direction, detour_of<F>(kernel, first));
  direction = sidestep(kernel, first, direction);
  if (context.group_offsets.x != nullptr) direction = keep_together(kernel, first, direction);
  if (kernel.slow_ground) direction = direction * speed_factor_at(context.map, at, active);
  store_if<F>(active, agents.heading + first, pack_direction(direction));
  const Mask<F> inside = active && sample.inside >= 0;
  if (!any(inside) || context.now < 0) return;
  const Mask<F> taken =
      inside && gather(context.goals.exit_status, max(sample.inside, Int<F>(0))) != ExitStatus::closed;
  reach_exits<F>(context, first, select(taken, sample.inside, Int<F>(-1)));
}

template <class F>
THRONG_FN void apply(const Steer& kernel, int first) {
  const StepContext& context = kernel.context;
  const FieldChoice<F> choice = choose_fields<F>(kernel, first);
  if (any(choice.stranded)) store_if<F>(choice.stranded, context.crowd.agents.heading + first, Int<F>(0));
  if (!any(choice.guided)) return;
  const GridLocation<F> location =
      locate(context.map, load_position<F>(context.crowd.agents, first), choice.guided);
  const Int<F> padded_tile = choice.field * context.map.tile_count + location.tile;
  follow_corners(kernel, first, choice.guided, location,
                 read_corners(kernel.directions, padded_tile, location));
}

/// Returns a walkable node that is visible from a position, among the corners of its cell, or 0.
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
