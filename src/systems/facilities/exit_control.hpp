// Opens and closes exits, and serves the queues at those that are metered: by a capacity, a flow limit or an
// opening time.
#pragma once

#include "engine/run_state.hpp"
#include "facilities/exit_queues.hpp"

namespace throng {

/// Returns the box that holds an exit and the ground within `margin` of it, m.
FixedBox exit_bounds(const Exit& exit, double margin);

class ExitControl final : public System {
 public:
  static constexpr const char* name = "exits";
  static constexpr std::uint32_t record_version = 1;
  static constexpr bool works_on_lattice = true;
  static bool is_used(const ScenarioSpec& /*scenario*/) { return true; }
  static void review_keys(KeyReview& keys);
  static void require(const RunInputs& inputs, Requirements& requirements);

  explicit ExitControl(RunState& run);
  void schedule(Schedule& schedule) override;
  void count_heads(HeadCount& count) const override { count.queued += queued_; }
  void save(Archive& record) override;
  void restore(Archive& record, std::uint32_t version) override;

  /// These three are as of the last synchronisation.
  [[nodiscard]] const std::vector<int>& status() const { return status_; }
  [[nodiscard]] bool status_changed() const { return status_changed_; }
  /// The people who queue at an exit that has not closed.
  [[nodiscard]] int queued() const { return queued_; }

 private:
  void release_those_inside();
  void upload_queues();
  void download_gates();
  void update_status();
  void serve_queues();

  std::vector<ExitQueue> queues_;
  std::vector<FixedPosition> corners_;  ///< The rank that owns an exit's corner reports its Gate.
  std::vector<int> status_;             ///< An ExitStatus for each exit.
  bool any_metered_, status_changed_ = false;
  int queued_ = 0;
  Buffer<ExitQueue> device_queues_;
  Buffer<int> device_status_, arrival_count_;
};

}  // namespace throng
