// What every motion model is given. A model reads the old state and writes each agent's new velocity.
#pragma once

#include "neighbors/cell_list.hpp"
#include "neighbors/walls.hpp"

namespace throng {

/// The way to the centre of its group for each agent who has strayed from it, else zero. Null without groups.
struct Stray {
  float* x;
  float* y;
};

struct StepContext {
  Crowd crowd;
  MapView map;
  GoalView goals;
  float* clearance;  ///< From the model to the move: each agent's distance to the nearest segment, m.
  Stray stray;
  float wall_reach;            ///< Walls farther than this are not seen, m.
  float max_speed;             ///< m/s; 0 means each agent's own free speed.
  float step;                  ///< s
  int now;                     ///< The number of the step.
  int salt;                    ///< A random word that changes every second.
  int walks = Phase::walking;  ///< The state of those whom this launch moves.
};

inline namespace THRONG_TARGET {

/// The agents of one batch.
template <class F>
struct Walker {
  Mask<F> active;
  Int<F> index;
  Position<F> at;
  Vec2<F> velocity, heading;
  F radius, speed, max_speed, stuck_time;
  Mask<F> stands;  ///< Has nowhere to go, or not yet.
};

template <class F>
THRONG_FN Mask<F> walking(const StepContext& context, int first) {
  return present<F>(context.crowd, first) && load<F>(context.crowd.agents.phase + first) == context.walks;
}

/// `read` takes a column to the lanes of the agents at `index`.
template <class F, class Read>
THRONG_FN Walker<F> read_walker(const StepContext& context, Mask<F> active, Int<F> index, Read read) {
  const Columns& agents = context.crowd.agents;
  const F speed = read(agents.speed);
  const Int<F> heading = read(agents.heading);
  return {active,
          index,
          {read(agents.x), read(agents.y)},
          {read(agents.vx), read(agents.vy)},
          unpack_direction<F>(heading),
          context.crowd.common_radius > 0 ? F(context.crowd.common_radius) : read(agents.radius),
          speed,
          context.max_speed > 0 ? F(context.max_speed) : speed,
          read(agents.stuck_time),
          heading == 0};
}

template <class F>
THRONG_FN Walker<F> load_walker(const StepContext& context, int first) {
  return read_walker<F>(context, walking<F>(context, first), Lanes<F>::count_from(first),
                        [=](const auto* column) { return load<F>(column + first); });
}

/// Finds a batch's walls, and leaves each agent's clearance for the move. A CPU has a WallScout do both
/// ahead.
struct WallSense {
  template <class F>
  THRONG_FN NearWalls<F> operator()(const StepContext& context, int first, const Walker<F>& walker) const {
    const NearWalls<F> walls = find_walls(
        context.map, context.goals, walker.at, load<F>(context.crowd.agents.goal + first),
        segments_in_reach(context.map, locate(context.map, walker.at, walker.active)), context.wall_reach);
    store(context.clearance + first, walls.clearance);
    return walls;
  }
};

/// Speeds under 1 um/s become exactly +0: no subnormal slows a CPU down, and no -0 reaches the state hash.
template <class F>
THRONG_FN Vec2<F> flushed(Vec2<F> velocity) {
  return {select(abs(velocity.x) < 1e-6f, F(0.0f), velocity.x),
          select(abs(velocity.y) < 1e-6f, F(0.0f), velocity.y)};
}

template <class F>
THRONG_FN void store_velocity(const Columns& agents, int first, Mask<F> active, Vec2<F> velocity) {
  velocity = flushed(velocity);
  store_if<F>(active, agents.vx + first, velocity.x);
  store_if<F>(active, agents.vy + first, velocity.y);
}

/// At which someone who has just left is seen to walk on: see WalkOut.
template <class F>
THRONG_FN Vec2<F> leaving_velocity(const Columns& agents, int first) {
  const Vec2<F> heading = unpack_direction<F>(load<F>(agents.heading + first));
  return heading * max(load<F>(agents.speed + first) * 0.6f,
                       min(length(load_velocity<F>(agents, first)), load<F>(agents.speed + first)));
}

/// For the lanes whose `exit` is not -1. At an open exit people are gone. At any other they stop and claim a
/// ticket; those lanes are returned.
template <class F>
THRONG_OUTLINE Mask<F> reach_exits(const StepContext& context, int first, Int<F> exit) {
  const Columns& agents = context.crowd.agents;
  const Mask<F> reached = exit >= 0;
  const Mask<F> held = reached && gather(context.goals.exit_status, max(exit, Int<F>(0))) != ExitStatus::open;
  const Int<F> phase = select(held, Int<F>(Phase::at_exit), Int<F>(Phase::gone));
  store_if<F>(reached, agents.phase + first, phase);
 store_if<F>(reached, agents.exit + first, exit);
 store_if<F>(reached && !held, agents.exit_step + first, Int<F>(context.now + 1));
  store_velocity(agents, first, reached, select(held, zero_vector<F>(), leaving_velocity<F>(agents, first)));
  return held;
}

}  // namespace THRONG_TARGET
}  // namespace throng
