// One run: the step, as a list of stages, and the bookkeeping between steps.
#pragma once

#include "behavior/groups.hpp"
#include "engine/agent_store.hpp"
#include "engine/device_map.hpp"
#include "engine/gatekeeper.hpp"
#include "engine/gauges.hpp"
#include "engine/ledger.hpp"
#include "engine/router.hpp"

namespace throng {

class Engine {
 public:
  /// All four must outlive the engine.
  Engine(Device& device, const ScenarioSpec& scenario, const World& world, const Roster& roster);

  /// Waits for the device only once a simulated second.
  void step();
  [[nodiscard]] bool finished() const { return finished_; }
  [[nodiscard]] int now() const { return now_; }
  /// People who can still leave, at the last full second.
  [[nodiscard]] int can_leave() const { return can_leave_; }

  /// Those on the map, in no order. Looking changes nothing.
  [[nodiscard]] std::vector<AgentRow> present();
  /// Everyone's outcome as it stands.
  [[nodiscard]] Ledger ledger();

  [[nodiscard]] Scene scene() const;
  [[nodiscard]] const Gauges& gauges() const { return gauges_; }

 private:
  [[nodiscard]] AgentRow first_row(int id) const;
  void enlist();
  void gather_groups(const Scene& scene);
  void steer(const Scene& scene);
  void admit(const Scene& scene);
  void call_arrivals(int due);
  void take_stock();

  Device& device_;
  const ScenarioSpec& scenario_;
  const World& world_;
  const Roster& roster_;
  DeviceMap map_;
  AgentStore agents_;
  Gatekeeper gatekeeper_;
  Router router_;
  Gauges gauges_;
  Buffer<float> clearance_, stray_x_, stray_y_;
  Buffer<GroupSum> group_sums_;

  std::vector<int> late_;  ///< The ids of those who arrive after time 0, in order of arrival.
  ColumnBuffer late_rows_;
  int called_ = 0;  ///< How many of them have been handed to `agents_`.
  bool any_waiting_ = false;

  Ledger ledger_;                ///< Of those who have been taken off the device.
  std::vector<int> still_here_;  ///< Per cohort.
  int now_ = 0, last_step_, steps_per_second_, salt_ = 0, can_leave_ = 0;
  bool finished_ = false;
};

}  // namespace throng
