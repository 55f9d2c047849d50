// What the cellular and the fine-grid model share. People stand on nodes. In each step all mark their cells,
// each claims the free cells of one move, and a move is made if its claims outrank all others on those cells.
#pragma once
#include "core/atomic.hpp"
#include "core/random.hpp"
#include "models/step_context.hpp"

namespace throng {

/// Both halves say in which step they were written, so nothing is ever cleared.
struct LatticeCell {
  std::int64_t claim;  ///< The lowest wins.
  int marked;          ///< The step, plus one.
  int occupant;
};

struct BodyShape {
  int count;
  int field;  ///< The first of its fields, which has one for each exit.
  signed char east[32], north[32];
};

/// A word of a field: the moves to the exit, above the direction of the first.
struct StaticField {
  enum : int { none = -1, at_exit = 8, bits = 4, mask = 15 };
};

/// Over a second, per population. Checkpoints hold these words in this order.
struct LatticeCounts {
  std::int64_t people, collisions, occupancy, moves,
      stranded;  ///< Sums over the steps; the occupancy in millionths.
};


struct Lattice {
  StepContext context;
 /// The columns.
 const int* population;
 int* chosen_exit;
 LatticeCell* cells;
  const BodyShape* shapes;  ///< Per population.
  const int* fields;
  int exits;
  int* moves;  ///< Per agent: the direction that it claims, or -1.
  LatticeCounts* tallies;
  const int*
      regions;  ///< Per tile in the cellular model, its sector. Per node in the fine-grid model, its exit.
  std::int64_t* loads;     ///< Per region: its occupied cells, summed over a second's steps.
  const float* densities;  ///< Per region, in the last second.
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

/// One agent on the board.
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

  /// Of its cell `k`, with its anchor moved by (east, north).
  [[nodiscard]] THRONG_FN int node(int k, int east, int north) const {
    return node_index(lattice.context.map, i + east + shape.east[k], j + north + shape.north[k]);
  }

  [[nodiscard]] THRONG_FN int hop(int exit, int east = 0, int north = 0) const {
    const MapView& map = lattice.context.map;
    return lattice.fields[std::int64_t{shape.field + exit} * map.tile_count * tile_nodes +
                          node_index(map, i + east, j + north)];
  }

  /// The other agent on a node, or -1.
  [[nodiscard]] THRONG_FN int other_on(int at) const {
    const LatticeCell& cell = lattice.cells[at];
    return cell.marked == lattice.context.now + 1 && cell.occupant != index ? cell.occupant : -1;
  }

  [[nodiscard]] THRONG_FN bool can_move(int way, int east = 0, int north = 0) const {
    for (int k = 0; k < shape.count; ++k) {
      if ((lattice.context.map.terrain[node(k, east, north)] >> way & 1) == 0 ||
          other_on(node(k, east + step_x(way), north + step_y(way))) >= 0)
        return false;
    }
    return true;
  }

  /// Each step shuffles the ids anew, and no two get the same rank.
  [[nodiscard]] THRONG_FN std::int64_t claim() const {
    auto rank = static_cast<std::uint32_t>(lattice.context.crowd.agents.id[index]) ^
                (static_cast<std::uint32_t>(lattice.context.salt) + 0x9e3779b9U * lattice.context.now);
    rank = (rank ^ rank >> 16) * 0x7feb352dU;
    rank = (rank ^ rank >> 15) * 0x846ca68bU;
    return rank - (std::int64_t{lattice.context.now + 1} << 32);
  }

  THRONG_FN void propose(int way) const {
    lattice.moves[index] = way;
    for (int k = 0; k < shape.count && way >= 0; ++k)
      atomic_min(&lattice.cells[node(k, step_x(way), step_y(way))].claim, claim());
  }

  [[nodiscard]] THRONG_FN bool may_use(int exit) const {
    const GoalView& view = lattice.context.goals;
    const Goal& goal = view.goals[lattice.context.crowd.agents.goal[index]];
    return exit >= goal.first_exit && exit < goal.end_exit && view.exit_status[exit] <= goal.admits;
  }

  [[nodiscard]] THRONG_FN bool is_own() const {
    return holds(lattice.context.crowd.region, load_position<float>(lattice.context.crowd.agents, index));
  }
  [[nodiscard]] THRONG_FN LatticeCounts& tally() const {
    return lattice.tallies[lattice.population[index]];
  }
};

THRONG_FN bool is_on_lattice(const Lattice& lattice, int index) {
  return present<float>(lattice.context.crowd, index) &&
         lattice.context.crowd.agents.phase[index] != Phase::gone;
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
  const int way = lattice.moves[index];
  bool wins = way >= 0;
  for (int k = 0; k < agent.shape.count && wins; ++k)
    wins = lattice.cells[agent.node(k, step_x(way), step_y(way))].claim == agent.claim();
  if (kernel.waited_steps != nullptr && way >= 0 && agent.is_own())
    atomic_add(wins ? &agent.tally().moves : &agent.tally().collisions, 1);
  const int east = wins ? step_x(way) : 0;
  const int north = wins ? step_y(way) : 0;
  const int cell = lattice.context.map.cell;
  agents.x[index] += east * cell;
  agents.y[index] += north * cell;
  store_velocity<float>(agents, index, true,
                        offset<float>({0, 0}, {east * cell, north * cell}) * (1 / lattice.context.step));
  if (wins && kernel.move_credit != nullptr) kernel.move_credit[index] -= way % 2 == 0 ? 1 : 1.41421356f;
 if (wins && kernel.waited_steps != nullptr) kernel.waited_steps[index] = 0;
  const int exit = lattice.chosen_exit[index];
  if (exit >= 0 && agent.hop(exit, east, north) == StaticField::at_exit && agent.may_use(exit))
    reach_exits<float>(lattice.context, index, exit);
}

}  // namespace THRONG_TARGET
}  // namespace throng
