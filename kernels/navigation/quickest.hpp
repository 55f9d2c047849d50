// The choice of the quickest exit. The exits are divided among a few dynamic floor fields, whose cost
// includes the delay from the crowd, so that neighbouring exits are in different fields. Agents compare the
// fields at their own position.
#pragma once

#include "navigation/steer.hpp"

namespace throng {

/// Halves the stored delay. This makes it an exponential moving average, which follows the crowd smoothly.
struct DecayDelay {
  static constexpr const char* name = "fade_crowd";
  static constexpr bool simd = true;
  static constexpr int grain = 1 << 15;
  int* delay;
};

/// Spreads the time that each agent loses over the nodes round it. The sum along a path through a queue then
/// approximates the waiting time.
struct DepositDelay {
  static constexpr const char* name = "spread_crowd";
  static constexpr bool simd = false;
  static constexpr int grain = 256;
  Crowd crowd;
  MapView map;
  int* delay;
  float weight;  ///< The weight of this sample in the moving average.
};

/// An exit, as the count of its queue sees it.
struct ExitOutline {
  FixedBox bounds;
  int colour;  ///< Which of the quickest fields leads to it.
};

/// Counts the people who queue at each exit, or are held up on the last stretch to it.
struct CountQueues {
  static constexpr const char* name = "count_queues";
  static constexpr bool simd = false;
  static constexpr int grain = 256;
  StepContext context;
  const ExitOutline* exits;
  int first_field;  ///< The first of the quickest fields, which come last.
  int* queues;
};

/// Lets agents switch to a quicker field. Only a random fraction reconsiders at a time, and only for a clear
/// gain. Both rules keep a crowd from oscillating between exits.
struct ReconsiderExit {
  static constexpr const char* name = "reconsider";
  static constexpr bool simd = false;
  StepContext context;
  const float* distances;   ///< The floor fields, one after the other.
  int first_field, fields;  ///< The goals of these fields are consecutive, and in the same order.
  int first_agent;
  float chance, gain;
  float least_gain;  ///< s
  std::uint64_t seed;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const DecayDelay& kernel, int first) {
  store(kernel.delay + first, load<F>(kernel.delay + first) >> 1);
}

/// Returns the area that an agent occupies in a queue, m2, times its relative loss of time.
THRONG_FN float delay_caused(const Columns& agents, int index) {
  constexpr float area_per_person = 0.3f;
  constexpr float least_speed_factor = 0.04f;
  const Vec2<float> preferred = unpack_direction<float>(agents.heading[index]) * agents.speed[index];
  if (agents.heading[index] == 0) return area_per_person;
  const float speed_factor = dot(load_velocity<float>(agents, index), preferred) / dot(preferred, preferred);
  return area_per_person * (1.0f / clamp(speed_factor, least_speed_factor, 1.0f) - 1.0f);
}

template <class F>
THRONG_FN void apply(const DepositDelay& kernel, int index) {
  if (!owned<float>(kernel.crowd, index)) return;
  const MapView& map = kernel.map;
  const Position<float> at = load_position<float>(kernel.crowd.agents, index);
  const float radius = max(1.0f, 1.5f * to_float(map.cell) * metres_per_unit);
  const float peak = kernel.weight * delay_caused(kernel.crowd.agents, index) * delay_unit * 2.0f /
                     (3.14159265f * radius * radius);
  const int reach = to_int(radius * units_per_metre);
  for (int j = (at.y - reach) / map.cell; j <= (at.y + reach) / map.cell; ++j) {
    for (int i = (at.x - reach) / map.cell; i <= (at.x + reach) / map.cell; ++i) {
      const Vec2<float> apart = offset<float>(at, {i * map.cell + map.cell / 2, j * map.cell + map.cell / 2});
      const float share = 1.0f - dot(apart, apart) / (radius * radius);
      if (share > 0) atomic_add(kernel.delay + node_index(map, i, j), to_int(share * peak));
    }
  }
}

/// Returns the nearest of an agent's exits as the crow flies, or -1 if none is within the length of a long
/// queue.
THRONG_FN int exit_ahead(const CountQueues& kernel, int index) {
  const GoalView& view = kernel.context.goals;
  const Goal& goal = view.goals[kernel.context.crowd.agents.goal[index]];
  const Position<float> at = load_position<float>(kernel.context.crowd.agents, index);
  int nearest = no_exit;
  float least = 50;
  for (int exit = goal.first_exit; exit < goal.end_exit; ++exit) {
    const auto& [bounds, colour] = kernel.exits[exit];
    if (view.exit_status[exit] > goal.admits ||
        (goal.field >= kernel.first_field && goal.field != kernel.first_field + colour))
      continue;
    const float distance = length(
        offset<float>(at, {clamp(at.x, bounds.west, bounds.east), clamp(at.y, bounds.south, bounds.north)}));
    if (distance < least) nearest = exit;
    least = min(least, distance);
  }
  return nearest;
}

template <class F>
THRONG_FN void apply(const CountQueues& kernel, int index) {
  const Columns& agents = kernel.context.crowd.agents;
  if (!owned<float>(kernel.context.crowd, index) || agents.start[index] > kernel.context.now) return;
  const Vec2<float> heading = unpack_direction<float>(agents.heading[index]);
  const bool is_held_up =
      dot(load_velocity<float>(agents, index), heading) < 0.3f * agents.speed[index] * dot(heading, heading);
  const int exit = agents.phase[index] == Phase::queued ? agents.exit[index]
                   : is_held_up                         ? exit_ahead(kernel, index)
                                                        : no_exit;
  if (exit != no_exit) atomic_add(kernel.queues + exit, 1);
}

template <class F>
THRONG_FN void apply(const ReconsiderExit& kernel, int item) {
  const int index = kernel.first_agent + item;
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  if (agents.phase[index] > Phase::waiting) return;
  const int colour = context.goals.goals[agents.goal[index]].field - kernel.first_field;
  if (colour < 0 || colour >= kernel.fields) return;
  const float* at_node = kernel.distances + visible_node(context.map, load_position<float>(agents, index));
  const std::int64_t nodes = std::int64_t{context.map.tile_count} * tile_nodes;
  int best = 0;
  for (int field = 1; field < kernel.fields; ++field) {
    if (at_node[field * nodes] < at_node[best * nodes]) best = field;
  }
  const float own = at_node[colour * nodes];
  const bool undecided =
      to_float(context.now - agents.start[index]) * context.step < 1.0f || own >= unreached;
  const bool persuaded =
      own - at_node[best * nodes] > max(own * kernel.gain, kernel.least_gain * agents.speed[index]) &&
      draw(kernel.seed, agents.id[index], context.now, Purpose::reconsider).uniform(0) < kernel.chance;
  if (at_node[best * nodes] < own && (undecided || persuaded)) agents.goal[index] += best - colour;
}

}  // namespace THRONG_TARGET
}  // namespace throng
