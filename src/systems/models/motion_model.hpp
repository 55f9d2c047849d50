// A motion model is a System that also declares the keys of [model]. docs/dev/add-a-model.md has a worked
// example.
#pragma once

#include "engine/run_state.hpp"

namespace throng {

/// A derived class must have `static constexpr const char* name`, which is its value of `model.name`, and
/// `static void describe_model(KeyVisitor&, ModelSpec&)`, which keeps its own keys in `ModelSpec::settings`.
/// It may hide the static members below, and those of System.
class MotionModel : public System {
 public:
  /// Only the scenario's own model is ever asked.
  static bool is_used(const ScenarioSpec& /*scenario*/) { return true; }
  static ModelTraits traits(const ModelSpec& /*model*/) { return {}; }
  /// Fails if the scenario does not suit the model, and fills in what follows from the model's keys.
  static void complete(ScenarioSpec& /*scenario*/) {}

  using System::System;
};

template <class Model>
inline constexpr ModelDescriptor model_of{.name = Model::name,
                                          .describe = &Model::describe_model,
                                          .traits = &Model::traits,
                                          .complete = &Model::complete,
                                          .system = &descriptor_of<Model>};

/// Scenarios hold doubles, and kernels compute in single precision.
constexpr float single(double value) { return static_cast<float>(value); }

}  // namespace throng
