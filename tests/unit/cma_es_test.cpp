// CMA-ES on functions whose minima are known.
#include "study/calibration/cma_es.hpp"

#include <random>

#include "support/support.hpp"

namespace throng::test {
namespace {

struct Searched {
  UnitPoint last;  ///< The last point that the search asked for.
  std::vector<UnitPoint> asked;
};

Searched run_cma_es(std::size_t size, std::int64_t trials,
                    const std::function<double(const UnitPoint&)>& error, std::int64_t seed = 1) {
  CalibrationSpec spec;
  spec.parameters.resize(size);
  spec.trials = trials;
  spec.seed = seed;
  const std::unique_ptr<Search> search = make_cma_es(spec, UnitPoint(size, 0.5));
  Searched searched;
  for (std::vector<UnitPoint> points; !(points = search->ask(0)).empty();) {
    std::vector<double> errors(points.size());
    std::ranges::transform(points, errors.begin(), error);
    search->tell(errors);
    searched.asked.insert(searched.asked.end(), points.begin(), points.end());
  }
  searched.last = searched.asked.back();
  return searched;
}

/// The minimum is at a different value on each axis.
double from_optimum(const UnitPoint& point, std::size_t axis) {
  return point[axis] - 0.1 - 0.04 * static_cast<double>(axis);
}

double squared_distance(const UnitPoint& point) {
  double sum = 0;
  for (std::size_t k = 0; k < point.size(); ++k) sum += std::pow(from_optimum(point, k), 2);
  return sum;
}

TEST(CmaEs, ConvergesOnASphereInTwentyDimensions) {
  const Searched searched = run_cma_es(20, 2500, squared_distance);
  EXPECT_LT(squared_distance(searched.last), 1e-8);
  EXPECT_LE(searched.asked.size(), 2500);
  EXPECT_EQ(searched.asked[0], UnitPoint(20, 0.5));
}

/// Only a search that learns the covariance gets along this valley, which is a thousand times longer than
/// wide.
TEST(CmaEs, FollowsAnObliqueValley) {
  const Searched searched = run_cma_es(6, 4000, [](const UnitPoint& point) {
    double across = 0;
    for (std::size_t k = 1; k < point.size(); ++k)
      across += std::pow(from_optimum(point, k) - from_optimum(point, k - 1), 2);
    return 1e6 * across + squared_distance(point);
  });
  EXPECT_LT(squared_distance(searched.last), 1e-8);
}

TEST(CmaEs, SolvesRosenbrocksFunction) {
  const Searched searched = run_cma_es(3, 3000, [](const UnitPoint& point) {
    const auto x = [&](std::size_t k) { return 4 * point[k] - 2; };
    double sum = 0;
    for (std::size_t k = 0; k < 2; ++k)
      sum += 100 * std::pow(x(k + 1) - x(k) * x(k), 2) + std::pow(1 - x(k), 2);
    return sum;
  });
  for (const double value : searched.last) EXPECT_NEAR(value, 0.75, 1e-4);
}

TEST(CmaEs, ComesCloserThanTheNoiseOfOneTrial) {
  for (int seed = 1; seed <= 5; ++seed) {
    std::mt19937 random(seed);
    const auto noisy = [&](const UnitPoint& point) {
      return squared_distance(point) + 0.1 * static_cast<double>(random()) / std::mt19937::max();
    };
    // The start has an error of 1.07, and the noise spans 0.1.
    EXPECT_LT(squared_distance(run_cma_es(20, 2000, noisy, seed).last), 0.05) << seed;
  }
}

TEST(CmaEs, StaysInTheCubeAndAvoidsFailedTrials) {
  const Searched searched = run_cma_es(
      2, 600, [](const UnitPoint& point) { return point[0] > 0.55 ? HUGE_VAL : point[0] - point[1]; });
  for (const UnitPoint& point : searched.asked) {
    for (const double value : point) ASSERT_TRUE(value >= 0 && value <= 1);
  }
  EXPECT_NEAR(searched.last[0], 0, 1e-3);
  EXPECT_NEAR(searched.last[1], 1, 1e-3);
}

TEST(CmaEs, DependsOnlyOnItsSeed) {
  EXPECT_EQ(run_cma_es(4, 60, squared_distance).asked, run_cma_es(4, 60, squared_distance).asked);
  EXPECT_NE(run_cma_es(4, 60, squared_distance).last, run_cma_es(4, 60, squared_distance, 2).last);
}

}  // namespace
}  // namespace throng::test
