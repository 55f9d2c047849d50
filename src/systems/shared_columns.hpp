// The columns that more than one system adds or reads. A column of one system alone is declared beside it.
#pragma once

#include "core/shared_columns.hpp"
#include "engine/outcomes.hpp"
#include "runtime/agent_store.hpp"

namespace throng {

/// The lowest id in the agent's group, or -1. Those who share a car are a group, and that id drives it.
inline constexpr Column<int> group_column{"group", -1};
/// The index of the agent's [[population]].
inline constexpr Column<int> population_column{"population", 0};
/// Role flags.
inline constexpr Column<int> role_column{"role", 0};
/// The step at which the agent last got Role::stranded.
inline constexpr Column<int> trapped_since_column{"trapped_since", -1};

/// The sine of the angle by which the crowd field turns the agent off its floor field, anticlockwise.
inline constexpr Column<float> detour_column{"detour", 0};
/// A CrowdingState. The fitted models have it.
inline constexpr Column<int> crowding_column{"crowding", 0};
/// The landmark of the hierarchical field that the agent walks towards, or -1.
inline constexpr Column<int> landmark_column{"landmark", -1};
/// Under a lattice model, the exit that the agent walks to, or no_exit.
inline constexpr Column<int> chosen_exit_column{"chosen_exit", no_exit};
/// The packed heading that a visitor has chosen by sight.
inline constexpr Column<int> visitor_heading_column{"visitor_heading", 0};

/// The share of their speed that the water leaves a person. Only a lattice model in a flood has it.
inline constexpr Column<float> wading_column{"wading", 1};

/// The Leg of its planned route that the agent is on, or 0.
inline constexpr Column<int> leg_column{"leg", 0};
/// The number, among the BlockedEdgeSets, of the streets that the agent knows to be blocked.
inline constexpr Column<int> blocked_set_column{"blocked_set", 0};
/// The goal that an official takes up after the patrol.
inline constexpr Column<int> patrol_goal_column{"patrol_goal", 0};
/// It rises while a wall or debris lies just ahead on the agent's route, and else falls.
inline constexpr Column<int> obstruction_column{"obstruction", 0};

/// The free speed of the agent's car, mm/s.
inline constexpr Column<int> car_speed_column{"car_speed", 0};
/// A CarState.
inline constexpr Column<int> car_state_column{"car_state", 0};
/// The link by which the car enters its next junction, plus one.
inline constexpr Column<int> junction_entry_column{"junction_entry", 0};

inline RouteColumns route_columns(const AgentStore& agents) {
  return {.population = agents[population_column],
          .role = agents[role_column],
          .leg = agents[leg_column],
          .blocked_set = agents[blocked_set_column],
          .trapped_since = agents[trapped_since_column],
          .patrol_goal = agents[patrol_goal_column],
          .obstruction = agents[obstruction_column]};
}

inline CarColumns car_columns(const AgentStore& agents) {
  return {.driver = agents[group_column],
          .car_speed = agents[car_speed_column],
          .car_state = agents[car_state_column],
          .junction_entry = agents[junction_entry_column]};
}

inline void add_role(const ColumnSet& columns, AgentRow& row, int flags) {
  columns.set(row, role_column, columns.get(row, role_column) | flags);
}

/// Makes the outcome `trapped` for an agent with Role::stranded.
inline void judge_by_role(const ColumnSet& columns, const AgentRow& row, Outcome& outcome) {
  if ((columns.get(row, role_column) & Role::stranded) == 0) return;
  outcome.status = Status::trapped;
  outcome.since = columns.get(row, trapped_since_column);
}

}  // namespace throng
