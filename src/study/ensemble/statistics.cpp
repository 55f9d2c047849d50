#include "study/ensemble/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <numeric>

#include "core/random.hpp"

namespace throng {
namespace {

constexpr double tail = 0.025;
using DoublePrecision = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

Estimate t_interval(double value, double variance, double degrees_of_freedom) {
  if (!(variance > 0)) return {value, value + variance, value + variance};
  const double half =
      std::sqrt(variance) *
      quantile(boost::math::students_t_distribution<double, DoublePrecision>(degrees_of_freedom), 1 - tail);
  return {value, value - half, value + half};
}

}  // namespace

Moments::Moments(std::span<const double> sample) {
  for (const double value : sample) add(value);
}

void Moments::add(double value) {
  const double before = value - mean_;
  mean_ += before / static_cast<double>(++count_);
  squares_ += before * (value - mean_);
}

double Moments::variance() const { return count_ > 1 ? squares_ / static_cast<double>(count_ - 1) : NAN; }

Estimate Moments::mean() const {
  const auto count = static_cast<double>(count_);
  return t_interval(count_ > 0 ? mean_ : NAN, variance() / count, count - 1);
}

Estimate Moments::deviation() const {
  if (std::isnan(variance())) return {NAN, NAN, NAN};
  const boost::math::chi_squared_distribution<double, DoublePrecision> spread(
      static_cast<double>(count_ - 1));
  return {std::sqrt(variance()), std::sqrt(squares_ / quantile(spread, 1 - tail)),
          std::sqrt(squares_ / quantile(spread, tail))};
}

bool Moments::is_precise(double share) const {
  return count_ >= least_runs && mean().high - mean_ <= share * std::abs(mean_);
}

std::vector<double> in_order(std::vector<double> sample) {
  std::ranges::sort(sample, {}, [](double value) { return std::isnan(value) ? HUGE_VAL : value; });
  return sample;
}

double quantile_of(std::span<const double> ordered, double share) {
  if (ordered.empty()) return NAN;
  const double position = share * static_cast<double>(ordered.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  const double fraction = position - std::floor(position);
  return fraction == 0 ? ordered[below] : ordered[below] + (ordered[below + 1] - ordered[below]) * fraction;
}

Estimate quantile_estimate(std::span<const double> ordered, double share) {
  Estimate estimate{quantile_of(ordered, share), NAN, NAN};
  if (ordered.empty()) return estimate;
  // The number of values below the true quantile is binomially distributed.
  const boost::math::binomial_distribution<double, DoublePrecision> below(static_cast<double>(ordered.size()),
                                                                          share);
  for (std::size_t k = 0; k < ordered.size(); ++k) {
    const double chance = cdf(below, static_cast<double>(k));
    if (chance <= tail) estimate.low = ordered[k];
    if (chance >= 1 - tail) return {estimate.value, estimate.low, ordered[k]};
  }
  return estimate;
}

Estimate unpaired_difference(const Moments& first, const Moments& second) {
  const auto error = [](const Moments& sample) {
    return sample.variance() / static_cast<double>(sample.count());
  };
  const auto weight = [&](const Moments& sample) {
    return error(sample) * error(sample) / static_cast<double>(sample.count() - 1);
  };
  const double variance = error(first) + error(second);
  return t_interval(second.mean().value - first.mean().value, variance,
                    variance * variance / (weight(first) + weight(second)));
}

double k_fold(std::span<const double> sample, int folds) {
  constexpr int splits = 100;
  const auto size = static_cast<int>(sample.size());
  const double total = std::accumulate(sample.begin(), sample.end(), 0.0);
  if (size < folds || std::isnan(total)) return NAN;
  std::vector<double> shuffled(sample.begin(), sample.end());
  int good = 0;
  for (int split = 0; split < splits; ++split) {
    for (int k = size - 1; k > 0; --k)
      std::swap(shuffled[k], shuffled[draw(folds, k, split, Purpose::fold).below(k + 1)]);
    for (std::int64_t fold = 0; fold < folds; ++fold) {
      const auto [first, end] = std::pair(size * fold / folds, size * (fold + 1) / folds);
      const double sum = std::accumulate(shuffled.begin() + first, shuffled.begin() + end, 0.0);
      const double rest = (total - sum) / static_cast<double>(size - (end - first));
      good +=
          static_cast<int>(std::abs(sum / static_cast<double>(end - first) - rest) <= 0.05 * std::abs(rest));
    }
  }
  return static_cast<double>(good) / (splits * folds);
}

}  // namespace throng
