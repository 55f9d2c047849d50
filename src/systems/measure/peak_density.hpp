// Samples the density round each person once a second. It keeps the densest spot of the run, and the time
// spent above the density limits.
#pragma once

#include "engine/run_state.hpp"
#include "systems/measure/exposure_log.hpp"

namespace throng {

struct Peak {
  int density = 0;  ///< In `density_unit`.
  int step = 0;
  int x = 0, y = 0;
};

struct DensityRecord {
  Peak peak;
  std::array<Exposure, 2> above;  ///< For each of `density_limits`.
  int since = 0;                  ///< The step up to which an earlier release measured the run, or 0.
};

/// Converts a count in the circle of `density_radius`, which earlier releases stored, to `density_unit`.
inline int density_of_count(int people) {
  return round_to_int(to_float(people) * density_unit / density_circle);
}

class PeakDensity final : public System {
 public:
  /// Gets each agent's density word, on the device. The array holds only during the call.
  using Observer = std::function<void(const int* crowding)>;

  static constexpr const char* name = "peak density";
  /// Version 1 had only the peak, as a count of people.
  static constexpr std::uint32_t record_version = 2;
  static constexpr bool works_on_lattice = true;
  static bool is_used(const ScenarioSpec& /*scenario*/) { return true; }
  static void require(const RunInputs& /*inputs*/, Requirements& requirements) {
    requirements.need_search_radius(density_radius);
  }

  explicit PeakDensity(RunState& run);
  void schedule(Schedule& schedule) override;
  void save(Archive& record) override;
  void restore(Archive& record, std::uint32_t version) override;

  /// The observer is called at each full second.
  void add_observer(Observer observer) { observers_.push_back(std::move(observer)); }
  /// Collective.
  [[nodiscard]] DensityRecord record() const { return {peak_, exposure_.totals(), since_}; }

 private:
  /// Writes each agent's density word, and lists those who are in a crowd.
  DensityTotals estimate(int* crowding, int* crowded);
  void sample();
  void keep_densest(int index, int density, int highest);
  std::vector<ExposedAgent> read_exposed(const int* crowding, const int* crowded,
                                         const DensityTotals& totals);

  Buffer<float> rays_;
  Buffer<DensityTotals> totals_;
  Buffer<ExposedAgent> exposed_;
  Peak peak_;
  ExposureLog exposure_;
  int since_ = 0;
  std::vector<Observer> observers_;
};

}  // namespace throng
