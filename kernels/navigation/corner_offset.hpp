// A floor field aims everyone at the tip of a corner, where a large crowd would jam however wide the street
// is. So agents who are slowed down trace their path ahead. If it bends round a corner with free space
// outside, they turn away from the corner by an angle, the corner offset.
#pragma once
#include "navigation/steer.hpp"

namespace throng {

/// Runs once a second. Steer then turns each agent by the angle in its `corner_offset` column.
struct UpdateCornerOffsets {
  static constexpr const char* name = "give_berth";
  static constexpr bool simd = true;
  static constexpr int grain = 256;
  Steer steer;
  int* landmark;    ///< The column, or null. It is reset for agents who are back on a whole floor field.
  float max_angle;  ///< rad
};

inline namespace THRONG_TARGET {

/// Traces a streamline down a floor field, from node to node.
template <class F>
struct FieldTrace {
  const MapView& map;
  const int* directions;
  Position<F> at;
  Int<F> field = 0;
  Vec2<F> direction = zero_vector<F>();
  Int<F> node = 0;  ///< The node that was read last.

  [[nodiscard]] THRONG_FN float stride() const { return max(to_float(map.cell) * metres_per_unit, 0.25f); }

  THRONG_FN Int<F> word() {
    node = node_at(map, at);
    return gather(directions, (field * map.tile_count + (node >> 2 * tile_bits)) * padded_tile_nodes +
                                  (node >> tile_bits & (tile_side - 1)) * padded_tile_side +
                                  (node & (tile_side - 1)));
  }

  /// Reads the direction at the present position. Returns false inside an exit, and where the field has no
  /// direction.
  THRONG_FN Mask<F> read(Mask<F> lanes) {
    const Int<F> here = word();
    lanes = lanes && here != 0 && here >= inside_exit_words_end;
    direction = select(lanes, unit(unpack_direction<F>(here)), direction);
    return lanes;
  }

  THRONG_FN Mask<F> advance(Mask<F> lanes, F by) {
    at = moved(at, direction * select(lanes, by, F(0.0f)));
    return read(lanes);
  }
  THRONG_FN Mask<F> advance(Mask<F> lanes) { return advance(lanes, stride()); }
};

/// Returns the width of walkable ground from the trace's position towards `side`, up to `max_width`, m.
template <class F>
THRONG_FN F free_width_towards(const FieldTrace<F>& from, Mask<F> lanes, Vec2<F> side, F max_width) {
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float free_width = 1; any(lanes && free_width < max_width); free_width += from.stride()) {
    const Int<F> terrain = gather(from.map.terrain, node_at(from.map, moved(from.at, side * F(free_width))));
    max_width = select(lanes && terrain_byte(terrain, Terrain::clearance) < 30, min(max_width, F(free_width)),
                       max_width);
  }
  return max_width;
}

/// The first bend in an agent's path.
template <class F>
struct Bend {
  Mask<F> found;
  Vec2<F> start;  ///< The path's direction at the agent.
  F distance;
};

/// Advances the trace to the first bend. Paths bend only at walls, so the stride grows with the clearance.
template <class F>
THRONG_FN Bend<F> trace_to_bend(FieldTrace<F>& trace, Mask<F> lanes) {
  constexpr float look_ahead = 20;
  lanes = trace.read(lanes);
  const Vec2<F> start = trace.direction;
  F distance = 0.0f;
  for (Mask<F> straight = lanes; any(straight);) {
    const Int<F> terrain = gather(trace.map.terrain, trace.node);
    const F stride = max(to_float(terrain_byte(terrain, Terrain::clearance)) * 0.008f, F(trace.stride()));
    const Mask<F> goes_on = trace.advance(straight && distance <= look_ahead, stride);
    lanes = lanes && (goes_on || !straight);
    distance = select(goes_on, distance + stride, distance);
    straight = goes_on && abs(cross(start, trace.direction)) < 0.15f;
  }
  return {lanes, start, distance};
}

/// Returns the angle that aims at a part of the free width outside the corner, anticlockwise, rad. It is zero
/// if the path is straight or leads through a door.
template <class F>
THRONG_FN F corner_offset_angle(FieldTrace<F> trace, const Bend<F>& bend, Int<F> id) {
  constexpr float widest = 12;
  constexpr float door = 4.5f;
  Mask<F> lanes = bend.found;
  const F outside = select(cross(bend.start, trace.direction) < 0.0f, F(1.0f), F(-1.0f));
  F free_width = widest;
  F turn = 0.0f;
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float travelled = 0; travelled < 2.1f && any(lanes); travelled += trace.stride()) {
    free_width = free_width_towards(trace, lanes, left_of(trace.direction) * outside, free_width);
    turn = max(turn, length(trace.direction - bend.start));
    lanes = trace.advance(lanes && free_width >= door);
  }
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float travelled = 0; travelled < door && any(lanes); travelled += trace.stride())
    lanes = trace.advance(lanes);  // A path that ends within this distance only bends towards an exit.
  // Agents along the wall have the sharpest turn ahead, and keep their direction.
  const F share = 0.8f + 0.2f * scatter_by_id<F>(id, 1);
  return select(lanes,
                outside * share * min(free_width / max(bend.distance, F(1.0f)), max(1.45f - turn, F(0.0f))),
                F(0.0f));
}

/// How much the agents of a batch are slowed down.
template <class F>
struct Slowdown {
  FieldChoice<F> choice;
  F lost;                ///< The fraction of the preferred speed that is lost.
  Int<F> corner_offset;  ///< The present value of the column.

  [[nodiscard]] THRONG_FN Mask<F> needs_trace() const {
    return choice.guided && (lost > 0.02f || corner_offset != 0);
  }
};

template <class F>
THRONG_FN Slowdown<F> slowdown_of(const UpdateCornerOffsets& kernel, int first) {
  const StepContext& context = kernel.steer.context;
  const Columns& agents = context.crowd.agents;
  const FieldChoice<F> choice = choose_fields<F>(kernel.steer, first);
  const F preferred_speed =
      length(unpack_direction<F>(load<F>(agents.heading + first))) * load<F>(agents.speed + first);
  const Mask<F> started =
      to_float(context.now - select(choice.guided, load<F>(agents.start + first), Int<F>(0))) *
          context.step >=
      1.0f;
  return {choice,
          select(started, 1.0f - length(load_velocity<F>(agents, first)) / max(preferred_speed, F(0.01f)),
                 F(0.0f)),
          load<F>(kernel.steer.corner_offset + first)};
}

/// Smooths the offset over time. Agents at the edge of a jam soon walk freely again, and those level with the
/// corner have no bend ahead. Both keep most of their offset, or they would converge on the corner again.
template <class F>
THRONG_FN void smooth_corner_offset(const UpdateCornerOffsets& kernel, int first, const Slowdown<F>& slowdown,
                                    F angle) {
  angle = clamp(angle, F(-kernel.max_angle), F(kernel.max_angle));
  const Int<F> wanted =
      round_to_int(angle * corner_offset_per_rad * saturate((slowdown.lost - 0.02f) * 8.0f));
  const Int<F> kept = to_int(to_float(slowdown.corner_offset) *
                             select(abs(angle) > 0.0f || slowdown.lost > 0.1f, F(15.0f / 16), F(0.5f)));
  const Int<F> corner_offset =
      select(wanted * (wanted - kept) > 0, to_int(to_float(kept + wanted) * 0.5f), kept);
  store_if<F>(slowdown.choice.guided, kernel.steer.corner_offset + first, corner_offset);
  if (kernel.landmark != nullptr) store_if<F>(slowdown.choice.guided, kernel.landmark + first, Int<F>(-1));
}

/// A CPU has its own compacted loop for this, in navigation/corner_offset.cpu.hpp.
template <class F>
THRONG_FN void apply(const UpdateCornerOffsets& kernel, int first) {
  const StepContext& context = kernel.steer.context;
  const Columns& agents = context.crowd.agents;
  const Slowdown<F> slowdown = slowdown_of<F>(kernel, first);
  if (!any(slowdown.choice.guided)) return;
  F angle = 0.0f;
  if (any(slowdown.needs_trace())) {
    FieldTrace<F> trace{context.map, kernel.steer.directions, load_position<F>(agents, first),
                        slowdown.choice.field};
    const Bend<F> bend = trace_to_bend(trace, slowdown.needs_trace());
    angle = corner_offset_angle(trace, bend, load<F>(agents.id + first));
  }
  smooth_corner_offset(kernel, first, slowdown, angle);
}

}  // namespace THRONG_TARGET
}  // namespace throng
