// The measurement of tracks, and the errors that a calibration makes of it.
#include "study/runner/passage.hpp"

#include "study/calibration/objective.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

constexpr LineSegment across_lanes{{0, 0}, {0, 2}};

Shape lane_area() { return {{{{-3, 0}, {0, 0}, {0, 2}, {-3, 2}, {-3, 0}}}, {}, {}}; }

/// A hundred people walk along x at 1.2 m/s, one every half second.
Tracks steady_stream(double framerate, double y = 1) {
  Tracks tracks{.people = {}, .framerate = framerate};
  for (int id = 0; id < 100; ++id) {
    Track& track = tracks.people.emplace_back();
    for (int k = 0; k < 10 * framerate; ++k)
      track.samples.push_back({id * framerate / 2 + k, {1.2 * k / framerate - 6.01, y}});
  }
  return tracks;
}

TEST(Passage, OfASteadyStreamIsItsClosedFormAtAnyFrameRate) {
  for (const double framerate : {10, 16, 50}) {
    const auto [flow, density, speed] =
        measure_passage(steady_stream(framerate), across_lanes, lane_area(), lane_area().area());
    EXPECT_NEAR(flow, 2, 1e-9);
    EXPECT_NEAR(density, 2 / 1.2 / 2, 0.005);
    EXPECT_NEAR(speed, 1.2, 1e-9);
  }
}

TEST(Passage, CountsEachPersonOnceInEitherDirectionAndOnlyOnTheLine) {
  Tracks tracks = steady_stream(10);
  for (std::size_t id = 0; id < 100; ++id) {
    for (TrackSample& sample : tracks.people[id].samples) {
      if (sample.at.x > 3) sample.at.x = -1;
      if (id % 2 == 1) sample.at.x *= -1;
    }
  }
  EXPECT_NEAR(measure_passage(tracks, across_lanes, {}, 0)[0], 2, 1e-9);
  EXPECT_EQ(measure_passage(steady_stream(10, 2.5), across_lanes, lane_area(), 1), Passage{});
}

TargetSpec band_of(std::optional<double> min, std::optional<double> max, double weight = 1) {
  return {.value = {}, .min = min, .max = max, .tolerance = {}, .weight = weight};
}

TEST(Residual, OfABandIsRelativeToItsNearerEnd) {
  EXPECT_EQ(residual_of("", band_of(2, 4), 3.3).scaled_error, 0);
  EXPECT_EQ(residual_of("", band_of(2, 4), 1).scaled_error, -0.5);
  EXPECT_EQ(residual_of("", band_of(2, 4), 5).scaled_error, 0.25);
  EXPECT_EQ(residual_of("", band_of(2, {}), 1e6).scaled_error, 0);
}

TEST(Residual, WeighsAsMuchAsSoManyCopies) {
  const Residual single = residual_of("", band_of(2, 4), 1);
  const Residual other = residual_of("", band_of(2, 4), 5);
  for (const ErrorNorm norm : {ErrorNorm::l1, ErrorNorm::l2}) {
    EXPECT_DOUBLE_EQ(error_of(norm, {residual_of("", band_of(2, 4, 3), 1), other}),
                     error_of(norm, {single, single, single, other}));
  }
  EXPECT_EQ(error_of(ErrorNorm::l1, {single, other}), 0.375);
}

TEST(Trial, OpensAsTheFirstReleaseStoredIt) {
  std::int64_t unused = 0;
  std::vector<double> values{1.5, 2};
  double error = 0.25;
  std::string failure;
  std::uint64_t residuals = 1;
  std::string name = "door";
  std::array density_observed_simulated_miss{0.5, 2.0, 2.5, 0.25};
  const std::string bytes =
      Archive()(unused, values, error, failure, residuals, name, density_observed_simulated_miss).take();
  Trial trial;
  Archive{bytes}(trial);
  EXPECT_EQ(std::tie(trial.generation, trial.values, trial.error), std::tie(unused, values, error));
  EXPECT_EQ(trial.residuals.at(0).name, "door");
  EXPECT_EQ(trial.residuals[0].simulated, 2.5);
  EXPECT_EQ(Archive()(trial).take(), bytes);
}

}  // namespace
}  // namespace throng::test
