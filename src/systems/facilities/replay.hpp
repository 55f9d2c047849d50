// Populations that replay measured tracks. They enter through Sources like any others, but at speed.
#pragma once

#include "engine/run_state.hpp"

namespace throng {

class Replay final : public System {
 public:
  static constexpr const char* name = "replay";
  /// On a lattice people have no velocity to start with.
  static bool is_used(const ScenarioSpec& scenario);
  static void require(const RunInputs& inputs, Requirements& requirements);

  using System::System;
  void schedule(Schedule& schedule) override;
  void set_up_agent(AgentRow& row, const Person& person) const override;
};

/// Adds a warning for each population whose people could not enter when their tracks say. Collective.
void warn_of_late_entries(const RunInputs& inputs, const Outcomes& outcomes, int end, Communicator& comm,
                          std::vector<std::string>& warnings);

}  // namespace throng
