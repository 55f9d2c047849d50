// The agents' state, as a structure of arrays. Each column holds one 32-bit word per agent and has one
// meaning. Every run has the core columns below, and systems add their own: see runtime/column_set.hpp.
#pragma once

#include <cassert>
#include <cstddef>

#include "core/vec2.hpp"

// clang-format off
#define THRONG_CORE_COLUMNS(COLUMN)                                                                  \
  COLUMN(int, x)             /* The position, in fixed point. */                                     \
  COLUMN(int, y)                                                                                     \
  COLUMN(float, vx)          /* The velocity, m/s. */                                                \
  COLUMN(float, vy)                                                                                  \
  COLUMN(float, radius)      /* The body's radius, m. */                                             \
  COLUMN(int, cell)          /* The sort key: see neighbors/cell_list.hpp. */                        \
  COLUMN(int, id)                                                                                    \
  COLUMN(float, speed)       /* The free walking speed, m/s. */                                      \
  COLUMN(int, heading)       /* The preferred velocity over `speed`, packed by pack_direction. */    \
  COLUMN(float, stuck_time)  /* The time without progress, s. It falls while the agent moves. */     \
  COLUMN(int, goal)          /* The index of a Goal. */                                              \
  COLUMN(int, phase)         /* A Phase. */                                                          \
  COLUMN(int, start)         /* The step at which the agent starts to walk. */                       \
  COLUMN(int, exit)          /* The exit that it has reached, or no_exit. */                         \
  COLUMN(int, exit_step)     /* The step at which it became Phase::gone, or 0. */
// clang-format on

namespace throng {

/// The values are plain integers, because SIMD lanes compare and select them.
struct Phase {
  enum : int {
    walking,       ///< On the map. The agent stands until `start`.
    waiting,       ///< Due on the map, and waiting for its start position to be free.
    at_exit,       ///< Has reached a metered exit in this step.
    queued,        ///< Stands in the queue of a metered exit.
    gone,          ///< Has left by `exit`, or is a casualty if that is no_exit.
    dropped,       ///< A copy or an empty slot, which the next sort removes.
    early,         ///< Walks near another rank's region, and so moves before the halo is sent.
    driving,       ///< In a car. Pedestrians do not see the agent as a neighbour.
    portal_image,  ///< A copy on another level. It survives one sort, which makes it `dropped`.
  };
};

constexpr int no_exit = -1;

/// The core columns of one agent.
struct AgentState {
#define THRONG_FIELD(type, name) type name = 0;
  THRONG_CORE_COLUMNS(THRONG_FIELD)
#undef THRONG_FIELD
};

/// The index of each core column in a ColumnTable.
struct CoreColumn {
#define THRONG_INDEX(type, name) name,
  enum : int { THRONG_CORE_COLUMNS(THRONG_INDEX) count };
#undef THRONG_INDEX
};

/// Typed pointers to the core columns, in the memory of a back end.
struct Columns {
#define THRONG_POINTER(type, name) type* name = nullptr;
  THRONG_CORE_COLUMNS(THRONG_POINTER)
#undef THRONG_POINTER
};

/// All columns of a run as untyped words, for kernels that copy whole agents.
struct ColumnTable {
  int* words = nullptr;
  std::ptrdiff_t stride = 0;  ///< The words from one column to the next.
  int count = 0;
};

inline namespace THRONG_TARGET {

template <class T = int>
THRONG_FN T* column_of(const ColumnTable& table, int column) {
  assert(column >= 0 && column < table.count);
  return reinterpret_cast<T*>(table.words + column * table.stride);
}

THRONG_FN Columns core_columns_of(const ColumnTable& table) {
#define THRONG_POINTER(type, name) .name = column_of<type>(table, CoreColumn::name),
  return {THRONG_CORE_COLUMNS(THRONG_POINTER)};
#undef THRONG_POINTER
}

/// Agents in any other phase have the initial values in `exit` and `exit_step`, or are copies whose values
/// there are never read.
template <class I>
THRONG_FN auto may_have_exit(I phase) {
  return phase >= Phase::at_exit && phase <= Phase::gone;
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
