// Overrides the floor field for those who follow a planned route or go by sight, and steers round debris.
#pragma once

#include "engine/run_state.hpp"

namespace throng {

class RouteFollowing final : public System {
 public:
  static constexpr const char* name = "route following";
  /// It serves only Visitors and RoutePlanning, which a lattice model refuses by their own names.
  static constexpr bool works_on_lattice = true;
  static bool is_used(const ScenarioSpec& scenario) {
    return scenario.needs_graph() || scenario.has_strangers();
  }
  static void require(const RunInputs& inputs, Requirements& requirements);

  using System::System;
  void schedule(Schedule& schedule) override;
  void set_up_agent(AgentRow& row, const Person& person) const override;
};

}  // namespace throng
