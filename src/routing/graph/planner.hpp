// Gives people new routes when they have learnt something. Every rank answers all requests, in the order of
// their ids, and so all hold the same legs and minds.
#pragma once
#include <memory>

#include "navigation/planning.hpp"
#include "population/population.hpp"
#include "routing/graph/blocked_edge_sets.hpp"
#include "routing/graph/escape.hpp"
#include "routing/graph/leg_pool.hpp"

namespace throng {

/// What a checkpoint keeps.
struct PlannerState {
  std::vector<Leg> legs;
  std::vector<std::vector<int>> blocked_sets;
};

struct Situation {
  const std::vector<Goal>& goals;  ///< The last but one is any exit, and the last is none.
  const std::vector<int>& exit_status;
  int now;
};

class Planner {
 public:
  /// Collective.
  Planner(const ScenarioSpec& scenario, const World& world, const Population& population, const BoxIndex& edges, const Debris& debris, Communicator& comm);

  [[nodiscard]] const std::vector<Leg>& legs() const { return pool_.legs(); }
  [[nodiscard]] const BlockedEdgeSets& blocked_sets() const { return blocked_sets_; }
  [[nodiscard]] PlannerState state() const;
  void restore(const PlannerState& state);

  /// Nothing if they should go on as they are.
  std::optional<Answer> answer(const Request& request, const Situation& situation);

 private:
  void weigh_streets(const Population& population, Communicator& comm);
  [[nodiscard]] std::vector<int> news_in(const Request& request, int now) const;
  [[nodiscard]] std::vector<Outset> outsets_on_foot(Point at, int now) const;
  [[nodiscard]] int node_near(Point point, Mode mode) const;
  std::optional<Way> find_way(const Answer& answer, Mode mode, const std::vector<Outset>& outsets,
                              bool first_plan, const Situation& situation);
  std::optional<Way> among_alternatives(const Answer& answer, Mode mode, const std::vector<Outset>& outsets,
                                        const std::vector<char>& exits, RoutePreferences preferences);
  [[nodiscard]] RoutePreferences preferences_of(const Answer& answer, int now) const;
  [[nodiscard]] const PopulationSpec& people_of(const Answer& answer) const { return scenario_.populations[answer.population];
  }

  void plan_walk(Answer& answer, bool by_memory, bool first_plan, const Situation& situation);
  bool escape(Answer& answer, int goal, const Situation& situation);
  void plan_patrol(Answer& answer, const Situation& situation);
  void plan_drive(Answer& answer, const Request& request, const Situation& situation);
  bool drive_on(Answer& answer, const Situation& situation);
  bool set_out(Answer& answer, bool first_plan, const Situation& situation);
  [[nodiscard]] const Access* access_ahead(const Outset& outset, const std::vector<char>& exits) const;
  void alight(Answer& answer) const;

  const ScenarioSpec& scenario_;
  const World& world_;
  const Graph& graph_;
  const BoxIndex& pieces_;
 const Debris& debris_;
  AStar astar_;
  LegPool pool_;
  BlockedEdgeSets blocked_sets_;
  std::vector<std::vector<float>> factors_;  ///< Per population; empty without a preference.
  std::vector<double> homes_;                ///< Per street: how many start in it or those before.
  std::map<std::pair<std::vector<char>, std::ptrdiff_t>, EscapeMap>
      escapes_;  ///< By the exits, and how many heaps have fallen.
};

/// Whether each exit counts for a goal.
std::vector<char> exits_of(const Goal& goal, const std::vector<int>& exit_status);

inline Point position_of(const Answer& answer) { return {to_metres(answer.x), to_metres(answer.y)}; }

}  // namespace throng
