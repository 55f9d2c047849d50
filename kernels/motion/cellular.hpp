// The cellular model of Zia and others (2013), section 6. An exit's field spreads a fixed number of cells a
// step, so a cell has heard of it once its hop count is within that reach. The whole field is solved
// beforehand, and only that comparison is made as the run goes.
#pragma once
#include "motion/board.hpp"

namespace throng {

/// Steps.
struct ExitNews {
  int opens, restarts, closes;
};

struct CellularRules {
  const ExitNews* news;
  const float* route_densities;  ///< Per exit and sector: the mean over the sectors on the way.
  int sectors;
  std::int64_t*
      leaders;  ///< Per tile: the claim of one of the informed in it, with its exit in the lowest bits.
  float spread;
  int follow_every;  ///< 0 if nobody is informed.
  bool exact, by_product, closing_spreads;
};

/// The informed choose, and show their choice.
struct LeadOnCells : NarrowKernel {
  static constexpr const char* name = "lead_on_cells";
  Board board;
  CellularRules rules;
};

struct ChooseCell : NarrowKernel {
  static constexpr const char* name = "choose_cell";
  Board board;
  CellularRules rules;
};

inline namespace THRONG_TARGET {

/// The hops to an exit, or -1 if the cell has not heard of it or has heard that it is closed.
THRONG_FN int hops_known(const Token& piece, const CellularRules& rules, int exit) {
  const int now = piece.board.scene.now;
  const ExitNews& news = rules.news[exit];
  const int hops = piece.hop(exit) >> Hop::bits;
  const auto has_reached = [&](int since) {
    return to_float(hops) <= to_float(now + 1 - since) * rules.spread;
  };
  if (hops < 0 || !has_reached(now >= news.restarts ? news.restarts : min(news.opens, now))) return -1;
  const bool in_ignorance = rules.closing_spreads && now >= news.closes && !has_reached(news.closes) &&
                            piece.board.scene.crowd.agents.mind[piece.index] == exit + 1;
  return piece.may_use(exit) || in_ignorance ? hops : -1;
}

THRONG_FN int best_exit(const Token& piece, const CellularRules& rules, bool informed) {
  const int sector = piece.board.regions[piece.node(0, 0, 0) / tile_nodes];
  int best = -1;
  float least = 1e30f;
  for (int exit = 0; exit < piece.board.exits; ++exit) {
    const float hops = to_float(hops_known(piece, rules, exit));
    if (hops < 0) continue;
    const float density = informed ? rules.route_densities[exit * rules.sectors + sector] + 1e-6f : 1;
    const float cost = informed && !rules.by_product ? density + 1e-10f * hops : density * hops;
    if (cost < least) best = exit;
    least = min(least, cost);
  }
  return best;
}

template <class F>
THRONG_FN void apply(const LeadOnCells& kernel, int index) {
  const Board& board = kernel.board;
  const Columns& agents = board.scene.crowd.agents;
  if ((agents.part[index] & Part::informed) == 0 || !is_due(board, index)) return;
  const Token piece(board, index);
  agents.mind[index] = best_exit(piece, kernel.rules, true) + 1;
  if (agents.mind[index] > 0)
    atomic_min(kernel.rules.leaders + piece.node(0, 0, 0) / tile_nodes,
               (piece.claim() & ~std::int64_t{0xffff}) | agents.mind[index]);
}

/// `aim` is 1 for those who have taken someone else's exit.
THRONG_FN void choose_exit(const Token& piece, const CellularRules& rules) {
  const Board& board = piece.board;
  const Columns& agents = board.scene.crowd.agents;
  int& mind = agents.mind[piece.index];
  int& follows = agents.aim[piece.index];
  if (rules.follow_every > 0 && board.scene.now % rules.follow_every == 0) {
    const std::int64_t leader = rules.leaders[piece.node(0, 0, 0) / tile_nodes];
    follows = follows != 0 || leader >> 32 == -(board.scene.now + 1) ? 1 : 0;
    if (leader >> 32 == -(board.scene.now + 1)) mind = static_cast<int>(leader & 0xffff);
  }
  if (mind > 0 && (follows != 0 || !rules.exact) && hops_known(piece, rules, mind - 1) >= 0) return;
  mind = best_exit(piece, rules, false) + 1;
  follows = 0;
}

/// Figure 11 of the paper: ahead, half right, half left, right, left, and then any of the three behind.
THRONG_FN int next_cell(const Token& piece, int way) {
  for (int turn = 0; turn < 5; ++turn) {
    const int tried = (way + (turn % 2 == 1 ? -(turn + 1) / 2 : turn / 2)) & 7;
    if (piece.can_move(tried)) return tried;
  }
  const Board& board = piece.board;
  const auto first = static_cast<int>(
      draw(board.seed, board.scene.crowd.agents.id[piece.index], board.scene.now, Purpose::cell_move)
          .bits[0] %
      3);
  for (int turn = 0; turn < 3; ++turn) {
    if (piece.can_move((way + 3 + (first + turn) % 3) & 7)) return (way + 3 + (first + turn) % 3) & 7;
  }
  return -1;
}

template <class F>
THRONG_FN void apply(const ChooseCell& kernel, int index) {
  const Board& board = kernel.board;
  const Columns& agents = board.scene.crowd.agents;
  if (!is_on_board(board, index)) return;
  const Token piece(board, index);
  const int node = piece.node(0, 0, 0);
  const int sector = board.regions[node / tile_nodes];
  if (kernel.board.loads != nullptr && piece.is_own()) atomic_add(board.loads + sector, 1);
  if (!is_due(board, index)) return;
  if ((agents.part[index] & Part::informed) == 0) choose_exit(piece, kernel.rules);
  if (agents.mind[index] == 0) return;
  // Equations 3 and 4.
  const float pace = max(1 - board.densities[sector], 0.01f) *
                     to_float(terrain_byte(board.scene.map.terrain[node], Terrain::pace)) / 255;
  agents.stall[index] = min(agents.stall[index] + agents.speed[index] * pace * board.scene.step *
                                                      units_per_metre / to_float(board.scene.map.cell),
                            2.0f);
  const int way = piece.hop(agents.mind[index] - 1) & Hop::mask;
  if (way != Hop::at_exit && agents.stall[index] >= 1) piece.propose(next_cell(piece, way));
}

}  // namespace THRONG_TARGET
}  // namespace throng
