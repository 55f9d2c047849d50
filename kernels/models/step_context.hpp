// The inputs that all motion models share. A model reads the old state and writes each agent's new velocity.
#pragma once

#include "neighbors/cell_list.hpp"
#include "neighbors/walls.hpp"

namespace throng {

/// For each agent who has strayed from its group, the vector to the group's centre, and zero for the others.
/// The pointers are null in a run without groups.
struct GroupOffsets {
  float* x;
  float* y;
};

struct StepContext {
  Crowd crowd;
  MapView map;
  GoalView goals;
  float* clearance;  ///< Each agent's distance to the nearest segment, m. The model writes it for the move.
  GroupOffsets group_offsets;
  float wall_reach;                   ///< Walls beyond this distance are ignored, m.
  float max_speed;                    ///< In m/s. With 0, the limit is each agent's free speed.
  float step;                         ///< s
  int now;                            ///< The number of the step.
  int salt;                           ///< A random word that changes every second.
  bool walks_out = false;             ///< Whether agents who have left walk on: see WalkOut.
  float leaving_pace = 0;             ///< They do so at this share of their free speed, at least.
  int moving_phase = Phase::walking;  ///< The phase of the agents that this launch moves.
};

inline namespace THRONG_TARGET {

/// The state of one agent on foot in each lane.
template <class F>
struct Pedestrian {
  Mask<F> active;
  Int<F> index;
  Position<F> at;
  Vec2<F> velocity, heading;
  F radius, speed, max_speed, stuck_time;
  Mask<F> stands;  ///< The agent has no heading, because it has no goal or has not set out.
};

template <class F>
THRONG_FN Mask<F> walking(const StepContext& context, int first) {
  return present<F>(context.crowd, first) &&
         load<F>(context.crowd.agents.phase + first) == context.moving_phase;
}

/// Loads the agents at `index`. `read(column)` returns their values in a column.
template <class F, class Read>
THRONG_FN Pedestrian<F> read_pedestrian(const StepContext& context, Mask<F> active, Int<F> index, Read read) {
  const Columns& agents = context.crowd.agents;
  const F speed = read(agents.speed);
  const Int<F> heading = read(agents.heading);
  return {.active = active,
          .index = index,
          .at = {read(agents.x), read(agents.y)},
          .velocity = {read(agents.vx), read(agents.vy)},
          .heading = unpack_direction<F>(heading),
          .radius = context.crowd.common_radius > 0 ? F(context.crowd.common_radius) : read(agents.radius),
          .speed = speed,
          .max_speed = context.max_speed > 0 ? F(context.max_speed) : speed,
          .stuck_time = read(agents.stuck_time),
          .stands = heading == 0};
}

template <class F>
THRONG_FN Pedestrian<F> load_pedestrian(const StepContext& context, int first) {
  return read_pedestrian<F>(context, walking<F>(context, first), Lanes<F>::count_from(first),
                            [=](const auto* column) { return load<F>(column + first); });
}

/// Reads and writes a model's own columns, for consecutive agents.
template <class F>
struct BatchRows {
  int first;
  Mask<F> active;

  [[nodiscard]] THRONG_FN Int<F> read(const int* column) const { return load<F>(column + first); }
  template <class T, class Values>
  THRONG_FN void write(T* column, Values values) const {
    store_if<F>(active, column + first, values);
  }
};

/// Finds the walls near a batch, and stores each agent's clearance for the move. On a CPU, BlockWallSearch
/// does both in advance.
struct WallSearch {
  template <class F>
  THRONG_FN NearWalls<F> operator()(const StepContext& context, int first,
                                    const Pedestrian<F>& pedestrian) const {
    const NearWalls<F> walls =
        find_walls(context.map, context.goals, pedestrian.at, load<F>(context.crowd.agents.goal + first),
                   segments_in_reach(context.map, locate(context.map, pedestrian.at, pedestrian.active)),
                   context.wall_reach);
    store(context.clearance + first, walls.clearance);
    return walls;
  }
};

/// Sets components under 1 um/s to exactly +0, so that no subnormal slows a CPU down and no -0 reaches the
/// state hash.
template <class F>
THRONG_FN Vec2<F> flush_to_zero(Vec2<F> velocity) {
  return {select(abs(velocity.x) < 1e-6f, F(0.0f), velocity.x),
          select(abs(velocity.y) < 1e-6f, F(0.0f), velocity.y)};
}

template <class F>
THRONG_FN void store_velocity(const Columns& agents, int first, Mask<F> active, Vec2<F> velocity) {
  velocity = flush_to_zero(velocity);
  store_if<F>(active, agents.vx + first, velocity.x);
  store_if<F>(active, agents.vy + first, velocity.y);
}

/// Returns the velocity at which an agent who has just left walks on: see WalkOut.
template <class F>
THRONG_FN Vec2<F> leaving_velocity(const Columns& agents, int first, float least_pace) {
  const Vec2<F> heading = unpack_direction<F>(load<F>(agents.heading + first));
  return heading * max(load<F>(agents.speed + first) * least_pace,
                       min(length(load_velocity<F>(agents, first)), load<F>(agents.speed + first)));
}

/// Handles the lanes whose `exit` is not -1. At an open exit the agent is gone. At any other it stops to join
/// the queue, and those lanes are returned.
template <class F>
THRONG_OUTLINE Mask<F> reach_exits(const StepContext& context, int first, Int<F> exit) {
  const Columns& agents = context.crowd.agents;
  const Mask<F> reached = exit >= 0;
  const Mask<F> held = reached && gather(context.goals.exit_status, max(exit, Int<F>(0))) != ExitStatus::open;
  const Int<F> phase = select(held, Int<F>(Phase::at_exit), Int<F>(Phase::gone));
  store_if<F>(reached, agents.phase + first, phase);
  store_if<F>(reached, agents.exit + first, exit);
  store_if<F>(reached && !held, agents.exit_step + first, Int<F>(context.now + 1));
  store_velocity(agents, first, reached,
                 select(held, zero_vector<F>(), leaving_velocity<F>(agents, first, context.leaving_pace)));
  return held;
}

}  // namespace THRONG_TARGET
}  // namespace throng
