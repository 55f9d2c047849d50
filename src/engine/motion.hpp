// The motion models, by name.
#pragma once

#include "engine/device.hpp"
#include "motion/scene.hpp"
#include "scenario/scenario.hpp"

namespace throng {

/// Adds the scenario's model, which gives everyone a new velocity.
void avoid(Chain& chain, const ScenarioSpec& scenario, const Scene& scene);

}  // namespace throng
