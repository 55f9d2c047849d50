// Ground shaking, which stops everyone for a while, and the early warning before it.
#pragma once

#include "engine/run_state.hpp"

namespace throng {

class Earthquake final : public System {
 public:
  static constexpr const char* name = "earthquake";
  static void describe(KeyVisitor& keys, ScenarioSpec& scenario);
  static bool is_used(const ScenarioSpec& scenario);
  static void review_keys(KeyReview& keys);
  /// Says when the ground shakes, for throng check.
  static std::string description(const ScenarioSpec& scenario);
  static void require(const RunInputs& inputs, Requirements& requirements);

  using System::System;
  void schedule(Schedule& schedule) override;

 private:
  void limit_speed(const WalkPass& pass, int step) const;
};

}  // namespace throng
