// The lattice that the cellular and the fine-grid model share. Agents stand on nodes and are updated in
// parallel. In each step, every agent marks its cells and requests the free cells of one move. It moves if
// its random priority wins on all those cells.
#pragma once

#include <cassert>

#include "core/atomic.hpp"
#include "core/random.hpp"
#include "models/step_context.hpp"

namespace throng {

/// The request and the occupant each record the step in which they were written, so cells need no clearing.
struct LatticeCell {
  std::int64_t priority;  ///< The best priority among the requests. The lowest wins.
  int marked;             ///< The step in which `occupant` was written, plus one.
  int occupant;
};

struct BodyShape {
  int count;
  int field;  ///< The index of the first of this body's fields, of which there is one for each exit.
  signed char east[32], north[32];
};

/// A word of a static floor field holds the number of moves to the exit, and in its low bits the first move's
/// direction.
struct StaticField {
  enum : int { none = -1, at_exit = 8, bits = 4, mask = 15 };
};

/// One population's counts over a second. Checkpoints hold these words in this order.
struct LatticeCounts {
  std::int64_t people, collisions, occupancy, moves,
      stranded;  ///< These are sums over the steps. The occupancy is in millionths.
};

struct Lattice {
  StepContext context;
  /// The columns.
  const int* population;
  int* chosen_exit;
  const float* wading;  ///< Null without a flood.
  LatticeCell* cells;
  const BodyShape* shapes;  ///< One for each population.
  const int* fields;
  int exits;
  int* moves;  ///< For each agent, the direction that it requests, or -1.
  LatticeCounts* counts;
  const int*
      /// The cellular model stores each tile's sector here, and the fine-grid model each node's nearest exit.
      regions;
  std::int64_t* loads;     ///< For each region, its occupied cells, summed over a second's steps.
  const float* densities;  ///< Each region's density in the last second.
  std::uint64_t seed;
};

struct MarkCells {
  static constexpr const char* name = "mark_cells";
  static constexpr bool simd = false;
  Lattice lattice;
};

struct MakeMoves {
  static constexpr const char* name = "make_moves";
  static constexpr bool simd = false;
  Lattice lattice;
  /// The cellular model has the first of these columns, and the fine-grid model the second.
  float* move_credit;
  int* waited_steps;
};

inline namespace THRONG_TARGET {

/// One agent on the lattice.
struct LatticeAgent {
  const Lattice& lattice;
  int index, i, j;
  const BodyShape& shape;

  THRONG_FN LatticeAgent(const Lattice& on, int agent)
      : lattice(on),
        index(agent),
        i(on.context.crowd.agents.x[agent] / on.context.map.cell),
        j(on.context.crowd.agents.y[agent] / on.context.map.cell),
        shape(on.shapes[on.population[agent]]) {}

  /// Returns the node of the body's cell `k`, when the body is shifted by (east, north).
  [[nodiscard]] THRONG_FN int node(int k, int east, int north) const {
    return node_index(lattice.context.map, i + east + shape.east[k], j + north + shape.north[k]);
  }

  [[nodiscard]] THRONG_FN int field_word(int exit, int east = 0, int north = 0) const {
    const MapView& map = lattice.context.map;
    assert(exit >= 0 && exit < lattice.exits);
    return lattice.fields[std::int64_t{shape.field + exit} * map.tile_count * tile_nodes +
                          node_index(map, i + east, j + north)];
  }

  /// Returns the other agent on a node, or -1.
  [[nodiscard]] THRONG_FN int other_on(int at) const {
    const LatticeCell& cell = lattice.cells[at];
    return cell.marked == lattice.context.now + 1 && cell.occupant != index ? cell.occupant : -1;
  }

  [[nodiscard]] THRONG_FN bool can_move(int direction, int east = 0, int north = 0) const {
    for (int k = 0; k < shape.count; ++k) {
      if ((lattice.context.map.terrain[node(k, east, north)] >> direction & 1) == 0 ||
          other_on(node(k, east + step_x(direction), north + step_y(direction))) >= 0)
        return false;
    }
    return true;
  }

  /// A bijective hash permutes the ids anew in each step, so no two agents have the same priority. A later
  /// step's priorities are lower than all earlier ones.
  [[nodiscard]] THRONG_FN std::int64_t priority() const {
    auto hash = static_cast<std::uint32_t>(lattice.context.crowd.agents.id[index]) ^
                (static_cast<std::uint32_t>(lattice.context.salt) + 0x9e3779b9U * lattice.context.now);
    hash = (hash ^ hash >> 16) * 0x7feb352dU;
    hash = (hash ^ hash >> 15) * 0x846ca68bU;
    return hash - (std::int64_t{lattice.context.now + 1} << 32);
  }

  THRONG_FN void propose(int direction) const {
    lattice.moves[index] = direction;
    for (int k = 0; k < shape.count && direction >= 0; ++k)
      atomic_min(&lattice.cells[node(k, step_x(direction), step_y(direction))].priority, priority());
  }

  [[nodiscard]] THRONG_FN bool may_use(int exit) const {
    const GoalView& view = lattice.context.goals;
    const Goal& goal = view.goals[lattice.context.crowd.agents.goal[index]];
    return exit >= goal.first_exit && exit < goal.end_exit && view.exit_status[exit] <= goal.admits;
  }

  [[nodiscard]] THRONG_FN bool is_own() const {
    return holds(lattice.context.crowd.region, load_position<float>(lattice.context.crowd.agents, index));
  }
  [[nodiscard]] THRONG_FN LatticeCounts& counts() const { return lattice.counts[lattice.population[index]]; }
};

THRONG_FN bool is_on_lattice(const Lattice& lattice, int index) {
  return present<float>(lattice.context.crowd, index) &&
         lattice.context.crowd.agents.phase[index] != Phase::gone;
}

THRONG_FN float wading_factor(const Lattice& lattice, int index) {
  return lattice.wading != nullptr ? lattice.wading[index] : 1;
}

THRONG_FN bool is_due(const Lattice& lattice, int index) {
  return walking<float>(lattice.context, index) &&
         lattice.context.crowd.agents.start[index] <= lattice.context.now;
}

template <class F>
THRONG_FN void apply(const MarkCells& kernel, int index) {
  const Lattice& lattice = kernel.lattice;
  lattice.moves[index] = -1;
  if (!is_on_lattice(lattice, index)) return;
  const LatticeAgent agent(lattice, index);
  for (int k = 0; k < agent.shape.count; ++k) {
    LatticeCell& cell = lattice.cells[agent.node(k, 0, 0)];
    cell.marked = lattice.context.now + 1;
    cell.occupant = index;
  }
}

template <class F>
THRONG_FN void apply(const MakeMoves& kernel, int index) {
  const Lattice& lattice = kernel.lattice;
  const Columns& agents = lattice.context.crowd.agents;
  if (!is_due(lattice, index)) return;
  const LatticeAgent agent(lattice, index);
  const int direction = lattice.moves[index];
  bool wins = direction >= 0;
  for (int k = 0; k < agent.shape.count && wins; ++k)
    wins = lattice.cells[agent.node(k, step_x(direction), step_y(direction))].priority == agent.priority();
  if (kernel.waited_steps != nullptr && direction >= 0 && agent.is_own())
    atomic_add(wins ? &agent.counts().moves : &agent.counts().collisions, 1);
  const int east = wins ? step_x(direction) : 0;
  const int north = wins ? step_y(direction) : 0;
  const int cell = lattice.context.map.cell;
  agents.x[index] += east * cell;
  agents.y[index] += north * cell;
  store_velocity<float>(agents, index, true,
                        offset<float>({0, 0}, {east * cell, north * cell}) * (1 / lattice.context.step));
  if (wins && kernel.move_credit != nullptr)
    kernel.move_credit[index] -= direction % 2 == 0 ? 1 : 1.41421356f;
  if (wins && kernel.waited_steps != nullptr) kernel.waited_steps[index] = 0;
  const int exit = lattice.chosen_exit[index];
  if (exit >= 0 && agent.field_word(exit, east, north) == StaticField::at_exit && agent.may_use(exit))
    reach_exits<float>(lattice.context, index, exit);
}

}  // namespace THRONG_TARGET
}  // namespace throng
