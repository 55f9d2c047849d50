// One run: the step, as a list of stages, and the bookkeeping between steps. On several ranks every call that
// is not const is collective.
#pragma once

#include "runtime/domain.hpp"
#include "systems/facilities/exit_control.hpp"
#include "systems/facilities/signals.hpp"
#include "systems/facilities/sources.hpp"
#include "systems/facilities/stairs.hpp"
#include "systems/hazards/flood.hpp"
#include "systems/measure/frame_recorder.hpp"
#include "systems/measure/measurements.hpp"
#include "systems/measure/street_use.hpp"
#include "systems/models/lattice.hpp"
#include "systems/models/motion.hpp"
#include "systems/navigation/route_planning.hpp"
#include "systems/traffic/traffic.hpp"

namespace throng {

/// What a checkpoint keeps besides the people and the agents.
struct EngineState {
  int now = 0;
  std::vector<Gate> gates;
  RouterState routes;
  Peak peak;
  std::vector<MeasurementInterval> readings;
  std::uint64_t hash = 0;
  int last_departure = 0;
  PlannerState plans;
  int stranded = 0;
  std::vector<StreetUse> streets;
  GridRecord grid;
  RecordedFrames recording;
};

/// One rank's part of a checkpoint.
struct Snapshot {
  EngineState state;
  std::vector<Outcome> people;  ///< For its people.
  std::vector<AgentRow> rows;   ///< Any share of the agents.
};

class Engine {
 public:
  /// All four must outlive the engine. It starts at time 0, or goes on `from` a checkpoint.
  /// Only a run that is `surveyed` can have a report and maps.
  Engine(Device& device, Environment& environment, const ScenarioSpec& scenario, const Population& population,
         Snapshot* from = nullptr, bool surveyed = false);

  /// Waits for the device only once a simulated second.
  void step();

  [[nodiscard]] bool finished() const { return finished_; }
  [[nodiscard]] int now() const { return now_; }
  [[nodiscard]] bool at_full_second() const { return now_ % steps_per_second_ == 0; }
  /// People who can still leave, at the last full second.
  [[nodiscard]] int can_leave() const { return can_leave_; }
  [[nodiscard]] const Gauges& gauges() const { return gauges_; }
  [[nodiscard]] const Balance& balance() const { return domain_.balance(); }

  [[nodiscard]] GridRecord grid_record() const { return grid_model_ ? grid_model_->record() : GridRecord{}; }
  [[nodiscard]] bool deadlocked() const { return grid_model_ && grid_model_->deadlocked(can_leave_); }
  [[nodiscard]] std::vector<StreetUse> street_use() { return streets_.sums(); }
  [[nodiscard]] RecordedFrames recording() { return survey_ ? survey_->record() : RecordedFrames{}; }
  /// Null if nobody needs the street graph.
  [[nodiscard]] const Debris* debris() const { return wayfinder_.all_debris(); }
  /// The seconds between looks at where everyone is. A large crowd gives as good a picture from fewer.
  [[nodiscard]] int survey_seconds() const { return std::clamp(population_.total() / 100'000, 1, 10); }

  /// Those of this rank's people who are on foot on the map, or at the wheel on a road, by id. Looking
  /// changes nothing.
  [[nodiscard]] std::vector<AgentRow> present();
  /// The outcomes of this rank's people as they stand, with the hash and the last departure of all.
  [[nodiscard]] Outcomes outcomes();

  /// For a checkpoint, at a full second.
  [[nodiscard]] EngineState state();
  [[nodiscard]] std::int64_t agent_count();
  [[nodiscard]] const std::vector<Outcome>& settled_outcomes() const { return outcomes_.people; }
  void for_own_rows(const std::function<void(std::vector<AgentRow>)>& visit) { domain_.for_own_rows(visit); }

 private:
  [[nodiscard]] StepContext context() const;
  [[nodiscard]] AgentRow first_row(int id) const;
  [[nodiscard]] AgentRow away_row(int id) const;
  std::vector<AgentRow> send_home(std::vector<AgentRow> rows);
  void settle(AgentRow row, Outcomes& outcomes) const;
  void start();
  void resume(Snapshot& from);
  void drown_latecomers();
  void meet_hazards(Chain& chain, const StepContext& context) const;

  void gather_groups(const StepContext& context);
  void admit(const StepContext& context);
  void walk(StepContext context, int state, bool first_pass);
  void steer(Chain& chain, const StepContext& context) const;
  void move_everyone(const StepContext& context);
  void call_arrivals();

  void take_stock();
  void count_heads();
  void prepare_second();

  Device& device_;
  Environment& environment_;
  Communicator& comm_;
  const ScenarioSpec& scenario_;
  const World& world_;
  const Population& population_;
  bool has_groups_;
  int now_ = 0, last_step_, steps_per_second_, walk_out_steps_;

  AgentStore agents_;
  Gatekeeper gatekeeper_;
  Domain domain_;
  Router router_;
  Gauges gauges_;
  Flood flood_;
  Cars cars_;
  Stairs stairs_;
  Halts halts_;
  std::optional<GridModel> grid_model_;
  Motion motion_;
  Wayfinder wayfinder_;
  StreetTally streets_;
  std::optional<FrameRecorder> survey_;
  Buffer<float> stray_x_, stray_y_;
  Buffer<int> group_heads_;

  std::vector<int> due_;       ///< The step of each of `arrivals_`, ascending.
  Buffer<AgentRow> arrivals_;  ///< In and near this rank's region, in this second.
  int called_ = 0;             ///< How many of them have been handed to `agents_`.
  bool any_waiting_ = false;

  Outcomes outcomes_;  ///< Of those who have been taken off the device.
  Latecomers late_{world_, population_, outcomes_};
  std::vector<int> still_here_;  ///< Per cohort, of this rank's people.
  int salt_ = 0, can_leave_ = 0;
  bool finished_ = false;
};

}  // namespace throng
