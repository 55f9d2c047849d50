// The motion models, by name.
#pragma once

#include "engine/device.hpp"
#include "scenario/model.hpp"

namespace throng {

/// Launches the scenario's model, which gives everyone a new velocity.
void avoid(Device& device, const ModelSpec& model, const Scene& scene);

}  // namespace throng
