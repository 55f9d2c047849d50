// Integrates positions. Whatever velocity a model chose, no agent crosses a wall or skips over an exit.
#pragma once

#include "models/step_context.hpp"

namespace throng {

/// A body's hard core, as a fraction of its radius. A wall may overlap the body only down to this.
constexpr float body_core = 0.8f;

struct Move {
  static constexpr const char* name = "move";
  static constexpr bool simd = true;
  StepContext context;
};

inline namespace THRONG_TARGET {

/// The walls and exits near an agent, as a list that can be iterated several times.
template <class F>
struct NearbySegments {
  const StepContext& context;
  Position<F> at;
  Int<F> goal;
  SegmentList<F> segments;

  template <class Visit>
  THRONG_FN void for_each(Visit visit) const {
    for (SegmentList<F> list = segments; any(list.begin < list.end);) {
      const RelativeSegment<F> segment = next_segment(context.map, list, at);
      visit(segment, role_of(segment, context.goals, goal));
    }
  }
};

/// Removes the components of a move that would press the body's core into a wall, so that it slides along.
template <class F>
THRONG_FN Vec2<F> slide(const NearbySegments<F>& around, Vec2<F> move, F core) {
  const F max_push = -0.5f * around.context.step;
  around.for_each([&](const RelativeSegment<F>& segment, const SegmentRole<F>& role) {
    const F distance = length(segment.nearest);
    const Vec2<F> towards = segment.nearest * (1.0f / max(distance, F(1e-6f)));
    const F excess = dot(move, towards) - max(distance - core, max_push);
    move = select(role.wall && excess > 0.0f && is_local_minimum(segment), move - towards * excess, move);
  });
  return move;
}

/// Returns the fraction of a move that crosses no wall. A segment lies wholly beyond the line through its
/// nearest point, so it is enough to stop short of that line. The skin is far thicker than the rounding to
/// fixed point.
template <class F>
THRONG_FN F safe_fraction(const NearbySegments<F>& around, Vec2<F> move) {
  constexpr float skin = 0.002f;
  F fraction = 1.0f;
  around.for_each([&](const RelativeSegment<F>& segment, const SegmentRole<F>& role) {
    const F distance = length(segment.nearest);
    const F approach = dot(move, segment.nearest) / max(distance, F(1e-6f));
    const F gap = distance - skin;
    const Mask<F> limits = role.wall && approach > max(gap, F(-2e-4f));
    fraction = select(limits, min(fraction, max(gap, F(0.0f)) / max(approach, F(1e-9f))), fraction);
  });
  return fraction;
}

template <class F>
struct Crossing {
  Int<F> exit;    ///< The exit that is crossed, or -1.
  F fraction;     ///< The fraction of the move before the exit.
  Vec2<F> along;  ///< The segment that is crossed.
  F foot;         ///< The place on it, from 0 to 1.
};

template <class F>
THRONG_FN Crossing<F> first_crossing(const NearbySegments<F>& around, Vec2<F> move) {
  // The probe is longer than the move, so that rounding cannot take an agent over an exit undetected.
  const Vec2<F> probe = move + unit(move) * F(0.001f);
  Crossing<F> first{Int<F>(-1), F(2.0f), zero_vector<F>(), F(0.5f)};
  around.for_each([&](const RelativeSegment<F>& segment, const SegmentRole<F>& role) {
    if (!any(role.exit)) return;
    const F fraction =
        abs(cross(segment.start, segment.along)) / max(abs(cross(move, segment.along)), F(1e-12f));
    const Mask<F> crosses = role.exit && meets(segment, probe) && min(fraction, F(1.0f)) < first.fraction;
    first = {select(crosses, segment.kind >> 1, first.exit),
             select(crosses, min(fraction, F(1.0f)), first.fraction),
             select(crosses, segment.along, first.along), select(crosses, segment.foot, first.foot)};
  });
  return first;
}

/// Turns those who cross an exit to the heading in which they walk on: straight out in its middle, and
/// fanning out towards its ends. On the headings by which they came, they would converge and block a narrow
/// door.
template <class F>
THRONG_FN void head_out(const Columns& agents, int first, const Crossing<F>& crossing, Vec2<F> move) {
  const Vec2<F> along = unit(crossing.along);
  const Vec2<F> outwards = left_of(along) * select(cross(along, move) > 0.0f, F(1.0f), F(-1.0f));
  const Vec2<F> direction = unit(outwards + along * ((2.0f * saturate(crossing.foot) - 1.0f) * 0.5f));
  const F size = length(unpack_direction<F>(load<F>(agents.heading + first)));
  store_if<F>(crossing.exit >= 0 && dot(along, along) > 0.5f, agents.heading + first,
              pack_direction(direction * min(size, F(1.0f))));
}

/// Corrects the move of the lanes that are `near` a segment, and returns the exit that each reaches, or -1.
template <class F>
THRONG_OUTLINE Int<F> collide_with_segments(const StepContext& context, int first, Mask<F> near,
                                            Vec2<F>& move) {
  const Columns& agents = context.crowd.agents;
  const Position<F> at = load_position<F>(agents, first);
  const NearbySegments<F> around{context, at, load<F>(agents.goal + first),
                                 segments_near(context.map, locate(context.map, at, near))};
  move = slide(around, move, load<F>(agents.radius + first) * body_core);
  move = move * safe_fraction(around, move);
  store_velocity(agents, first, near, move * F(1.0f / context.step));
  const Crossing<F> crossing = first_crossing(around, move);
  if (context.walks_out && any(crossing.exit >= 0)) head_out(agents, first, crossing, move);
  move = move * min(crossing.fraction, F(1.0f));
  return crossing.exit;
}

template <class F>
THRONG_FN void track_stuck_time(const StepContext& context, int first, Mask<F> active) {
  const Columns& agents = context.crowd.agents;
  const Vec2<F> heading = unpack_direction<F>(load<F>(agents.heading + first));
  const F wanted = dot(heading, heading) * load<F>(agents.speed + first);
  const Mask<F> is_stuck = dot(load_velocity<F>(agents, first), heading) < wanted * 0.08f && wanted > 0.0f;
  const F stuck_time =
      load<F>(agents.stuck_time + first) + select(is_stuck, F(context.step), F(-2.0f * context.step));
  store_if<F>(active, agents.stuck_time + first, clamp(stuck_time, F(0.0f), F(30.0f)));
}

template <class F>
THRONG_FN void apply(const Move& kernel, int first) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  Mask<F> moves = walking<F>(context, first);
  if (!any(moves)) return;
  Vec2<F> move = select(moves, load_velocity<F>(agents, first) * F(context.step), zero_vector<F>());
  const F sweep = length(move) + load<F>(agents.radius + first) * body_core;
  const Mask<F> near = moves && sweep > load<F>(context.clearance + first);
  if (any(near)) {
    const Int<F> exit = collide_with_segments(context, first, near, move);
    if (any(exit >= 0)) moves = moves && !reach_exits<F>(context, first, exit);
  }
  const Position<F> at = load_position<F>(agents, first);
  store(agents.x + first, select(moves, at.x + round_to_int(move.x * units_per_metre), at.x));
  store(agents.y + first, select(moves, at.y + round_to_int(move.y * units_per_metre), at.y));
  track_stuck_time<F>(context, first, moves);
}

}  // namespace THRONG_TARGET
}  // namespace throng
