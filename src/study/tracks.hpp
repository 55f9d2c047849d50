// Measured trajectories in the Juelich format: rows of id, frame, x and y.
#pragma once

#include "study/calibration.hpp"
#include "study/job.hpp"
#include "world/shape.hpp"

namespace throng {

/// What a measuring line or area would have seen of them, second by second.
Series measure_tracks(const ObservationSpec& seen, const Shape& place);

}  // namespace throng
