// The kernels' own arithmetic, against the C library, published vectors and brute force.
#include <rapidcheck.h>

#include "core/random.hpp"
#include "models/orca/linear_program.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

float any_between(float low, float high) {
  const int part = *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, 1 << 20));
  return low + (high - low) * static_cast<float>(part) / (1 << 20);
}

TEST(Arithmetic, ElementaryFunctionsMatchTheCLibrary) {
  for (int k = -20000; k <= 20000; ++k) {
    const float x = static_cast<float>(k) * 0.000917f;
    ASSERT_NEAR(exp<float>(x) / std::exp(double{x}), 1, 4e-7) << x;
    ASSERT_NEAR(exp_capped<float>(x, 3) / std::exp(std::min(double{x}, 3.0)), 1, 1e-4) << x;
    ASSERT_NEAR(sin<float>(x), std::sin(double{x}), 1e-6) << x;
    ASSERT_NEAR(log<float>(std::exp(x)), x, 3e-6) << x;
  }
}

TEST(Arithmetic, DivisionByFloatsIsExact) {
  EXPECT_TRUE(rc::check([] {
    const int divisor = *rc::gen::inRange(600, 70000);
    const int multiple = static_cast<int>(any_between(1, 2e9f)) / divisor * divisor;
    for (const int value : {multiple, multiple + 1, multiple + divisor - 1})
      RC_ASSERT(divide<float>(value, divisor) == value / divisor);
  }));
}

/// The expected value is Random123's known answer for a zero counter and key.
TEST(Arithmetic, DrawsArePhilox) { EXPECT_EQ(draw(0, 0, 0, Purpose::place).bits[0], 0x6627e8d5U); }

using Planes = std::vector<HalfPlane<float>>;

Planes any_planes(float highest_bound) {
  Planes planes(*rc::gen::inRange(1, 11));
  for (HalfPlane<float>& plane : planes) {
    const float angle = any_between(0, 6.2832f);
    plane = {{std::cos(angle), std::sin(angle)}, any_between(-1, highest_bound)};
  }
  return planes;
}

float worst_violation(const Planes& planes, Vec2<float> velocity) {
  float worst = 0;
  for (const HalfPlane<float>& plane : planes) worst = std::max(worst, violation(plane, velocity));
  return worst;
}

/// Returns the least cost over a grid of velocities within the speed limit 1.
float least_on_grid(const std::function<float(Vec2<float>)>& cost) {
  float least = HUGE_VALF;
  for (int j = -30; j <= 30; ++j) {
    for (int i = -30; i <= 30; ++i) {
      if (i * i + j * j <= 900)
        least = std::min(least, cost({static_cast<float>(i) / 30, static_cast<float>(j) / 30}));
    }
  }
  return least;
}

TEST(LinearProgram, NoAllowedVelocityIsNearerToThePreferredOne) {
  EXPECT_TRUE(rc::check([] {
    const Planes planes = any_planes(0);
    const Vec2<float> target{any_between(-1.5f, 1.5f), any_between(-1.5f, 1.5f)};
    const int count = static_cast<int>(planes.size());
    const Solution<float> best = optimise<false>(planes.data(), count, 1.0f, target, true);
    RC_ASSERT(best.satisfied == count);
    RC_ASSERT(worst_violation(planes, best.velocity) < 1e-5f && length(best.velocity) < 1.0001f);
    const auto miss = [&](Vec2<float> velocity) {
      return worst_violation(planes, velocity) > 0 ? HUGE_VALF : length(velocity - target);
    };
    RC_ASSERT(length(best.velocity - target) < least_on_grid(miss) + 1e-4f);
  }));
}

TEST(LinearProgram, WithoutASolutionNoVelocityViolatesLess) {
  EXPECT_TRUE(rc::check([] {
    const Planes planes = any_planes(1.5f);
    const int count = static_cast<int>(planes.size());
    const Solution<float> first = optimise<false>(planes.data(), count, 1.0f, Vec2<float>{0.5f, 0}, true);
    RC_PRE(first.satisfied < count);
    const Vec2<float> best = least_violation<10>(planes.data(), 0, count, 1.0f, first);
    const auto worst = [&](Vec2<float> velocity) { return worst_violation(planes, velocity); };
    RC_ASSERT(length(best) < 1.0001f);
    RC_ASSERT(worst(best) < least_on_grid(worst) + 1e-4f);
  }));
}

}  // namespace
}  // namespace throng::test
