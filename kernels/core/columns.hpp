// The agents' state, declared once. Whatever moves, copies or hashes agents walks this list.
#pragma once

#include "core/vec2.hpp"

// Every column is one 32-bit word an agent. Checkpoints hold them in this order: add to the end.
// clang-format off
#define THRONG_COLUMNS(COLUMN)                                                                       \
  COLUMN(int, x)         /* fixed point */                                                           \
  COLUMN(int, y)                                                                                     \
  COLUMN(float, vx)      /* m/s */                                                                   \
  COLUMN(float, vy)                                                                                  \
  COLUMN(float, radius)  /* m */                                                                     \
  COLUMN(int, cell)      /* the sort key: see search/spatial_hash.hpp */                             \
  COLUMN(int, id)                                                                                    \
  COLUMN(float, speed)   /* free walking speed, m/s */                                               \
  COLUMN(int, heading)   /* the preferred velocity over `speed`, packed */                           \
  COLUMN(float, stall)   /* s spent without making way, less the time since */                       \
  COLUMN(int, goal)      /* index of a Goal */                                                       \
  COLUMN(int, state)     /* a Phase, and above it the exit that was reached */                       \
  COLUMN(int, start)     /* the step at which it starts to walk */                                   \
  COLUMN(int, ticket)    /* a Ticket; its number in an exit's queue; the step of leaving */          \
  COLUMN(int, group)     /* the lowest id in its group, or -1 */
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
    bits = 3,
    mask = (1 << bits) - 1,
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
