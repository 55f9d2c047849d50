// Samples how many people and cars are on each street, and how fast they go.
#pragma once

#include "engine/run_state.hpp"
#include "measure/street_use.hpp"

namespace throng {

class StreetCounter final : public System {
 public:
  static constexpr const char* name = "street use";
  static constexpr std::uint32_t record_version = 1;
  static constexpr bool works_on_lattice = true;
  static constexpr bool only_for_report = true;
  static bool is_used(const ScenarioSpec& /*scenario*/) { return true; }

  explicit StreetCounter(RunState& run);
  void schedule(Schedule& schedule) override;
  void save(Archive& record) override;
  void restore(Archive& record, std::uint32_t version) override;

  /// The seconds between samples. A large crowd gives as good a picture from fewer.
  [[nodiscard]] int sample_seconds() const { return std::clamp(run_.population.total() / 100'000, 1, 10); }
  /// For each street, summed over all ranks. Collective.
  [[nodiscard]] std::vector<StreetUse> sums() const;

 private:
  void sample();

  std::size_t streets_;
  Mirror<int> bin_street_;
  Buffer<int> edge_street_;
  Buffer<StreetUse> use_;
};

}  // namespace throng
