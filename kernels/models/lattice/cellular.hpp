// The cellular model of Zia and others (2013), section 6. An exit's field spreads a fixed number of cells a
// step, so a cell has heard of it once its hop count is within that reach. The whole field is solved
// beforehand, and only that comparison is made as the run goes.
#pragma once
#include "models/lattice/lattice.hpp"

namespace throng {

/// Steps.
struct ExitNews {
  int opens, restarts, closes;
};

struct CellularRules {
 /// The columns.
 const int* informed;
 int* follows;
 float* move_credit;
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
struct LeadOnCells {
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

/// The hops to an exit, or -1 if the cell has not heard of it or has heard that it is closed.
THRONG_FN int hops_known(const LatticeAgent& agent, const CellularRules& rules, int exit) {
  const int now = agent.lattice.context.now;
  const ExitNews& news = rules.news[exit];
  const int hops = agent.hop(exit) >> StaticField::bits;
  const auto has_reached = [&](int since) {
    return to_float(hops) <= to_float(now + 1 - since) * rules.spread;
  };
  if (hops < 0 || !has_reached(now >= news.restarts ? news.restarts : min(news.opens, now))) return -1;
  const bool in_ignorance = rules.closing_spreads && now >= news.closes && !has_reached(news.closes) &&
                            agent.lattice.chosen_exit[agent.index] == exit;
  return agent.may_use(exit) || in_ignorance ? hops : -1;
}

THRONG_FN int best_exit(const LatticeAgent& agent, const CellularRules& rules, bool informed) {
  const int sector = agent.lattice.regions[agent.node(0, 0, 0) / tile_nodes];
  int best = -1;
  float least = 1e30f;
  for (int exit = 0; exit < agent.lattice.exits; ++exit) {
    const float hops = to_float(hops_known(agent, rules, exit));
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
  const Lattice& lattice = kernel.lattice;
  if (kernel.rules.informed[index] == 0 || !is_due(lattice, index)) return;
  const LatticeAgent agent(lattice, index);
  const int exit = lattice.chosen_exit[index] = best_exit(agent, kernel.rules, true);
  if (exit != no_exit) atomic_min(kernel.rules.leaders + agent.node(0, 0, 0) / tile_nodes, (agent.claim() & ~std::int64_t{0xffff}) | exit);
}

/// The uninformed take the exit of an informed agent in their tile, or else the nearest that they know of.
THRONG_FN void choose_exit(const LatticeAgent& agent, const CellularRules& rules) {
  const Lattice& lattice = agent.lattice;
  int& exit = lattice.chosen_exit[agent.index];
 int& follows = rules.follows[agent.index];
  if (rules.follow_every > 0 && lattice.context.now % rules.follow_every == 0) {
    const std::int64_t leader = rules.leaders[agent.node(0, 0, 0) / tile_nodes];
    follows = follows != 0 || leader >> 32 == -(lattice.context.now + 1) ? 1 : 0;
    if (leader >> 32 == -(lattice.context.now + 1)) exit = static_cast<int>(leader & 0xffff);
  }
  if (exit != no_exit && (follows != 0 || !rules.exact) && hops_known(agent, rules, exit) >= 0) return;
  exit = best_exit(agent, rules, false);
  follows = 0;
}

/// Figure 11 of the paper: ahead, half right, half left, right, left, and then any of the three behind.
THRONG_FN int next_cell(const LatticeAgent& agent, int way) {
  for (int turn = 0; turn < 5; ++turn) {
    const int tried = (way + (turn % 2 == 1 ? -(turn + 1) / 2 : turn / 2)) & 7;
    if (agent.can_move(tried)) return tried;
  }
  const Lattice& lattice = agent.lattice;
  const auto first = static_cast<int>(draw(lattice.seed, lattice.context.crowd.agents.id[agent.index],
                                           lattice.context.now, Purpose::cell_move)
                                          .bits[0] %
                                      3);
  for (int turn = 0; turn < 3; ++turn) {
    if (agent.can_move((way + 3 + (first + turn) % 3) & 7)) return (way + 3 + (first + turn) % 3) & 7;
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
  // Equations 3 and 4.
  const float speed_factor =
      max(1 - lattice.densities[sector], 0.01f) *
      to_float(terrain_byte(lattice.context.map.terrain[node], Terrain::speed_factor)) / 255;
  kernel.rules.move_credit[index] =
      min(kernel.rules.move_credit[index] + agents.speed[index] * speed_factor * lattice.context.step *
                                         units_per_metre / to_float(lattice.context.map.cell),
          2.0f);
  const int way = agent.hop(lattice.chosen_exit[index]) & StaticField::mask;
  if (way != StaticField::at_exit && kernel.rules.move_credit[index] >= 1) agent.propose(next_cell(agent, way));
}

}  // namespace THRONG_TARGET
}  // namespace throng
