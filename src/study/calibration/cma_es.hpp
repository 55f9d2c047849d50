// The covariance matrix adaptation evolution strategy (CMA-ES) of Hansen (2016). It goes by ranks and
// averages over a generation, so it bears noisy errors.
#pragma once

#include "study/calibration/search.hpp"

namespace throng {

/// Returns the number of trials in a generation: the file's, or else Hansen's default.
std::int64_t generation_size(const CalibrationSpec& spec);

/// The search asks for `start`, then for as many generations as `spec.trials` allows, and last for its mean.
std::unique_ptr<Search> make_cma_es(const CalibrationSpec& spec, const UnitPoint& start);

}  // namespace throng
