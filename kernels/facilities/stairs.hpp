// Stairs. Each flight is a level of its own, and a portal joins each of its ends to a floor.
#pragma once
#include "core/atomic.hpp"
#include "core/levels.hpp"
#include "core/shared_columns.hpp"
#include "models/step_context.hpp"
#include "neighbors/rows.hpp"

namespace throng {

/// Moves those who have crossed a portal to the level beyond it. It runs after the move.
struct ChangeLevel {
  static constexpr const char* name = "change_sheets";
  static constexpr bool simd = false;
  StepContext context;
  LevelsView levels;
  int* climbs;  ///< The column.
  /// These columns are null without visitors.
  int* role;
  int* visitor_heading;
};

/// Limits the preferred speed on a flight. It runs after steering.
struct Climb {
  static constexpr const char* name = "climb";
  static constexpr bool simd = false;
  StepContext context;
  LevelsView levels;
  const int* climbs;  ///< The column.
};

/// Copies each agent near a portal onto the level beyond it, where the others then see it as a neighbour.
struct CopyPortalImages {
  static constexpr const char* name = "cast_ghosts";
  static constexpr bool simd = false;
  ColumnTable table;
  int* group;  ///< The column, or null. An image belongs to no group.
  LevelsView levels;
  float reach;       ///< m
  int first, slots;  ///< The empty slots for the images.
  int* counts;       ///< The number of images, and the number that found no slot.
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const ChangeLevel& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  if (!walking<float>(kernel.context, index)) return;
  const PortalLine* portal = portal_passed(kernel.levels, load_position<float>(agents, index));
  if (portal == nullptr) return;
  agents.y[index] += portal->shift;
  kernel.climbs[index] = portal->climbs;
  // A visitor sees the way along a flight, but must look for it again on the next floor.
  if (kernel.visitor_heading == nullptr || (kernel.role[index] & Role::visitor) == 0) return;
  const bool on_flight = level_of(kernel.levels, load_position<float>(agents, index))->speed_up > 0;
  kernel.role[index] = (kernel.role[index] & ~Role::sees_exit) | (on_flight ? Role::sees_exit : 0);
  kernel.visitor_heading[index] = agents.heading[index];
}

template <class F>
THRONG_FN void apply(const Climb& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  if (!walking<float>(kernel.context, index)) return;
  const LevelView* level = level_of(kernel.levels, load_position<float>(agents, index));
  const float limit = kernel.climbs[index] != 0 ? level->speed_up : level->speed_down;
  if (limit > 0)
    agents.heading[index] = pack_direction(unit(unpack_direction<float>(agents.heading[index])) *
                                           min(limit / agents.speed[index], 1.0f));
}

template <class F>
THRONG_FN void apply(const CopyPortalImages& kernel, int index) {
  const Columns agents = core_columns_of(kernel.table);
  const int phase = agents.phase[index];
  if (phase == Phase::dropped || phase == Phase::gone || phase == Phase::waiting) return;
  const Position<float> at = load_position<float>(agents, index);
  const LevelView* level = level_of(kernel.levels, at);
  for (int k = level[0].first_portal; k < level[1].first_portal; ++k) {
    const PortalLine& portal = kernel.levels.portals[k];
    const Vec2<float> local = in_portal_frame(portal, at);
    // Only a wedge in front of the portal counts, because the side walls of the flight hide the rest.
    if (local.y > 0.01f || local.y < -kernel.reach || local.x < min(local.y, 0.0f) - 0.1f ||
        local.x > portal.width - min(local.y, 0.0f) + 0.1f)
      continue;
    const int slot = atomic_add(kernel.counts, 1);
    if (slot >= kernel.slots) {
      atomic_add(kernel.counts + 1, 1);
      return;
    }
    const int image = kernel.first + slot;
    copy_agent(kernel.table, index, image);
    agents.y[image] += portal.shift;
    agents.phase[image] = Phase::portal_image;
    if (kernel.group != nullptr) kernel.group[image] = -1;
  }
}

}  // namespace THRONG_TARGET
}  // namespace throng
