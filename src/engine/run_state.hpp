// What the engine and the systems of one run share.
#pragma once

#include "engine/environment.hpp"
#include "engine/packed_row.hpp"
#include "engine/system.hpp"
#include "runtime/domain.hpp"

namespace throng {

class RunState : public RunInputs {
 public:
  /// Collective.
  RunState(Device& run_device, Environment& run_environment, const RunInputs& inputs);

  /// The first step at or after a time.
  [[nodiscard]] int steps(double seconds) const { return step_at(seconds, scenario.time.step); }
  [[nodiscard]] bool at_full_second() const { return now % steps_per_second == 0; }
  [[nodiscard]] std::uint64_t seed() const { return static_cast<std::uint64_t>(scenario.seed); }
  /// The arguments that most kernels take. They hold until agents are added or sorted.
  [[nodiscard]] StepContext context() const;

  /// Returns null if the run does not use that system.
  template <class S>
  [[nodiscard]] S* find() const {
    for (const std::unique_ptr<System>& system : systems) {
      if (auto* found = dynamic_cast<S*>(system.get())) return found;
    }
    return nullptr;
  }

  /// Makes the row with which one of this rank's people starts.
  [[nodiscard]] AgentRow new_agent(int id) const;
  /// Writes the outcome of one of this rank's people from their last row.
  void record(const AgentRow& row, Outcomes& into) const;
  /// Records for good someone who has gone.
  void record_departure(const AgentRow& row);

  Device& device;
  Environment& environment;
  Communicator& comm;
  const Requirements requirements;
  const int steps_per_second;
  const float leaving_pace;  ///< As in StepContext.
  AgentStore agents;
  Domain domain;
  std::vector<std::unique_ptr<System>> systems;

  int now = 0;   ///< The number of the current step.
  int salt = 0;  ///< A random word that changes every second.
  bool finished = false;
  bool is_deadlocked = false;  ///< The motion model has found that all who are left block each other.
  Outcomes outcomes;           ///< Of this rank's people who have gone.
  std::vector<int> remaining_in_cohort;  ///< This rank's people who have not.
  int waiting = 0;                       ///< At least the number of agents in the store who wait or drive.
  std::vector<AgentRow> arrivals;        ///< The agents that join this rank's store in the current second.

  /// Systems publish these parts of the StepContext.
  GoalView goals{};
  GroupOffsets group_offsets{};

 private:
  RowPacker packer_;
};

}  // namespace throng
