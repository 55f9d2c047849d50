// A floor field aims everyone at the very corner, where a large crowd would jam however wide the street.
// So those who are held up look along their way, and give a corner with room round it a wider berth.
#pragma once
#include "behavior/steer.hpp"

namespace throng {

/// Once a second. The steering then turns people by the angle that this leaves in their tickets.
struct GiveBerth : NarrowKernel {
  static constexpr const char* name = "give_berth";
  static constexpr int grain = 256;
  Steer steer;
  float most;  ///< rad
};

inline namespace THRONG_TARGET {

/// Walks down one floor field from node to node.
struct FieldTrace {
  const MapView& map;
  const int* pages;
  Position<float> at;
  Vec2<float> way;

  [[nodiscard]] THRONG_FN float stride() const { return max(to_float(map.cell) * metres_per_unit, 0.25f); }

  [[nodiscard]] THRONG_FN int word() const {
    const int node = node_at(map, at);
    return pages[node / tile_nodes * page_words + node % tile_nodes / tile_side * page_side +
                 node % tile_side];
  }

  /// False inside an exit, and where the field has no way.
  THRONG_FN bool read() {
    const int here = word();
    if (here == 0 || here < inside_words_end) return false;
    way = unit(unpack_direction<float>(here));
    return true;
  }

  THRONG_FN bool advance() {
    at = moved(at, way * stride());
    return read();
  }
};

/// The open ground from a spot to one side, up to `most`, m.
THRONG_FN float room_towards(const FieldTrace& from, Vec2<float> side, float most) {
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float room = 1; room < most; room += from.stride()) {
    const int terrain = from.map.terrain[node_at(from.map, moved(from.at, side * room))];
    if (terrain_byte(terrain, Terrain::clearance) < 30) return room;
  }
  return most;
}

/// Away from the next corner by a share of the room there, anticlockwise, rad. Zero if the way is straight,
/// or leads through a door.
THRONG_FN float berth_angle(FieldTrace trace, float share) {
  constexpr float look_ahead = 20;
  constexpr float widest = 12;
  constexpr float door = 4.5f;
  if (!trace.read()) return 0;
  const Vec2<float> start = trace.way;
  float distance = 0;
  for (; abs(cross(start, trace.way)) < 0.15f; distance += trace.stride()) {
    if (distance > look_ahead || !trace.advance()) return 0;
  }
  const float outside = cross(start, trace.way) < 0 ? 1.0f : -1.0f;
  float room = widest;
  float turn = 0;
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float round = 0; round < 2.1f; round += trace.stride()) {
    room = room_towards(trace, left_of(trace.way) * outside, room);
    turn = max(turn, length(trace.way - start));
    if (room < door || !trace.advance()) return 0;
  }
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float round = 0; round < door; round += trace.stride()) {
    if (!trace.advance()) return 0;  // it only bends towards an exit
  }
  // Those along the wall, who have the sharpest turn before them, stay where they are.
  return outside * share * min(room / max(distance, 1.0f), max(1.45f - turn, 0.0f));
}

template <class F>
THRONG_FN void apply(const GiveBerth& kernel, int index) {
  const Scene& scene = kernel.steer.scene;
  const Columns& agents = scene.crowd.agents;
  const Reader<float> reader = readers<float>(kernel.steer, index);
  if (!reader.guided) return;
  const float wish = length(unpack_direction<float>(agents.heading[index])) * agents.speed[index];
  const bool under_way = to_float(scene.now - agents.start[index]) * scene.step >= 1;
  const float lost = under_way ? 1 - length(load_velocity<float>(agents, index)) / max(wish, 0.01f) : 0;
  const float share = 0.8f + 0.2f * scatter_by_id<float>(agents.id[index], 1);
  const int before = agents.ticket[index] >> Ticket::berth_shift;
  float angle = 0;
  if (lost > 0.02f || before != 0) {
    const int* pages = kernel.steer.pages + std::int64_t{reader.field} * scene.map.tile_count * page_words;
    angle = berth_angle({scene.map, pages, load_position<float>(agents, index), zero_vector<float>()}, share);
    angle = clamp(angle, -kernel.most, kernel.most);
  }
  // Those at the edge of a jam are soon free again, and those level with the corner no longer see it ahead.
  // Both keep most of their berth, or they would close in again.
  const int wanted = round_to_int(angle * Ticket::berth_per_rad * saturate((lost - 0.02f) * 8));
  const int kept = angle != 0 || lost > 0.1f ? before * 15 / 16 : before / 2;
  const int berth = wanted * (wanted - kept) > 0 ? (kept + wanted) / 2 : kept;
  agents.ticket[index] = berth * (1 << Ticket::berth_shift);
}

}  // namespace THRONG_TARGET
}  // namespace throng
