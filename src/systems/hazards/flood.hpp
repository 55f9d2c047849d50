// A flood, as a series of rasters of the water depth.
#pragma once

#include "engine/run_state.hpp"
#include "hazards/flood.hpp"

namespace throng {

class Flood final : public System {
 public:
  static constexpr const char* name = "flood";
  static constexpr bool works_on_lattice = true;
  static constexpr bool makes_casualties = true;
  static bool is_used(const ScenarioSpec& scenario) { return scenario.flood.has_value(); }
  static void review_keys(KeyReview& keys) { keys.read({"flood.fatal_depth", "flood.wading_speed"}); }
  static void require(const RunInputs& inputs, Requirements& requirements);

  explicit Flood(RunState& run);
  void schedule(Schedule& schedule) override;
  void count_heads(HeadCount& count) const override;

  [[nodiscard]] const WaterView& water() const { return water_; }

 private:
  bool load_current_raster();
  [[nodiscard]] bool is_fatal(Point point) const;
  void drown_those_at_home();

  std::vector<int> raster_steps_;  ///< The step from which each raster holds.
  std::ptrdiff_t rasters_begun_ = 0;
  std::vector<float> depths_;
  Buffer<float> device_depths_;
  WaterView water_{};
};

}  // namespace throng
