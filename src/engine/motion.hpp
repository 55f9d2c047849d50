// The motion models, by name.
#pragma once

#include "engine/device.hpp"
#include "motion/scene.hpp"
#include "scenario/scenario.hpp"

namespace throng {

/// Adds the scenario's model, which gives everyone a new velocity. `forcing` is by population, on the device.
void avoid(Chain& chain, const ScenarioSpec& scenario, const Scene& scene, const float* forcing);

}  // namespace throng
