// The tracks that an observation names, and their time series.
#pragma once

#include "import/tracks.hpp"
#include "study/calibration/calibration.hpp"
#include "study/runner/job.hpp"

namespace throng {

/// Returns all frames of the observation's `file`.
Tracks read_observed_tracks(const ObservationSpec& observation);
/// Returns the time series of the observation's trajectories at a measurement line or area.
MeasurementSeries measure_trajectories(const ObservationSpec& observation, const Shape& shape);

}  // namespace throng
