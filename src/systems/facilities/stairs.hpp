// Stairs, ramps and escalators between the floors of a building.
#pragma once

#include "core/levels.hpp"
#include "engine/run_state.hpp"

namespace throng {

class Stairs final : public System {
 public:
  static constexpr const char* name = "stairs";
  static bool is_used(const ScenarioSpec& scenario) { return !scenario.floors.empty(); }
  static void review_keys(KeyReview& keys);
  static void require(const RunInputs& inputs, Requirements& requirements);

  explicit Stairs(RunState& run);
  void schedule(Schedule& schedule) override;
  int plan_copies(int agents) override;

  [[nodiscard]] const LevelsView& view() const { return view_; }

 private:
  void copy_portal_images();

  int most_images_ = 0;  ///< That fit in front of all portals.
  int image_slots_ = 0;  ///< In this second.
  Buffer<LevelView> levels_;
  Buffer<PortalLine> portals_;
  Buffer<int> counts_;  ///< As in CopyPortalImages.
  LevelsView view_{};
};

}  // namespace throng
