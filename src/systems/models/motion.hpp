// The motion models, by name.
#pragma once

#include "models/step_context.hpp"
#include "runtime/device.hpp"
#include "scenario/spec/scenario.hpp"

namespace throng {

class Motion {
 public:
  Motion(Device& device, const ScenarioSpec& scenario);

  void reserve(int agents);
  /// Starts a chain with the scenario's model, which gives everyone a new velocity.
  void avoid(Chain& chain, const StepContext& context) const;

 private:
  template <int K>
  void avoid_plainly(Chain& chain, const StepContext& context) const;

  Device& device_;
  const ScenarioSpec& scenario_;
  Buffer<float> forcing_;  ///< By population.
  Buffer<int> backlog_;    ///< Its size, and then its agents. Only plain ORCA on a GPU has one.
};

}  // namespace throng
