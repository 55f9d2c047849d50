// Measured trajectories in the Juelich format: rows of id, frame, x and y.
#pragma once

#include "geometry/shape.hpp"
#include "study/calibration/calibration.hpp"
#include "study/runner/job.hpp"

namespace throng {

/// What a measuring line or area would have seen of them, second by second.
Series measure_tracks(const ObservationSpec& seen, const Shape& place);

}  // namespace throng
