// Confidence intervals against printed tables, and against their coverage of a known value.
#include "study/ensemble/statistics.hpp"

#include <cmath>
#include <random>

#include "support/support.hpp"

namespace throng::test {
namespace {

constexpr int repeats = 1500;

/// Samples a Gumbel distribution, which is skewed like evacuation times. Its mean is 100 + 8 * 0.5772, and
/// its median is 100 + 8 * 0.3665.
class Times {
 public:
  static constexpr double mean = 104.6177, median = 102.9321;

  double next() {
    return 100 - 8 * std::log(-std::log((static_cast<double>(random_()) + 0.5) / 4294967296.0));
  }
  std::vector<double> sample(int size) {
    std::vector<double> values(size);
    std::ranges::generate(values, [&] { return next(); });
    return values;
  }

 private:
  std::mt19937 random_{1};  // NOLINT(bugprone-random-generator-seed)
};

double coverage(double truth, const std::function<Estimate(Times&)>& estimate) {
  Times times;
  int covered = 0;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const Estimate found = estimate(times);
    covered += static_cast<int>(found.low <= truth && truth <= found.high);
  }
  return static_cast<double>(covered) / repeats;
}

TEST(Statistics, MatchPrintedTables) {
  const std::vector<double> sample = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
  const double deviation = std::sqrt(82.5 / 9);
  EXPECT_NEAR(Moments(sample).mean().high, 5.5 + 2.262 * deviation / std::sqrt(10), 1e-3);
  EXPECT_NEAR(Moments(sample).deviation().low, std::sqrt(82.5 / 19.023), 1e-3);
  EXPECT_NEAR(Moments(sample).deviation().high, std::sqrt(82.5 / 2.700), 1e-3);
  const Estimate median = quantile_estimate(sample, 0.5);
  EXPECT_EQ(std::tuple(median.low, median.value, median.high), std::tuple(2, 5.5, 9));
}

TEST(Statistics, IntervalsCoverTheTruthNineteenTimesInTwenty) {
  EXPECT_NEAR(coverage(Times::mean, [](Times& times) { return Moments(times.sample(40)).mean(); }), 0.95,
              0.017);
  EXPECT_NEAR(coverage(Times::median,
                       [](Times& times) { return quantile_estimate(in_order(times.sample(44)), 0.5); }),
              0.95, 0.017);
  EXPECT_NEAR(coverage(0,
                       [](Times& times) {
                         return unpaired_difference(Moments(times.sample(20)), Moments(times.sample(50)));
                       }),
              0.95, 0.017);
}

TEST(Statistics, CoverageHoldsUnderSequentialStopping) {
  for (const double share : {0.04, 0.015}) {
    const auto until_precise = [=](Times& times) {
      Moments moments;
      while (!moments.is_precise(share)) moments.add(times.next());
      return moments.mean();
    };
    EXPECT_NEAR(coverage(Times::mean, until_precise), 0.95, 0.02) << share;
  }
}

TEST(Statistics, ATimeNeverReachedIsNotLeftOut) {
  const std::vector<double> sample = {3, NAN, 1, 2, NAN};
  EXPECT_TRUE(std::isnan(Moments(sample).mean().value));
  EXPECT_EQ(quantile_of(in_order(sample), 0.5), 3);
  EXPECT_TRUE(std::isnan(quantile_of(in_order(sample), 0.95)));
}

/// The mean of a fold of 20 minus that of the other 80 has a quarter of the sample's standard deviation.
TEST(Statistics, TheKFoldShareIsThatOfTheNormalDistribution) {
  std::vector<double> sample = Times().sample(100);
  const Moments moments(sample);
  for (double& value : sample) value = 1 + 0.2 * (value - moments.mean().value) / moments.deviation().value;
  EXPECT_NEAR(k_fold(sample, 5), std::erf(1 / std::sqrt(2)), 0.06);
}

}  // namespace
}  // namespace throng::test
