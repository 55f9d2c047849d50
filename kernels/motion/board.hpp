// What the cellular and the fine-grid model share. People stand on nodes. In each step all mark their cells,
// each claims the free cells of one move, and a move is made if its claims outrank all others on those cells.
#pragma once
#include "core/atomic.hpp"
#include "core/random.hpp"
#include "motion/scene.hpp"

namespace throng {

/// Both halves say in which step they were written, so nothing is ever cleared.
struct BoardCell {
  std::int64_t claim;  ///< The lowest wins.
  int marked;          ///< The step, plus one.
  int occupant;
};

struct Figure {
  int count;
  int field;  ///< The first of its fields, which has one for each exit.
  signed char east[32], north[32];
};

/// A word of a field: the moves to the exit, above the direction of the first.
struct Hop {
  enum : int { none = -1, at_exit = 8, bits = 4, mask = 15 };
};

/// Over a second, per population. Checkpoints hold these words in this order.
struct BoardTally {
  std::int64_t people, collisions, occupancy, moves,
      stranded;  ///< Sums over the steps; the occupancy in millionths.
};

/// `mind` holds an agent's exit, plus one.
struct Board {
  Scene scene;
  BoardCell* cells;
  const Figure* figures;  ///< Per population.
  const int* fields;
  int exits;
  int* moves;  ///< Per agent: the direction that it claims, or -1.
  BoardTally* tallies;
  const int*
      regions;  ///< Per tile in the cellular model, its sector. Per node in the fine-grid model, its exit.
  std::int64_t* loads;     ///< Per region: its occupied cells, summed over a second's steps.
  const float* densities;  ///< Per region, in the last second.
  std::uint64_t seed;
};

struct MarkCells : NarrowKernel {
  static constexpr const char* name = "mark_cells";
  Board board;
};

struct MakeMoves : NarrowKernel {
  static constexpr const char* name = "make_moves";
  Board board;
  bool by_credit;  ///< Whether `stall` is the distance in hand, in cells; or else the steps of waiting.
};

inline namespace THRONG_TARGET {

/// One agent on the board.
struct Token {
  const Board& board;
  int index, i, j;
  const Figure& figure;

  THRONG_FN Token(const Board& on, int agent)
      : board(on),
        index(agent),
        i(on.scene.crowd.agents.x[agent] / on.scene.map.cell),
        j(on.scene.crowd.agents.y[agent] / on.scene.map.cell),
        figure(on.figures[on.scene.crowd.agents.part[agent] >> Part::population_shift]) {}

  /// Of its cell `k`, with its anchor moved by (east, north).
  [[nodiscard]] THRONG_FN int node(int k, int east, int north) const {
    return node_index(board.scene.map, i + east + figure.east[k], j + north + figure.north[k]);
  }

  [[nodiscard]] THRONG_FN int hop(int exit, int east = 0, int north = 0) const {
    const MapView& map = board.scene.map;
    return board.fields[std::int64_t{figure.field + exit} * map.tile_count * tile_nodes +
                        node_index(map, i + east, j + north)];
  }

  /// The other agent on a node, or -1.
  [[nodiscard]] THRONG_FN int other_on(int at) const {
    const BoardCell& cell = board.cells[at];
    return cell.marked == board.scene.now + 1 && cell.occupant != index ? cell.occupant : -1;
  }

  [[nodiscard]] THRONG_FN bool can_move(int way, int east = 0, int north = 0) const {
    for (int k = 0; k < figure.count; ++k) {
      if ((board.scene.map.terrain[node(k, east, north)] >> way & 1) == 0 ||
          other_on(node(k, east + step_x(way), north + step_y(way))) >= 0)
        return false;
    }
    return true;
  }

  /// Each step shuffles the ids anew, and no two get the same rank.
  [[nodiscard]] THRONG_FN std::int64_t claim() const {
    auto rank = static_cast<std::uint32_t>(board.scene.crowd.agents.id[index]) ^
                (static_cast<std::uint32_t>(board.scene.salt) + 0x9e3779b9U * board.scene.now);
    rank = (rank ^ rank >> 16) * 0x7feb352dU;
    rank = (rank ^ rank >> 15) * 0x846ca68bU;
    return rank - (std::int64_t{board.scene.now + 1} << 32);
  }

  THRONG_FN void propose(int way) const {
    board.moves[index] = way;
    for (int k = 0; k < figure.count && way >= 0; ++k)
      atomic_min(&board.cells[node(k, step_x(way), step_y(way))].claim, claim());
  }

  [[nodiscard]] THRONG_FN bool may_use(int exit) const {
    const GoalView& view = board.scene.goals;
    const Goal& goal = view.goals[board.scene.crowd.agents.goal[index]];
    return exit >= goal.first_exit && exit < goal.end_exit && view.exit_status[exit] <= goal.admits;
  }

  [[nodiscard]] THRONG_FN bool is_own() const {
    return holds(board.scene.crowd.region, load_position<float>(board.scene.crowd.agents, index));
  }
  [[nodiscard]] THRONG_FN BoardTally& tally() const {
    return board.tallies[board.scene.crowd.agents.part[index] >> Part::population_shift];
  }
};

THRONG_FN bool is_on_board(const Board& board, int index) {
  return present<float>(board.scene.crowd, index) &&
         (board.scene.crowd.agents.state[index] & Phase::mask) != Phase::gone;
}

THRONG_FN bool is_due(const Board& board, int index) {
  return walking<float>(board.scene, index) && board.scene.crowd.agents.start[index] <= board.scene.now;
}

template <class F>
THRONG_FN void apply(const MarkCells& kernel, int index) {
  const Board& board = kernel.board;
  board.moves[index] = -1;
  if (!is_on_board(board, index)) return;
  const Token piece(board, index);
  for (int k = 0; k < piece.figure.count; ++k) {
    BoardCell& cell = board.cells[piece.node(k, 0, 0)];
    cell.marked = board.scene.now + 1;
    cell.occupant = index;
  }
}

template <class F>
THRONG_FN void apply(const MakeMoves& kernel, int index) {
  const Board& board = kernel.board;
  const Columns& agents = board.scene.crowd.agents;
  if (!is_due(board, index)) return;
  const Token piece(board, index);
  const int way = board.moves[index];
  bool wins = way >= 0;
  for (int k = 0; k < piece.figure.count && wins; ++k)
    wins = board.cells[piece.node(k, step_x(way), step_y(way))].claim == piece.claim();
  if (!kernel.by_credit && way >= 0 && piece.is_own())
    atomic_add(wins ? &piece.tally().moves : &piece.tally().collisions, 1);
  const int east = wins ? step_x(way) : 0;
  const int north = wins ? step_y(way) : 0;
  const int cell = board.scene.map.cell;
  agents.x[index] += east * cell;
  agents.y[index] += north * cell;
  store_velocity<float>(agents, index, true,
                        offset<float>({0, 0}, {east * cell, north * cell}) * (1 / board.scene.step));
  if (wins)
    agents.stall[index] = kernel.by_credit ? agents.stall[index] - (way % 2 == 0 ? 1 : 1.41421356f) : 0;
  const int exit = agents.mind[index] - 1;
  if (exit >= 0 && piece.hop(exit, east, north) == Hop::at_exit && piece.may_use(exit))
    reach_exits<float>(board.scene, index, exit);
}

}  // namespace THRONG_TARGET
}  // namespace throng
