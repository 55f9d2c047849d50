// People who come onto the map after time 0. They stay on the host until the second in which they are due,
// and then wait in the agent store until their start position is free.
#pragma once

#include <optional>
#include "engine/run_state.hpp"
#include "navigation/planning.hpp"

namespace throng {

/// An official has alerted someone, who therefore arrives at this step, earlier than planned.
struct Alert {
  int id, step;
};

class Sources final : public System {
 public:
  static constexpr const char* name = "sources";
  static constexpr std::uint32_t record_version = 1;
  static constexpr bool works_on_lattice = true;
  static bool is_used(const ScenarioSpec& /*scenario*/) { return true; }
  static void require(const RunInputs& inputs, Requirements& requirements);

  using System::System;
  void schedule(Schedule& schedule) override;
  [[nodiscard]] bool withholds(int id) const override { return is_away(id, run_.now); }
  void save(Archive& record) override;
  void restore(Archive& record, std::uint32_t version) override;

  /// Whether one of this rank's people is not in the agent store by step `now`, and has not gone.
  [[nodiscard]] bool is_away(int id, int now) const;
  /// Those who are at home within `reach` of an official set out at once.
  void alert(const std::vector<Official>& officials, double reach);

 private:
  [[nodiscard]] int arrival_of(int id) const;
  [[nodiscard]] int steps_from_home(int id) const;
  void set_alert(const Alert& alert);
  void list_pending();
  void sort_pending();
  void upload_arrivals();
  void append_due();
  void admit();

  std::vector<int> pending_;      ///< The ids of those who have yet to be uploaded, the earliest last.
  std::vector<int> alert_steps_;  ///< For each of this rank's people, or 0. Empty until the first alert.
  std::optional<BoxIndex> homes_;
  std::vector<int> due_;  ///< The step of each of `RunState::arrivals`, ascending.
  Buffer<int> rows_;      ///< Their rows.
  int appended_ = 0;      ///< How many of them are in the agent store.
};

}  // namespace throng
