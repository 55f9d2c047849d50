// A floor field aims everyone at the very corner, where a large crowd would jam however wide the street.
// So those who are held up look along their way, and give a corner with room round it a wider berth.
#pragma once
#include "navigation/steer.hpp"

namespace throng {

/// Once a second. The steering then turns people by the angle that this leaves in their tickets.
struct UpdateCornerOffsets {
  static constexpr const char* name = "give_berth";
  static constexpr bool simd = true;
  static constexpr int grain = 256;
  Steer steer;
  int* landmark;  ///< The column, or null. Whoever is back on a whole floor field forgets their landmark.
 float most;  ///< rad
};

inline namespace THRONG_TARGET {

/// Walks down a floor field from node to node.
template <class F>
struct FieldTrace {
  const MapView& map;
  const int* pages;
  Position<F> at;
  Int<F> field = 0;
  Vec2<F> way = zero_vector<F>();
  Int<F> node = 0;  ///< That was read last.

  [[nodiscard]] THRONG_FN float stride() const { return max(to_float(map.cell) * metres_per_unit, 0.25f); }

  THRONG_FN Int<F> word() {
    node = node_at(map, at);
    return gather(pages, (field * map.tile_count + (node >> 2 * tile_bits)) * page_words +
                             (node >> tile_bits & (tile_side - 1)) * page_side + (node & (tile_side - 1)));
  }

  /// False inside an exit, and where the field has no way.
  THRONG_FN Mask<F> read(Mask<F> lanes) {
    const Int<F> here = word();
    lanes = lanes && here != 0 && here >= inside_words_end;
    way = select(lanes, unit(unpack_direction<F>(here)), way);
    return lanes;
  }

  THRONG_FN Mask<F> advance(Mask<F> lanes, F by) {
    at = moved(at, way * select(lanes, by, F(0.0f)));
    return read(lanes);
  }
  THRONG_FN Mask<F> advance(Mask<F> lanes) { return advance(lanes, stride()); }
};

/// The open ground from a spot to one side, up to `most`, m.
template <class F>
THRONG_FN F room_towards(const FieldTrace<F>& from, Mask<F> lanes, Vec2<F> side, F most) {
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float room = 1; any(lanes && room < most); room += from.stride()) {
    const Int<F> terrain = gather(from.map.terrain, node_at(from.map, moved(from.at, side * F(room))));
    most = select(lanes && terrain_byte(terrain, Terrain::clearance) < 30, min(most, F(room)), most);
  }
  return most;
}

/// Where a way bends.
template <class F>
struct Bend {
  Mask<F> found;
  Vec2<F> start;  ///< The way's direction where the agent is.
  F distance;
};

/// Takes the trace there. Ways bend at walls, so the strides are long where no wall is near.
template <class F>
THRONG_FN Bend<F> trace_to_bend(FieldTrace<F>& trace, Mask<F> lanes) {
  constexpr float look_ahead = 20;
  lanes = trace.read(lanes);
  const Vec2<F> start = trace.way;
  F distance = 0.0f;
  for (Mask<F> straight = lanes; any(straight);) {
    const Int<F> terrain = gather(trace.map.terrain, trace.node);
    const F stride = max(to_float(terrain_byte(terrain, Terrain::clearance)) * 0.008f, F(trace.stride()));
    const Mask<F> goes_on = trace.advance(straight && distance <= look_ahead, stride);
    lanes = lanes && (goes_on || !straight);
    distance = select(goes_on, distance + stride, distance);
    straight = goes_on && abs(cross(start, trace.way)) < 0.15f;
  }
  return {lanes, start, distance};
}

/// Away from the corner by a share of the room there, anticlockwise, rad. Zero if the way is straight, or
/// leads through a door.
template <class F>
THRONG_FN F corner_offset_angle(FieldTrace<F> trace, const Bend<F>& bend, Int<F> id) {
  constexpr float widest = 12;
  constexpr float door = 4.5f;
  Mask<F> lanes = bend.found;
  const F outside = select(cross(bend.start, trace.way) < 0.0f, F(1.0f), F(-1.0f));
  F room = widest;
  F turn = 0.0f;
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float round = 0; round < 2.1f && any(lanes); round += trace.stride()) {
    room = room_towards(trace, lanes, left_of(trace.way) * outside, room);
    turn = max(turn, length(trace.way - bend.start));
    lanes = trace.advance(lanes && room >= door);
  }
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float round = 0; round < door && any(lanes); round += trace.stride())
    lanes = trace.advance(lanes);  // or it only bends towards an exit
  // Those along the wall, who have the sharpest turn before them, stay where they are.
  const F share = 0.8f + 0.2f * scatter_by_id<F>(id, 1);
  return select(lanes, outside * share * min(room / max(bend.distance, F(1.0f)), max(1.45f - turn, F(0.0f))),
                F(0.0f));
}

/// How much the agents of a batch are held up.
template <class F>
struct Delay {
  Reader<F> reader;
  F lost;        ///< The share of their speed.
  Int<F> berth;  ///< So far.

  [[nodiscard]] THRONG_FN Mask<F> looks() const { return reader.guided && (lost > 0.02f || berth != 0); }
};

template <class F>
THRONG_FN Delay<F> delay_of(const UpdateCornerOffsets& kernel, int first) {
  const StepContext& context = kernel.steer.context;
  const Columns& agents = context.crowd.agents;
  const Reader<F> reader = readers<F>(kernel.steer, first);
  const F wish = length(unpack_direction<F>(load<F>(agents.heading + first))) * load<F>(agents.speed + first);
  const Mask<F> under_way =
      to_float(context.now - select(reader.guided, load<F>(agents.start + first), Int<F>(0))) *
          context.step >=
      1.0f;
  return {reader,
          select(under_way, 1.0f - length(load_velocity<F>(agents, first)) / max(wish, F(0.01f)), F(0.0f)),
          load<F>(kernel.steer.corner_offset + first)};
}

/// Those at the edge of a jam are soon free again, and those level with the corner no longer see it ahead.
/// Both keep most of their berth, or they would close in again.
template <class F>
THRONG_FN void smooth_corner_offset(const UpdateCornerOffsets& kernel, int first, const Delay<F>& delay,
                                    F angle) {
  angle = clamp(angle, F(-kernel.most), F(kernel.most));
  const Int<F> wanted = round_to_int(angle * corner_offset_per_rad * saturate((delay.lost - 0.02f) * 8.0f));
  const Int<F> kept =
      to_int(to_float(delay.berth) * select(abs(angle) > 0.0f || delay.lost > 0.1f, F(15.0f / 16), F(0.5f)));
  const Int<F> berth = select(wanted * (wanted - kept) > 0, to_int(to_float(kept + wanted) * 0.5f), kept);
  store_if<F>(delay.reader.guided, kernel.steer.corner_offset + first, berth);
 if (kernel.landmark != nullptr) store_if<F>(delay.reader.guided, kernel.landmark + first, Int<F>(-1));
}

/// A CPU lists those who look, and then those who find a bend: see navigation/corner_offset.cpu.hpp.
template <class F>
THRONG_FN void apply(const UpdateCornerOffsets& kernel, int first) {
  const StepContext& context = kernel.steer.context;
  const Columns& agents = context.crowd.agents;
  const Delay<F> delay = delay_of<F>(kernel, first);
  if (!any(delay.reader.guided)) return;
  F angle = 0.0f;
  if (any(delay.looks())) {
    FieldTrace<F> trace{context.map, kernel.steer.pages, load_position<F>(agents, first), delay.reader.field};
    const Bend<F> bend = trace_to_bend(trace, delay.looks());
    angle = corner_offset_angle(trace, bend, load<F>(agents.id + first));
  }
  smooth_corner_offset(kernel, first, delay, angle);
}

}  // namespace THRONG_TARGET
}  // namespace throng
