// Counts people across measurement lines and within measurement areas.
#pragma once

#include "engine/run_state.hpp"
#include "measure/measurements.hpp"
#include "systems/device_shapes.hpp"

namespace throng {

/// What was counted in the steps from `begin` to `end`.
struct MeasurementInterval {
  int begin, end;
  std::vector<MeasurementSums> sums;  ///< Per [[measure]].
};

inline void archive_fields(Archive& archive, MeasurementInterval& interval) {
  archive(interval.begin, interval.end, interval.sums);
}

class Measurements final : public System {
 public:
  static constexpr const char* name = "measurements";
  static constexpr std::uint32_t record_version = 1;
  static constexpr bool works_on_lattice = true;
  static bool is_used(const ScenarioSpec& scenario) { return !scenario.measures.empty(); }
  static void review_keys(KeyReview& keys) { keys.read({"measure"}); }

  explicit Measurements(RunState& run);
  void schedule(Schedule& schedule) override;
  void save(Archive& record) override { record(intervals_); }
  void restore(Archive& record, std::uint32_t /*version*/) override { record(intervals_); }

  /// One for each second, of which the last may be shorter.
  [[nodiscard]] const std::vector<MeasurementInterval>& intervals() const { return intervals_; }

 private:
  void count_leavers();
  void close_interval();

  DeviceShapes shapes_, exits_;
  Buffer<MeasurementSums> sums_;
  std::vector<MeasurementInterval> intervals_;
};

}  // namespace throng
