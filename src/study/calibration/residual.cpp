#include "study/calibration/residual.hpp"

namespace throng {

Residual residual_of(std::string name, const TargetSpec& target, double simulated) {
  const double wanted =
      !target.given() ? 0
      : target.value  ? *target.value
                      : std::clamp(simulated, target.min.value_or(-HUGE_VAL), target.max.value_or(HUGE_VAL));
  return {
      .name = std::move(name),
      .observed = target.given() ? wanted : NAN,
      .simulated = simulated,
      .scaled_error = (simulated - wanted) / target.tolerance.value_or(wanted != 0 ? std::abs(wanted) : 1),
      .weight = target.weight,
      .is_cost = !target.given()};
}

double error_of(ErrorNorm norm, const std::vector<Residual>& residuals) {
  double sum = 0;
  double costs = 0;
  double weights = 0;
  for (const Residual& residual : residuals) {
    const double size = std::abs(residual.scaled_error);
    if (residual.is_cost) {
      costs += residual.weight * residual.scaled_error;
    } else {
      const double term = residual.weight * (norm == ErrorNorm::l2 ? size * size : size);
      sum = norm == ErrorNorm::max ? std::max(sum, term) : sum + term;
      weights += residual.weight;
    }
  }
  const double mean = weights > 0 ? sum / weights : 0;
  return costs + (norm == ErrorNorm::max ? sum : norm == ErrorNorm::l2 ? std::sqrt(mean) : mean);
}

}  // namespace throng
