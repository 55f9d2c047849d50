// Runs the systems of one scenario through the schedule. On several ranks, every call that is not const is
// collective.
#pragma once

#include "engine/run_state.hpp"
#include "engine/snapshot.hpp"

namespace throng {

class Engine {
 public:
  /// The first four arguments must outlive the engine. It starts at time 0, or resumes `from` a checkpoint.
  /// Only a run `with_report` records what the report and the maps show.
  Engine(Device& device, Environment& environment, const ScenarioSpec& scenario, const Population& population,
         Snapshot* from = nullptr, bool with_report = false);

  /// Advances by one time step. It waits for the device only when the schedule synchronises.
  void step();

  [[nodiscard]] bool finished() const { return run_.finished; }
  [[nodiscard]] int now() const { return run_.now; }
  [[nodiscard]] bool at_full_second() const { return run_.at_full_second(); }
  /// The people who could still leave at the last synchronisation.
  [[nodiscard]] int can_leave() const { return can_leave_; }
  [[nodiscard]] bool deadlocked() const { return run_.is_deadlocked; }
  [[nodiscard]] const Balance& balance() const { return run_.domain.balance(); }
  /// Returns null if the run does not use that system.
  template <class S>
  [[nodiscard]] S* system() const {
    return run_.find<S>();
  }

  /// Those of this rank's people who are on the map, by id. It does not change the run.
  [[nodiscard]] std::vector<AgentState> present();
  /// The outcomes of this rank's people if the run ended now, with the hash and the last departure of all.
  [[nodiscard]] Outcomes outcomes();

  /// The rest is for a checkpoint, at a full second.
  [[nodiscard]] EngineState state();
  [[nodiscard]] const ColumnSet& columns() const { return run_.agents.columns(); }
  [[nodiscard]] const std::vector<Outcome>& recorded_outcomes() const { return run_.outcomes.people; }
  void for_own_rows(const std::function<void(std::vector<AgentRow>)>& visit) {
    run_.domain.for_own_rows(visit);
  }

 private:
  void start();
  void resume(Snapshot& from);
  void restore_systems(const Snapshot& from);
  [[nodiscard]] bool is_withheld(int id) const;

  void walk_and_send_halo();
  void walk(int phase, bool is_first_pass);
  void sort_agents();
  void sync_with_host();
  void prepare_second();

  void collect_departures();
  void count_heads();
  [[nodiscard]] AgentRow without_walk_out(AgentRow row) const;
  template <class Row>
  std::vector<Row> send_to_id_owners(std::vector<Row> rows);

  RunState run_;
  std::vector<const SystemDescriptor*> descriptors_;  ///< Of `run_.systems`.
  Schedule schedule_;
  int last_step_, walk_out_steps_;
  int can_leave_ = 0;
};

}  // namespace throng
