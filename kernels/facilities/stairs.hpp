// The ends of flights: see src/world/levels/levels.hpp.
#pragma once
#include "models/step_context.hpp"
#include "neighbors/halo.hpp"

namespace throng {

/// The other sheet lies to the left of this line.
struct PortalLine {
  int x, y;
  float along_x, along_y, width;
  int shift;  ///< Northwards, to the other sheet.
  int climbs;
};

struct LevelView {
  int first_end;
  float speed_up, speed_down;  ///< 0 on a floor.
};

/// Without `levels` the map has one floor.
struct LevelsView {
  const LevelView* levels;  ///< With one more at the end.
  const PortalLine* ends;
  int count, south, pitch;
};

/// After the move.
struct ChangeLevel : ScalarKernel {
  static constexpr const char* name = "change_sheets";
  StepContext context;
  LevelsView stairs;
};

/// After the steering.
struct Climb : ScalarKernel {
  static constexpr const char* name = "climb";
  StepContext context;
  LevelsView stairs;
};

/// Copies those near the end of a flight into the empty slots from `first` on.
struct CopyPortalImages : ScalarKernel {
  static constexpr const char* name = "cast_ghosts";
  Columns agents;
  LevelsView stairs;
  float reach;
  int first, slots;
  int* counts;  ///< Of the ghosts, and of those who found no slot.
};

inline namespace THRONG_TARGET {

THRONG_FN const LevelView* level_of(const LevelsView& stairs, Position<float> at) {
  return stairs.levels + clamp((at.y - stairs.south) / stairs.pitch, 0, stairs.count - 1);
}

/// Along the line, and beyond it.
THRONG_FN Vec2<float> seen_from(const PortalLine& end, Position<float> at) {
  const Vec2<float> apart = offset<float>({end.x, end.y}, at);
  return {dot({end.along_x, end.along_y}, apart), cross({end.along_x, end.along_y}, apart)};
}

/// The end that someone is at least `depth` beyond, or null. The least depth keeps rounding from sending
/// anyone to and fro.
THRONG_FN const PortalLine* end_passed(const LevelsView& stairs, Position<float> at, float depth = 0.002f) {
  if (stairs.levels == nullptr) return nullptr;
  const LevelView* level = level_of(stairs, at);
  for (const PortalLine* end = stairs.ends + level[0].first_end; end != stairs.ends + level[1].first_end;
       ++end) {
    const Vec2<float> local = seen_from(*end, at);
    if (local.x > 0 && local.x < end->width && local.y > depth && local.y < 0.76f) return end;
  }
  return nullptr;
}

template <class F>
THRONG_FN void apply(const ChangeLevel& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  const PortalLine* end = walking<float>(kernel.context, index)
                              ? end_passed(kernel.stairs, load_position<float>(agents, index))
                              : nullptr;
  if (end == nullptr) return;
  agents.y[index] += end->shift;
  agents.part[index] = (agents.part[index] & ~Part::climbs) | (end->climbs != 0 ? Part::climbs : 0);
  // A stranger sees the way along a flight, and must look about again on the next floor.
  if ((agents.part[index] & Part::visitor) == 0) return;
  const bool on_flight = level_of(kernel.stairs, load_position<float>(agents, index))->speed_up > 0;
  agents.part[index] = (agents.part[index] & ~Part::sees_exit) | (on_flight ? Part::sees_exit : 0);
  agents.aim[index] = agents.heading[index];
}

template <class F>
THRONG_FN void apply(const Climb& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  if (!walking<float>(kernel.context, index)) return;
  const LevelView* level = level_of(kernel.stairs, load_position<float>(agents, index));
  const float most = (agents.part[index] & Part::climbs) != 0 ? level->speed_up : level->speed_down;
  if (most > 0)
    agents.heading[index] = pack_direction(unit(unpack_direction<float>(agents.heading[index])) *
                                           min(most / agents.speed[index], 1.0f));
}

template <class F>
THRONG_FN void apply(const CopyPortalImages& kernel, int index) {
  const Columns& agents = kernel.agents;
  const int phase = agents.state[index] & Phase::mask;
  if (phase == Phase::dropped || phase == Phase::gone || phase == Phase::waiting) return;
  const Position<float> at = load_position<float>(agents, index);
  const LevelView* level = level_of(kernel.stairs, at);
  for (int k = level[0].first_end; k < level[1].first_end; ++k) {
    const PortalLine& end = kernel.stairs.ends[k];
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
