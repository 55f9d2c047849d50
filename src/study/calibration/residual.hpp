// How far a simulated value is from its target, and how those differences combine into a trial's error.
#pragma once

#include <cmath>

#include "io/archive.hpp"
#include "study/calibration/calibration.hpp"

namespace throng {

/// One simulated value and the observed value that it should match.
struct Residual {
  std::string name;
  double density = NAN;  ///< The density of a point on a speed-density curve.
  double observed, simulated;
  double scaled_error;  ///< The difference, divided by the observation's tolerance.
  /// Checkpoints hold a trial's error, and so do without the rest.
  double weight = 1;
  bool is_cost = false;  ///< Whether it is added to the norm of the others, with its sign.
};

inline void archive_fields(Archive& archive, Residual& residual) {
  archive(residual.name, residual.density, residual.observed, residual.simulated, residual.scaled_error);
}

/// The observed value of a band is its nearest point, so there is no error inside it.
Residual residual_of(std::string name, const TargetSpec& target, double simulated);
double error_of(ErrorNorm norm, const std::vector<Residual>& residuals);

}  // namespace throng
