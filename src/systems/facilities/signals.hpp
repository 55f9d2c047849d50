// Pedestrian crossings with signals.
#pragma once

#include "engine/run_state.hpp"
#include "facilities/signals.hpp"
#include "systems/device_shapes.hpp"

namespace throng {

class Signals final : public System {
 public:
  static constexpr const char* name = "signals";
  static constexpr const char* feature = "signals ([[crossing]])";
  static void describe(KeyVisitor& keys, ScenarioSpec& scenario);
  static bool is_used(const ScenarioSpec& scenario);
  static void review_keys(KeyReview& keys);
  /// Says when each crossing is green, for throng check.
  static std::vector<std::string> descriptions(const ScenarioSpec& scenario);
  static void require(const RunInputs& inputs, Requirements& requirements);

  explicit Signals(RunState& run);
  void schedule(Schedule& schedule) override;

 private:
  DeviceShapes crossings_;
  Buffer<SignalTiming> timings_;
};

}  // namespace throng
