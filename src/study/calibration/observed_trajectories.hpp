// Reads observed trajectories in the Juelich format, whose rows hold id, frame, x and y.
#pragma once

#include "geometry/shape.hpp"
#include "study/calibration/calibration.hpp"
#include "study/runner/job.hpp"

namespace throng {

/// Returns the time series of the observation's trajectories at a measurement line or area.
MeasurementSeries measure_trajectories(const ObservationSpec& observation, const Shape& shape);

}  // namespace throng
