// Plans new routes for agents who have learnt something. Every rank answers all requests in the order of
// their ids, so all ranks hold the same legs and blocked-edge sets.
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
  const std::vector<Goal>& goals;  ///< The last goal but one has all exits, and the last has none.
  const std::vector<int>& exit_status;
  int now;
};

class Planner {
 public:
  /// This is a collective call.
  Planner(const ScenarioSpec& scenario, const World& world, const Population& population,
          const BoxIndex& edges, const Debris& debris, Communicator& comm);

  [[nodiscard]] const std::vector<Leg>& legs() const { return pool_.legs(); }
  [[nodiscard]] const BlockedEdgeSets& blocked_sets() const { return blocked_sets_; }
  [[nodiscard]] PlannerState state() const;
  void restore(const PlannerState& state);

  /// Returns nothing if the agent should keep its route.
  std::optional<RouteAnswer> answer(const RouteRequest& request, const Situation& situation);

 private:
  void place_waypoints();
  void weigh_streets(const Population& population, Communicator& comm);
  [[nodiscard]] std::vector<int> learnt_edges(const RouteRequest& request, int now) const;
  [[nodiscard]] std::vector<RouteStart> starts_on_foot(Point at, int now) const;
  std::optional<GraphRoute> among_alternatives(const RouteAnswer& answer, Mode mode,
                                               const std::vector<RouteStart>& starts,
                                               const std::vector<char>& exits, RoutePreferences preferences);
  [[nodiscard]] RoutePreferences preferences_of(const RouteAnswer& answer, int now) const;
  [[nodiscard]] const PopulationSpec& people_of(const RouteAnswer& answer) const {
    return scenario_.populations[answer.population];
  }

  [[nodiscard]] OpenGround ground(int now) const { return {world_.grid, debris_, now}; }
  [[nodiscard]] Path waypoints_ahead(const RouteAnswer& answer) const;
  std::optional<GraphRoute> route_towards(Point from, Point waypoint, const RoutePreferences& preferences);
  bool plan_by_memory(RouteAnswer& answer, const Path& waypoints, const Situation& situation);
  bool rejoin_route(RouteAnswer& answer, int now);
  void plan_walk(RouteAnswer& answer, const RouteRequest& request, const Situation& situation);
  const EscapeMap& escape_map(int goal, const Situation& situation);
  void escape_or_give_up(RouteAnswer& answer, const Situation& situation);
  void plan_for_visitor(RouteAnswer& answer, bool is_stuck, const Situation& situation);
  void plan_patrol(RouteAnswer& answer, const Situation& situation);
  [[nodiscard]] int junction_near(Point point) const;
  std::optional<GraphRoute> find_drive(const RouteAnswer& answer, const std::vector<RouteStart>& starts,
                                       bool first_plan, const Situation& situation);
  void plan_drive(RouteAnswer& answer, const RouteRequest& request, const Situation& situation);
  bool continue_drive(RouteAnswer& answer, const Situation& situation);
  bool set_out(RouteAnswer& answer, bool first_plan, const Situation& situation);
  [[nodiscard]] const ExitAccess* access_ahead(const RouteStart& start, const std::vector<char>& exits) const;
  void alight(RouteAnswer& answer) const;

  const ScenarioSpec& scenario_;
  const World& world_;
  const Graph& graph_;
  const BoxIndex& edge_index_;
  const Debris& debris_;
  AStar astar_;
  LegPool pool_;
  BlockedEdgeSets blocked_sets_;
  /// For each population, the factors on the streets' lengths. They are empty without a preference.
  std::vector<std::vector<float>> factors_;
  std::vector<Path> waypoints_;               ///< For each population, its `via` on walkable ground.
  std::vector<double> cumulative_residents_;  ///< The prefix sums of the people who start in each street.
  std::map<std::pair<std::vector<char>, std::ptrdiff_t>, EscapeMap>
      escapes_;  ///< The key is the usable exits and the number of fallen piles.
};

/// Returns a flag for each exit, which is set if the goal can use it.
std::vector<char> exits_of(const Goal& goal, const std::vector<int>& exit_status);

inline Point position_of(const RouteAnswer& answer) { return {to_metres(answer.x), to_metres(answer.y)}; }

}  // namespace throng
