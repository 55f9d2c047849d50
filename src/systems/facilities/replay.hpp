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

}  // namespace throng
