#pragma once

#include "scenario/spec/scenario.hpp"
#include "throng/throng.hpp"

namespace throng {

/// Gives the library's own code access to the private ScenarioSpec of a Scenario.
struct ScenarioAccess {
  static const ScenarioSpec& spec(const Scenario& scenario) { return *scenario.spec_; }
  static Scenario wrap(ScenarioSpec spec) {
    Scenario scenario;
    scenario.spec_ = std::make_shared<const ScenarioSpec>(std::move(spec));
    return scenario;
  }
};

}  // namespace throng
