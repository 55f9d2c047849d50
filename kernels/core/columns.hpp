// The agents' state, declared once. Whatever moves, copies or hashes agents walks this list.
#pragma once

#include <cstddef>

#include "core/vec2.hpp"

// Every column is one 32-bit word an agent. Checkpoints hold them in this order: add to the end.
// clang-format off
#define THRONG_COLUMNS(COLUMN)                                                                       \
  COLUMN(int, x)         /* fixed point */                                                           \
  COLUMN(int, y)                                                                                     \
  COLUMN(float, vx)      /* m/s */                                                                   \
  COLUMN(float, vy)                                                                                  \
  COLUMN(float, radius)  /* m */                                                                     \
  COLUMN(int, cell)      /* the sort key: see neighbors/cell_list.hpp */                             \
  COLUMN(int, id)                                                                                    \
  COLUMN(float, speed)   /* free walking speed, m/s */                                               \
  COLUMN(int, heading)   /* the preferred velocity over `speed`, packed */                           \
  COLUMN(float, stuck_time)   /* s spent without making way, less the time since */                       \
  COLUMN(int, goal)      /* index of a Goal */                                                       \
  COLUMN(int, state)     /* a Phase, and above it the exit that was reached */                       \
  COLUMN(int, start)     /* the step at which it starts to walk */                                   \
  COLUMN(int, ticket)    /* a Ticket; its number in an exit's queue; the step of leaving */          \
  COLUMN(int, group)     /* the lowest id in its group or car, or -1 */                             \
  THRONG_PLAN_COLUMNS(COLUMN)

// These are zero for everyone who only ever follows a floor field.
#define THRONG_PLAN_COLUMNS(COLUMN)                                                                  \
  COLUMN(int, part)      /* the Part that it plays */                                                \
  COLUMN(int, leg)       /* the Leg of its route that it is on, or 0 */                              \
  COLUMN(int, mind)      /* which blocked streets it knows of: see routing/graph/blocked_edge_sets.hpp */              \
  COLUMN(int, aim)       /* a visitor's heading; a car's free speed in mm/s; an official's goal */   \
  COLUMN(int, trail_a)   /* the last places that a visitor has been to */                            \
  COLUMN(int, trail_b)                                                                               \
  COLUMN(int, trail_c)
// clang-format on

namespace throng {

struct Phase {
  enum : int {
    walking,  ///< On the map; stands until `start`.
    waiting,  ///< Due on the map, and waiting for room.
    at_exit,  ///< Has reached a metered exit in this step.
    queued,   ///< Holds a ticket for a metered exit.
    gone,
    dropped,  ///< Another rank's agent, or an empty slot. The next sort removes it.
    early,    ///< Walking near another rank, and so moved before the others.
    driving,  ///< In a car. People on foot do not see them as people.
    bits = 3,
    mask = (1 << bits) - 1,
  };
};

/// The state of a copy of someone at the end of a flight, for those on the other sheet to see. The sort keeps
/// it once, and marks it as dropped.
constexpr int ghost_state = 1 << Phase::bits | Phase::dropped;

/// Casualties are gone by this exit.
constexpr int no_way_out = (1 << 27) - 1;

struct Part {
  enum : int {
    visitor = 1 << 0,
    official = 1 << 1,   ///< While on patrol.
    unplanned = 1 << 2,  ///< Waits for a route.
    stranded = 1 << 3,   ///< Knows that there is no way out, since the step in `aim`.
    sees_exit = 1 << 4,
    parked = 1 << 5,     ///< A car that is not on the road.
    claim_shift = 6,     ///< Two bits: a Claim.
    lane_shift = 8,      ///< Three bits, from the kerb.
    explorer = 1 << 11,  ///< A visitor who follows nobody.
    climbs = 1 << 12,    ///< On a flight: entered at its bottom.
    informed = 1 << 13,  ///< Of the cellular model.
    population_shift = 16,
  };
};

/// While someone walks: their beacon plus one, and above it the angle by which they turn off the field.
struct Ticket {
  static constexpr int berth_shift = 24;
  static constexpr int beacon_mask = (1 << berth_shift) - 1;
  static constexpr float berth_per_rad = 64;
};

/// One agent, as the host sees it.
struct AgentRow {
#define THRONG_FIELD(type, name) type name = 0;
  THRONG_COLUMNS(THRONG_FIELD)
#undef THRONG_FIELD
};

constexpr int column_count = sizeof(AgentRow) / sizeof(int);
constexpr int first_plan_column = offsetof(AgentRow, part) / sizeof(int);

/// A view of agents in the memory of a back end.
struct Columns {
#define THRONG_POINTER(type, name) type* name = nullptr;
  THRONG_COLUMNS(THRONG_POINTER)
#undef THRONG_POINTER
};

inline namespace THRONG_TARGET {

/// Calls `visit` with each column of all the given Columns or AgentRows.
template <class Visit, class... Tables>
THRONG_FN void for_each_column(Visit visit, Tables&... tables) {
#define THRONG_VISIT(type, name) visit(tables.name...);
  THRONG_COLUMNS(THRONG_VISIT)
#undef THRONG_VISIT
}

template <class F>
THRONG_FN Position<F> load_position(const Columns& agents, int first) {
  return {load<F>(agents.x + first), load<F>(agents.y + first)};
}
template <class F>
THRONG_FN Vec2<F> load_velocity(const Columns& agents, int first) {
  return {load<F>(agents.vx + first), load<F>(agents.vy + first)};
}

}  // namespace THRONG_TARGET
}  // namespace throng
