// Estimates from a sample of runs. Every interval is a 95 % confidence interval.
// A NaN in a sample is a time that the run never reached: longer than all others, and never left out.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace throng {

/// An end is NaN where the sample cannot bound it.
struct Estimate {
  double value, low, high;
};

class Moments {
 public:
  Moments() = default;
  explicit Moments(std::span<const double> sample);

  void add(double value);
  [[nodiscard]] std::int64_t count() const { return count_; }
  [[nodiscard]] double variance() const;
  /// By Student's t.
  [[nodiscard]] Estimate mean() const;
  /// By chi-squared, so for samples that are about normal.
  [[nodiscard]] Estimate deviation() const;

  /// No sample is precise before this size: a few runs that happen to agree would end it too soon.
  static constexpr int least_runs = 30;
  /// Whether the mean's interval lies within this share of it.
  [[nodiscard]] bool is_precise(double share) const;

 private:
  std::int64_t count_ = 0;
  double mean_ = 0, squares_ = 0;
};

/// Ascending, with NaN last.
std::vector<double> in_order(std::vector<double> sample);
double quantile_of(std::span<const double> ordered, double share);
/// The interval lies between two of the values, and holds for any distribution.
Estimate quantile_estimate(std::span<const double> ordered, double share);

/// Of the second mean less the first, by Welch's test.
Estimate unpaired_difference(const Moments& first, const Moments& second);

/// Mirecki and Salvino (2022): of 100 random splits into `folds` groups, the share of groups whose mean is
/// within 5 % of that of the rest. 0.95 counts as enough runs.
double k_fold(std::span<const double> sample, int folds);

}  // namespace throng
