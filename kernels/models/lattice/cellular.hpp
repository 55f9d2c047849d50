// The cellular automaton of Zia and others (2013), section 6. In the paper, an exit's field spreads by a
// fixed number of cells in each step. Here the whole field is solved beforehand, and a cell knows of an exit
// once its distance in moves is within the range that the field has spread.
#pragma once
#include "models/lattice/lattice.hpp"

namespace throng {

/// The steps at which an exit opens, its field starts to spread anew, and it closes.
struct ExitTimes {
  int opens, restarts, closes;
};

struct CellularRules {
  /// The columns.
  const int* informed;
  int* follows;
  int* exit_changes;
  float* move_credit;
  const ExitTimes* exit_times;
  const float* route_densities;  ///< For each exit and sector, the mean density of the sectors on the route.
  int sectors;
  std::int64_t*
      /// For each tile, the priority of one informed agent in it, with that agent's exit in the lowest 16
      /// bits.
      leaders;
  float spread;
  int follow_every;  ///< The steps between looks for a leader, or 0 if nobody is informed.
  bool exact, by_product, closing_spreads;
};

/// Informed agents choose their exits, and publish them in `leaders`.
struct ChooseInformedExits {
  static constexpr const char* name = "lead_on_cells";
  static constexpr bool simd = false;
  Lattice lattice;
  CellularRules rules;
};

struct ChooseCell {
  static constexpr const char* name = "choose_cell";
  static constexpr bool simd = false;
  Lattice lattice;
  CellularRules rules;
};

inline namespace THRONG_TARGET {

/// Returns the number of moves to an exit, or -1 if the agent's cell does not know of it or knows that it is
/// closed.
THRONG_FN int known_distance(const LatticeAgent& agent, const CellularRules& rules, int exit) {
  const int now = agent.lattice.context.now;
  const ExitTimes& exit_times = rules.exit_times[exit];
  const int distance = agent.field_word(exit) >> StaticField::bits;
  const auto has_reached = [&](int since) {
    return to_float(distance) <= to_float(now + 1 - since) * rules.spread;
  };
  if (distance < 0 ||
      !has_reached(now >= exit_times.restarts ? exit_times.restarts : min(exit_times.opens, now)))
    return -1;
  const bool unaware_of_closing = rules.closing_spreads && now >= exit_times.closes &&
                                  !has_reached(exit_times.closes) &&
                                  agent.lattice.chosen_exit[agent.index] == exit;
  return agent.may_use(exit) || unaware_of_closing ? distance : -1;
}

THRONG_FN int best_exit(const LatticeAgent& agent, const CellularRules& rules, bool informed) {
  const int sector = agent.lattice.regions[agent.node(0, 0, 0) / tile_nodes];
  int best = -1;
  float least = 1e30f;
  for (int exit = 0; exit < agent.lattice.exits; ++exit) {
    const float distance = to_float(known_distance(agent, rules, exit));
    if (distance < 0) continue;
    const float density = informed ? rules.route_densities[exit * rules.sectors + sector] + 1e-6f : 1;
    const float cost = informed && !rules.by_product ? density + 1e-10f * distance : density * distance;
    if (cost < least) best = exit;
    least = min(least, cost);
  }
  return best;
}

template <class F>
THRONG_FN void apply(const ChooseInformedExits& kernel, int index) {
  const Lattice& lattice = kernel.lattice;
  if (kernel.rules.informed[index] == 0 || !is_due(lattice, index)) return;
  const LatticeAgent agent(lattice, index);
  // A crowd raises the density of its own route, and so could turn round at a sector's edge for ever.
  constexpr int most_changes = 20;
  int& exit = lattice.chosen_exit[index];
  int& changes = kernel.rules.exit_changes[index];
  if (changes < most_changes || exit == no_exit || known_distance(agent, kernel.rules, exit) < 0) {
    const int best = best_exit(agent, kernel.rules, true);
    changes += int{exit != no_exit && best != exit};
    exit = best;
  }
  if (exit != no_exit)
    atomic_min(kernel.rules.leaders + agent.node(0, 0, 0) / tile_nodes,
               (agent.priority() & ~std::int64_t{0xffff}) | exit);
}

/// An uninformed agent takes the exit of an informed agent in its tile, or else the nearest exit that it
/// knows of.
THRONG_FN void choose_exit(const LatticeAgent& agent, const CellularRules& rules) {
  const Lattice& lattice = agent.lattice;
  int& exit = lattice.chosen_exit[agent.index];
  int& follows = rules.follows[agent.index];
  if (rules.follow_every > 0 && lattice.context.now % rules.follow_every == 0) {
    const std::int64_t leader = rules.leaders[agent.node(0, 0, 0) / tile_nodes];
    follows = follows != 0 || leader >> 32 == -(lattice.context.now + 1) ? 1 : 0;
    if (leader >> 32 == -(lattice.context.now + 1)) exit = static_cast<int>(leader & 0xffff);
  }
  if (exit != no_exit && (follows != 0 || !rules.exact) && known_distance(agent, rules, exit) >= 0) return;
  exit = best_exit(agent, rules, false);
  follows = 0;
}

/// Tries the directions in the order of the paper's figure 11: ahead, half right, half left, right, left, and
/// then the three behind, from a random one on.
THRONG_FN int next_cell(const LatticeAgent& agent, int direction) {
  for (int turn = 0; turn < 5; ++turn) {
    const int tried = (direction + (turn % 2 == 1 ? -(turn + 1) / 2 : turn / 2)) & 7;
    if (agent.can_move(tried)) return tried;
  }
  const Lattice& lattice = agent.lattice;
  const auto first = static_cast<int>(draw(lattice.seed, lattice.context.crowd.agents.id[agent.index],
                                           lattice.context.now, Purpose::cell_move)
                                          .bits[0] %
                                      3);
  for (int turn = 0; turn < 3; ++turn) {
    if (agent.can_move((direction + 3 + (first + turn) % 3) & 7))
      return (direction + 3 + (first + turn) % 3) & 7;
  }
  return -1;
}

template <class F>
THRONG_FN void apply(const ChooseCell& kernel, int index) {
  const Lattice& lattice = kernel.lattice;
  const Columns& agents = lattice.context.crowd.agents;
  if (!is_on_lattice(lattice, index)) return;
  const LatticeAgent agent(lattice, index);
  const int node = agent.node(0, 0, 0);
  const int sector = lattice.regions[node / tile_nodes];
  if (kernel.lattice.loads != nullptr && agent.is_own()) atomic_add(lattice.loads + sector, 1);
  if (!is_due(lattice, index)) return;
  if (kernel.rules.informed[index] == 0) choose_exit(agent, kernel.rules);
  if (lattice.chosen_exit[index] == no_exit) return;
  // These are the paper's equations 3 and 4.
  const float speed_factor =
      max(1 - lattice.densities[sector], 0.01f) *
      to_float(terrain_byte(lattice.context.map.terrain[node], Terrain::speed_factor)) / 255 *
      wading_factor(lattice, index);
  kernel.rules.move_credit[index] =
      min(kernel.rules.move_credit[index] + agents.speed[index] * speed_factor * lattice.context.step *
                                                units_per_metre / to_float(lattice.context.map.cell),
          2.0f);
  const int direction = agent.field_word(lattice.chosen_exit[index]) & StaticField::mask;
  if (direction != StaticField::at_exit && kernel.rules.move_credit[index] >= 1)
    agent.propose(next_cell(agent, direction));
}

}  // namespace THRONG_TARGET
}  // namespace throng
