// A floor field aims everyone at the very corner, where a large crowd would jam however wide the street.
// So those who are held up look along their way, and give a corner with room round it a wider berth.
#pragma once
#include "behavior/steer.hpp"

namespace throng {

/// Once a second. The steering then turns people by the angle that this leaves in their tickets.
struct GiveBerth : WideKernel {
  static constexpr const char* name = "give_berth";
  static constexpr int grain = 256;
  Steer steer;
  float most;  ///< rad
};

inline namespace THRONG_TARGET {

/// Walks down a floor field from node to node.
template <class F>
struct FieldTrace {
  const MapView& map;
  const int* pages;
  Position<F> at;
  Vec2<F> way = zero_vector<F>();
  Int<F> first_page = 0;  ///< Of the field.

  [[nodiscard]] THRONG_FN float stride() const { return max(to_float(map.cell) * metres_per_unit, 0.25f); }

  [[nodiscard]] THRONG_FN Int<F> word() const {
    const Int<F> node = node_at(map, at);
    return gather(pages, (first_page + (node >> 2 * tile_bits)) * page_words +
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

/// Takes the trace to where its way bends, and returns how far that is. Lanes that find no bend drop out.
/// Ways bend at walls, so the strides are long where no wall is near.
template <class F>
THRONG_FN F trace_to_bend(FieldTrace<F>& trace, Mask<F>& lanes) {
  constexpr float look_ahead = 20;
  const Vec2<F> start = trace.way;
  F distance = 0.0f;
  for (Mask<F> straight = lanes; any(straight);) {
    const Int<F> terrain = gather(trace.map.terrain, node_at(trace.map, trace.at));
    const F stride = max(to_float(terrain_byte(terrain, Terrain::clearance)) * 0.008f, F(trace.stride()));
    const Mask<F> goes_on = trace.advance(straight && distance <= look_ahead, stride);
    lanes = lanes && (goes_on || !straight);
    distance = select(goes_on, distance + stride, distance);
    straight = goes_on && abs(cross(start, trace.way)) < 0.15f;
  }
  return distance;
}

/// Away from the next corner by a share of the room there, anticlockwise, rad. Zero if the way is straight,
/// or leads through a door.
template <class F>
THRONG_FN F berth_angle(FieldTrace<F> trace, Mask<F> lanes, F share) {
  constexpr float widest = 12;
  constexpr float door = 4.5f;
  lanes = trace.read(lanes);
  const Vec2<F> start = trace.way;
  const F distance = trace_to_bend(trace, lanes);
  const F outside = select(cross(start, trace.way) < 0.0f, F(1.0f), F(-1.0f));
  F room = widest;
  F turn = 0.0f;
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float round = 0; round < 2.1f && any(lanes); round += trace.stride()) {
    room = room_towards(trace, lanes, left_of(trace.way) * outside, room);
    turn = max(turn, length(trace.way - start));
    lanes = trace.advance(lanes && room >= door);
  }
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float round = 0; round < door && any(lanes); round += trace.stride())
    lanes = trace.advance(lanes);  // or it only bends towards an exit
  // Those along the wall, who have the sharpest turn before them, stay where they are.
  return select(lanes, outside * share * min(room / max(distance, F(1.0f)), max(1.45f - turn, F(0.0f))),
                F(0.0f));
}

template <class F>
THRONG_FN void apply(const GiveBerth& kernel, int first) {
  const Scene& scene = kernel.steer.scene;
  const Columns& agents = scene.crowd.agents;
  const Reader<F> reader = readers<F>(kernel.steer, first);
  if (!any(reader.guided)) return;
  const F wish = length(unpack_direction<F>(load<F>(agents.heading + first))) * load<F>(agents.speed + first);
  const Mask<F> under_way =
      to_float(scene.now - select(reader.guided, load<F>(agents.start + first), Int<F>(0))) * scene.step >=
      1.0f;
  const F lost =
      select(under_way, 1.0f - length(load_velocity<F>(agents, first)) / max(wish, F(0.01f)), F(0.0f));
  const Int<F> before = load<F>(agents.ticket + first) >> Ticket::berth_shift;
  F angle = 0.0f;
  if (const Mask<F> looks = reader.guided && (lost > 0.02f || before != 0); any(looks)) {
    const FieldTrace<F> trace{scene.map, kernel.steer.pages, load_position<F>(agents, first),
                              zero_vector<F>(), reader.field * scene.map.tile_count};
    const F share = 0.8f + 0.2f * scatter_by_id<F>(load<F>(agents.id + first), 1);
    angle = clamp(berth_angle(trace, looks, share), F(-kernel.most), F(kernel.most));
  }
  // Those at the edge of a jam are soon free again, and those level with the corner no longer see it ahead.
  // Both keep most of their berth, or they would close in again.
  const Int<F> wanted = round_to_int(angle * Ticket::berth_per_rad * saturate((lost - 0.02f) * 8.0f));
  const Int<F> kept =
      to_int(to_float(before) * select(abs(angle) > 0.0f || lost > 0.1f, F(15.0f / 16), F(0.5f)));
  const Int<F> berth = select(wanted * (wanted - kept) > 0, to_int(to_float(kept + wanted) * 0.5f), kept);
  store_if<F>(reader.guided, agents.ticket + first, berth * (1 << Ticket::berth_shift));
}

}  // namespace THRONG_TARGET
}  // namespace throng
