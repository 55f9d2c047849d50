// Counts the people near each agent once a second, and keeps the densest spot of the run.
#pragma once

#include "engine/run_state.hpp"
#include "measure/measurements.hpp"

namespace throng {

struct Peak {
  int people = 0;  ///< Within `peak_radius` of the spot.
  int step = 0;
  int x = 0, y = 0;
};

class PeakDensity final : public System {
 public:
  /// Gets each agent's count, on the device. The array holds only during the call.
  using Observer = std::function<void(const int* crowding)>;

  static constexpr const char* name = "peak density";
  static constexpr std::uint32_t record_version = 1;
  static constexpr bool works_on_lattice = true;
  static bool is_used(const ScenarioSpec& /*scenario*/) { return true; }
  static void require(const RunInputs& /*inputs*/, Requirements& requirements) {
    requirements.need_search_radius(peak_radius);
  }

  explicit PeakDensity(RunState& run) : System(run), densest_(run.device, 1) {}
  void schedule(Schedule& schedule) override;
  void save(Archive& record) override { record(peak_); }
  void restore(Archive& record, std::uint32_t /*version*/) override { record(peak_); }

  /// The observer is called at each full second.
  void add_observer(Observer observer) { observers_.push_back(std::move(observer)); }
  [[nodiscard]] const Peak& peak() const { return peak_; }

 private:
  void count_neighbors();
  void keep_densest();

  Buffer<std::int64_t> densest_;  ///< As in FindPeak.
  Peak peak_;
  std::vector<Observer> observers_;
};

}  // namespace throng
