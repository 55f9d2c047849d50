// The ends of flights: see src/world/storeys.hpp.
#pragma once
#include "motion/scene.hpp"
#include "search/halo.hpp"

namespace throng {

/// The other sheet lies to the left of this line.
struct StairEnd {
  int x, y;
  float along_x, along_y, width;
  int shift;  ///< Northwards, to the other sheet.
  int climbs;
};

struct SheetView {
  int first_end;
  float speed_up, speed_down;  ///< 0 on a floor.
};

/// Without `sheets` the map has one floor.
struct StairView {
  const SheetView* sheets;  ///< With one more at the end.
  const StairEnd* ends;
  int count, south, pitch;
};

/// After the move.
struct ChangeSheets : NarrowKernel {
  static constexpr const char* name = "change_sheets";
  Scene scene;
  StairView stairs;
};

/// After the steering.
struct Climb : NarrowKernel {
  static constexpr const char* name = "climb";
  Scene scene;
  StairView stairs;
};

/// Copies those near the end of a flight into the empty slots from `first` on.
struct CastGhosts : NarrowKernel {
  static constexpr const char* name = "cast_ghosts";
  Columns agents;
  StairView stairs;
  float reach;
  int first, slots;
  int* counts;  ///< Of the ghosts, and of those who found no slot.
};

inline namespace THRONG_TARGET {

THRONG_FN const SheetView* sheet_of(const StairView& stairs, Position<float> at) {
  return stairs.sheets + clamp((at.y - stairs.south) / stairs.pitch, 0, stairs.count - 1);
}

/// Along the line, and beyond it.
THRONG_FN Vec2<float> seen_from(const StairEnd& end, Position<float> at) {
  const Vec2<float> apart = offset<float>({end.x, end.y}, at);
  return {dot({end.along_x, end.along_y}, apart), cross({end.along_x, end.along_y}, apart)};
}

/// The end that someone is at least `depth` beyond, or null. The least depth keeps rounding from sending
/// anyone to and fro.
THRONG_FN const StairEnd* end_passed(const StairView& stairs, Position<float> at, float depth = 0.002f) {
  if (stairs.sheets == nullptr) return nullptr;
  const SheetView* sheet = sheet_of(stairs, at);
  for (const StairEnd* end = stairs.ends + sheet[0].first_end; end != stairs.ends + sheet[1].first_end;
       ++end) {
    const Vec2<float> local = seen_from(*end, at);
    if (local.x > 0 && local.x < end->width && local.y > depth && local.y < 0.76f) return end;
  }
  return nullptr;
}

template <class F>
THRONG_FN void apply(const ChangeSheets& kernel, int index) {
  const Columns& agents = kernel.scene.crowd.agents;
  const StairEnd* end = walking<float>(kernel.scene, index)
                            ? end_passed(kernel.stairs, load_position<float>(agents, index))
                            : nullptr;
  if (end == nullptr) return;
  agents.y[index] += end->shift;
  agents.part[index] = (agents.part[index] & ~Part::climbs) | (end->climbs != 0 ? Part::climbs : 0);
  // A stranger sees the way along a flight, and must look about again on the next floor.
  if ((agents.part[index] & Part::visitor) == 0) return;
  const bool on_flight = sheet_of(kernel.stairs, load_position<float>(agents, index))->speed_up > 0;
  agents.part[index] = (agents.part[index] & ~Part::sees_exit) | (on_flight ? Part::sees_exit : 0);
  agents.aim[index] = agents.heading[index];
}

template <class F>
THRONG_FN void apply(const Climb& kernel, int index) {
  const Columns& agents = kernel.scene.crowd.agents;
  if (!walking<float>(kernel.scene, index)) return;
  const SheetView* sheet = sheet_of(kernel.stairs, load_position<float>(agents, index));
  const float most = (agents.part[index] & Part::climbs) != 0 ? sheet->speed_up : sheet->speed_down;
  if (most > 0)
    agents.heading[index] = pack_direction(unit(unpack_direction<float>(agents.heading[index])) *
                                           min(most / agents.speed[index], 1.0f));
}

template <class F>
THRONG_FN void apply(const CastGhosts& kernel, int index) {
  const Columns& agents = kernel.agents;
  const int phase = agents.state[index] & Phase::mask;
  if (phase == Phase::dropped || phase == Phase::gone || phase == Phase::waiting) return;
  const Position<float> at = load_position<float>(agents, index);
  const SheetView* sheet = sheet_of(kernel.stairs, at);
  for (int k = sheet[0].first_end; k < sheet[1].first_end; ++k) {
    const StairEnd& end = kernel.stairs.ends[k];
    const Vec2<float> local = seen_from(end, at);
    // Those beside the end of a flight are behind a wall from those who are on it.
    if (local.y > 0.01f || local.y < -kernel.reach || local.x < min(local.y, 0.0f) - 0.1f ||
        local.x > end.width - min(local.y, 0.0f) + 0.1f)
      continue;
    const int slot = atomic_add(kernel.counts, 1);
    if (slot >= kernel.slots) {
      atomic_add(kernel.counts + 1, 1);
      return;
    }
    AgentRow ghost = row_at(agents, index);
    ghost.y += end.shift;
    ghost.state = ghost_state;
    ghost.group = -1;
    put_row(agents, kernel.first + slot, ghost);
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
