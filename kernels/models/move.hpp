// The move: whatever velocity a model chose, nobody crosses a wall and nobody steps over an exit.
#pragma once

#include "models/step_context.hpp"

namespace throng {

/// A wall gives way to this share of a radius, and no further.
constexpr float body_core = 0.8f;

struct Move {
  static constexpr const char* name = "move";
  static constexpr bool simd = true;
  StepContext context;
};

/// Those who have left are seen to walk straight on for a moment. If they vanished, the next would have
/// nobody to keep their distance from, and a door that is an exit would pass more people than a real one.
struct WalkOut {
  static constexpr const char* name = "walk_out";
  static constexpr bool simd = true;
  Crowd crowd;
  float step;
};

inline namespace THRONG_TARGET {

/// One step of it along an axis, in fixed point, so that the host can undo it exactly.
template <class F>
THRONG_FN Int<F> stride_out(F velocity, float step) {
  return round_to_int(velocity * (step * units_per_metre));
}

template <class F>
THRONG_FN void apply(const WalkOut& kernel, int first) {
  const Columns& agents = kernel.crowd.agents;
  const Mask<F> leaves =
      load<F>(agents.phase + first) == Phase::gone && present<F>(kernel.crowd, first);
  if (!any(leaves)) return;
  store_if<F>(leaves, agents.x + first,
              load<F>(agents.x + first) + stride_out(load<F>(agents.vx + first), kernel.step));
  store_if<F>(leaves, agents.y + first,
              load<F>(agents.y + first) + stride_out(load<F>(agents.vy + first), kernel.step));
}

/// One agent's walls and exits, to be walked through more than once.
template <class F>
struct Surroundings {
  const StepContext& context;
  Position<F> at;
  Int<F> goal;
  SegmentList<F> segments;

  template <class Visit>
  THRONG_FN void for_each(Visit visit) const {
    for (SegmentList<F> list = segments; any(list.begin < list.end);) {
      const SeenSegment<F> segment = next_segment(context.map, list, at);
      visit(segment, role_of(segment, context.goals, goal));
    }
  }
};

/// Turns a move into a slide along the walls that it would press into.
template <class F>
THRONG_FN Vec2<F> slide(const Surroundings<F>& around, Vec2<F> move, F core) {
  const F most_push = -0.5f * around.context.step;
  around.for_each([&](const SeenSegment<F>& segment, const SegmentRole<F>& role) {
    const F distance = length(segment.nearest);
    const Vec2<F> towards = segment.nearest * (1.0f / max(distance, F(1e-6f)));
    const F excess = dot(move, towards) - max(distance - core, most_push);
    move = select(role.wall && excess > 0.0f && is_local_minimum(segment), move - towards * excess, move);
  });
  return move;
}

/// The share of a move that is safe. A segment lies wholly beyond the line through its nearest point, so
/// stopping short of that line is enough. The skin is far thicker than the rounding to fixed point.
template <class F>
THRONG_FN F safe_share(const Surroundings<F>& around, Vec2<F> move) {
  constexpr float skin = 0.002f;
  F share = 1.0f;
  around.for_each([&](const SeenSegment<F>& segment, const SegmentRole<F>& role) {
    const F distance = length(segment.nearest);
    const F approach = dot(move, segment.nearest) / max(distance, F(1e-6f));
    const F room = distance - skin;
    const Mask<F> limits = role.wall && approach > max(room, F(-2e-4f));
    share = select(limits, min(share, max(room, F(0.0f)) / max(approach, F(1e-9f))), share);
  });
  return share;
}

template <class F>
struct Crossing {
  Int<F> exit;  ///< -1 for none.
  F share;      ///< Of the move, up to the exit.
};

template <class F>
THRONG_FN Crossing<F> first_crossing(const Surroundings<F>& around, Vec2<F> move) {
  const Vec2<F> probe = move + unit(move) * F(0.001f);  // rounding must not carry anyone over unseen
  Crossing<F> first{Int<F>(-1), F(2.0f)};
  around.for_each([&](const SeenSegment<F>& segment, const SegmentRole<F>& role) {
    if (!any(role.exit)) return;
    const F share =
        abs(cross(segment.start, segment.along)) / max(abs(cross(move, segment.along)), F(1e-12f));
    const Mask<F> crosses = role.exit && meets(segment, probe) && min(share, F(1.0f)) < first.share;
    first = {select(crosses, segment.kind >> 1, first.exit),
             select(crosses, min(share, F(1.0f)), first.share)};
  });
  return first;
}

/// Corrects the move of the lanes that are `near` a segment, and returns the exit that each reaches, or -1.
template <class F>
THRONG_OUTLINE Int<F> guard(const StepContext& context, int first, Mask<F> near, Vec2<F>& move) {
  const Columns& agents = context.crowd.agents;
  const Position<F> at = load_position<F>(agents, first);
  const Surroundings<F> around{context, at, load<F>(agents.goal + first),
                               segments_near(context.map, locate(context.map, at, near))};
  move = slide(around, move, load<F>(agents.radius + first) * body_core);
  move = move * safe_share(around, move);
  store_velocity(agents, first, near, move * F(1.0f / context.step));
  const Crossing<F> crossing = first_crossing(around, move);
  move = move * min(crossing.share, F(1.0f));
  return crossing.exit;
}

template <class F>
THRONG_FN void track_stuck_time(const StepContext& context, int first, Mask<F> active) {
  const Columns& agents = context.crowd.agents;
  const Vec2<F> heading = unpack_direction<F>(load<F>(agents.heading + first));
  const F wanted = dot(heading, heading) * load<F>(agents.speed + first);
  const Mask<F> stalled = dot(load_velocity<F>(agents, first), heading) < wanted * 0.08f && wanted > 0.0f;
  const F stuck_time =
      load<F>(agents.stuck_time + first) + select(stalled, F(context.step), F(-2.0f * context.step));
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
    const Int<F> exit = guard(context, first, near, move);
    if (any(exit >= 0)) moves = moves && !reach_exits<F>(context, first, exit);
  }
  const Position<F> at = load_position<F>(agents, first);
  store(agents.x + first, select(moves, at.x + round_to_int(move.x * units_per_metre), at.x));
  store(agents.y + first, select(moves, at.y + round_to_int(move.y * units_per_metre), at.y));
  track_stuck_time<F>(context, first, moves);
}

}  // namespace THRONG_TARGET
}  // namespace throng
