// Estimates from a sample of runs. Every interval is a 95 % confidence interval. A NaN in a sample is a
// right-censored time, which the run never reached: it ranks above all others, and is never dropped.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace throng {

/// A value and its confidence interval. A limit is NaN where the sample cannot bound it.
struct Estimate {
  double value, low, high;
};

/// The running mean and variance of a sample, by Welford's algorithm.
class Moments {
 public:
  Moments() = default;
  explicit Moments(std::span<const double> sample);

  void add(double value);
  [[nodiscard]] std::int64_t count() const { return count_; }
  [[nodiscard]] double variance() const;
  /// The interval of the mean comes from Student's t distribution.
  [[nodiscard]] Estimate mean() const;
  /// The interval of the standard deviation comes from the chi-squared distribution, so it assumes a roughly
  /// normal sample.
  [[nodiscard]] Estimate deviation() const;

  /// No smaller sample counts as precise, because a few runs that agree by chance would stop a study early.
  static constexpr int least_runs = 30;
  /// Whether the half-width of the mean's interval is at most this fraction of the mean.
  [[nodiscard]] bool is_precise(double share) const;

 private:
  std::int64_t count_ = 0;
  double mean_ = 0, squares_ = 0;
};

/// Sorts a sample in ascending order, with NaN last.
std::vector<double> in_order(std::vector<double> sample);
/// Returns a quantile of a sorted sample, by linear interpolation.
double quantile_of(std::span<const double> ordered, double share);
/// Returns a quantile with a distribution-free interval, whose limits are order statistics.
Estimate quantile_estimate(std::span<const double> ordered, double share);

/// Estimates the second mean minus the first, with Welch's t interval.
Estimate unpaired_difference(const Moments& first, const Moments& second);

/// The k-fold convergence test of Mirecki and Salvino (2022). It splits the sample into `folds` groups at
/// random 100 times, and returns the fraction of groups whose mean is within 5 % of the mean of the rest. A
/// result of 0.95 means that there are enough runs.
double k_fold(std::span<const double> sample, int folds);

}  // namespace throng
