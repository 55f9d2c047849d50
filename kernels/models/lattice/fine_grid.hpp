// The fine-grid model of Mirecki and Salvino (2022). A body covers several cells, and follows a shortest path
// to its exit that ignores other agents. Once it has been blocked for long enough, conflict rules apply.
#pragma once
#include "core/shared_columns.hpp"
#include "models/lattice/lattice.hpp"

namespace throng {

enum class ConflictRule : int { random_move, random_exit, emptiest_exit, random_exit_and_reset, path_round };
enum class DistanceMetric : int { euclidean, diagonal, manhattan };

struct ChooseStep {
  static constexpr const char* name = "choose_step";
  static constexpr bool simd = false;
  static constexpr int grain = 256;
  Lattice lattice;
  /// The columns.
  int* waited_steps;
  int* role;
  int* trapped_since;
  const float* rest;      ///< As in KeepPace, or null if everyone moves in every step.
  const int* exit_cells;  ///< For each exit, the i and j of its anchor cell.
  int* visits;            ///< Counts the visits to each node.
  DistanceMetric metric;
  int rule_count;
  ConflictRule rules[5];
  int thresholds[5];
};

inline namespace THRONG_TARGET {

/// These are the paper's equations 4.1 to 4.3.
THRONG_FN float metric_distance(DistanceMetric metric, int east, int north) {
  const float across = abs(to_float(east));
  const float up = abs(to_float(north));
  if (metric == DistanceMetric::euclidean) return sqrt(across * across + up * up);
  return across + up - (metric == DistanceMetric::diagonal ? 0.58578644f * min(across, up) : 0);
}

/// Returns the exit with the least `cost` among those that this body can reach, or -1.
template <class Cost>
THRONG_FN int cheapest_exit(const LatticeAgent& agent, Cost cost) {
  int best = -1;
  float least = 1e30f;
  for (int exit = 0; exit < agent.lattice.exits; ++exit) {
    if (!agent.may_use(exit) || agent.field_word(exit) == StaticField::none || cost(exit) >= least) continue;
    least = cost(best = exit);
  }
  return best;
}

/// A move off the shortest path must not leave a body astride a thin wall, from where no path leads on.
THRONG_FN bool can_step_aside(const LatticeAgent& agent, int exit, int direction, int east = 0,
                              int north = 0) {
  return agent.can_move(direction, east, north) &&
         agent.field_word(exit, east + step_x(direction), north + step_y(direction)) != StaticField::none;
}

/// Searches breadth-first round other agents for the nearby position that is closest to the exit. Returns the
/// first move towards it, or -1.
THRONG_FN int detour_direction(const LatticeAgent& agent, int exit) {
  constexpr int reach = 6;
  constexpr int side = 2 * reach + 1;
  signed char first_move[side * side];
  unsigned char queue[side * side];
  for (signed char& move : first_move) move = -1;
  queue[0] = side * side / 2;
  first_move[queue[0]] = 8;
  int best = -1;
  int least = agent.field_word(exit) >> StaticField::bits;
  for (int next = 0, found = 1; next < found; ++next) {
    const int east = queue[next] % side - reach;
    const int north = queue[next] / side - reach;
    if (const int distance = agent.field_word(exit, east, north) >> StaticField::bits;
        distance >= 0 && distance < least) {
      least = distance;
      best = static_cast<unsigned char>(first_move[queue[next]]);
    }
    for (int direction = 0; direction < 8 && max(max(east, -east), max(north, -north)) < reach; ++direction) {
      const int cell = queue[next] + step_y(direction) * side + step_x(direction);
      if (first_move[cell] >= 0 || !can_step_aside(agent, exit, direction, east, north)) continue;
      first_move[cell] = next == 0 ? static_cast<signed char>(direction) : first_move[queue[next]];
      queue[found++] = static_cast<unsigned char>(cell);
    }
  }
  return best;
}

/// Applies the conflict rules whose thresholds have been reached, the last one first. A rule that changes the
/// exit applies again at each multiple of its threshold. Returns a direction, or -1.
THRONG_FN int resolve_conflict(const ChooseStep& kernel, const LatticeAgent& agent) {
  const Lattice& lattice = kernel.lattice;
  const Columns& agents = lattice.context.crowd.agents;
  const Draw random = draw(lattice.seed, agents.id[agent.index], lattice.context.now, Purpose::cell_move);
  const int waited = kernel.waited_steps[agent.index];
  int& chosen = lattice.chosen_exit[agent.index];
  for (int k = kernel.rule_count - 1; k >= 0; --k) {
    if (waited < kernel.thresholds[k]) continue;
    int direction = -1;
    if (kernel.rules[k] == ConflictRule::random_move) {
      direction = static_cast<int>(random.bits[0] % 8);
    } else if (kernel.rules[k] == ConflictRule::path_round) {
      direction = detour_direction(agent, chosen);
    } else if (waited % kernel.thresholds[k] == 0) {
      const bool by_density = kernel.rules[k] == ConflictRule::emptiest_exit;
      chosen = cheapest_exit(agent, [&](int exit) {
        return by_density ? lattice.densities[exit]
                          : scatter_by_id<float>(exit, static_cast<int>(random.bits[1] >> 1));
      });
      if (kernel.rules[k] == ConflictRule::random_exit_and_reset) kernel.waited_steps[agent.index] = 0;
      direction = agent.field_word(chosen) & StaticField::mask;
    }
    if (direction >= 0 && direction != StaticField::at_exit && can_step_aside(agent, chosen, direction))
      return direction;
  }
  return -1;
}

/// The occupancy of section 3.3: the cells of all agents who touch the 7 x 7 square ahead, divided by the
/// square's walkable cells.
THRONG_FN float area_occupancy(const LatticeAgent& agent, int direction) {
  const Lattice& lattice = agent.lattice;
  int seen[49];
  int people = 0;
  int cells = 0;
  int open = 0;
  for (int k = 0; k < 49; ++k) {
    const int node = node_index(lattice.context.map, agent.i + 3 * step_x(direction) + k % 7 - 3,
                                agent.j + 3 * step_y(direction) + k / 7 - 3);
    open += int{lattice.context.map.terrain[node] != 0};
    const int other = agent.other_on(node);
    bool is_new = other >= 0;
    for (int earlier = 0; earlier < people && is_new; ++earlier) is_new = seen[earlier] != other;
    if (is_new) cells += lattice.shapes[lattice.population[seen[people++] = other]].count;
  }
  return to_float(cells) / to_float(max(open, 1));
}

template <class F>
THRONG_FN void apply(const ChooseStep& kernel, int index) {
  const Lattice& lattice = kernel.lattice;
  const Columns& agents = lattice.context.crowd.agents;
  if (!is_due(lattice, index)) return;
  const LatticeAgent agent(lattice, index);
  int& chosen = lattice.chosen_exit[index];
  if (chosen == no_exit || !agent.may_use(chosen)) {
    chosen = cheapest_exit(agent, [&](int exit) {
      const int* anchor = kernel.exit_cells + 2 * std::int64_t{exit};
      return metric_distance(kernel.metric, anchor[0] - agent.i, anchor[1] - agent.j);
    });
  }
  if (chosen == no_exit && (kernel.role[index] & Role::stranded) == 0)
    kernel.trapped_since[index] = lattice.context.now;
  kernel.role[index] = (kernel.role[index] & ~Role::stranded) | (chosen == no_exit ? Role::stranded : 0);
  if (chosen == no_exit && agent.is_own() && lattice.context.goals.goals[agents.goal[index]].end_exit > 0)
    atomic_add(&agent.counts().stranded, 1);
  const int direction =
      chosen != no_exit ? agent.field_word(chosen) & StaticField::mask : StaticField::at_exit;
  if (direction == StaticField::at_exit) return;
  const bool rests = kernel.rest != nullptr && kernel.rest[index] >= 1;
  const bool blocked = !rests && !agent.can_move(direction);
  const int move = blocked ? resolve_conflict(kernel, agent) : direction;
  kernel.waited_steps[index] += int{!rests};
  agent.propose(rests ? -1 : move);
  if (!agent.is_own()) return;
  atomic_add(&agent.counts().people, 1);
  atomic_add(&agent.counts().collisions, int{blocked});
  atomic_add(&agent.counts().occupancy, round_to_int(area_occupancy(agent, direction) * 1e6f));
  atomic_add(lattice.loads + lattice.regions[agent.node(0, 0, 0)], agent.shape.count);
  for (int k = 0; k < agent.shape.count; ++k) atomic_add(kernel.visits + agent.node(k, 0, 0), 1);
}

}  // namespace THRONG_TARGET
}  // namespace throng
