// Ways in which crowd simulators have failed their users.
#include <numbers>

#include "geometry/shape.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

/// A rigid transform: a rotation about the origin, then a translation.
struct Pose {
  double angle = 0;
  Point shift;

  [[nodiscard]] std::string text(const Path& path) const {
    std::vector<std::string> points;
    for (const Point point : path) {
      points.push_back(fmt::format("{} {}", shift.x + point.x * std::cos(angle) - point.y * std::sin(angle),
                                   shift.y + point.x * std::sin(angle) + point.y * std::cos(angle)));
    }
    return fmt::to_string(fmt::join(points, ", "));
  }
  [[nodiscard]] Point inverse(const Agent& agent) const {
    const Point at = Point{agent.x, agent.y} - shift;
    return {at.x * std::cos(angle) + at.y * std::sin(angle), at.y * std::cos(angle) - at.x * std::sin(angle)};
  }
};

/// Returns the outline of a 10 m room with a 0.8 m door in a 5 cm wall, and a yard behind it.
const Path& two_rooms() {
  static const Path outline = {{0, 0},   {10, 0},  {10, 4.6},   {10.05, 4.6}, {10.05, 0},
                               {14, 0},  {14, 10}, {10.05, 10}, {10.05, 5.4}, {10, 5.4},
                               {10, 10}, {0, 10},  {0, 0}};
  return outline;
}

/// Evacuates `two_rooms`, and fails the test if anyone's step crosses a wall.
Summary leave_two_rooms(const Pose& pose, const std::string& people, const Overrides& overrides) {
  const std::string area = pose.text({{0, 0}, {10, 0}, {10, 10}, {0, 10}, {0, 0}});
  Simulation simulation = start(scenario("POLYGON ((" + pose.text(two_rooms()) + "))",
                                         "LINESTRING (" + pose.text({{13, 0}, {13, 10}}) + ")",
                                         people + "\narea = 'POLYGON ((" + area + "))'"),
                                overrides);
  std::vector<std::optional<Point>> last(simulation.summary().people);
  const std::vector<LineSegment> walls = Shape{{two_rooms()}, {}, {}}.edges();
  int crossings = 0;
  Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) {
      const Point at = pose.inverse(agent);
      const LineSegment step{last[agent.id].value_or(at), at};
      for (const LineSegment& wall : walls)
        crossings += static_cast<int>(step.from != step.to && step.meets(wall));
      last[agent.id] = at;
    }
  });
  EXPECT_EQ(crossings, 0);
  return summary;
}

TEST_P(EveryModel, PressurePushesNobodyThroughAWall) {
  EXPECT_EQ(leave_two_rooms({}, "count = 300\nspeed = 5", {GetParam(), "time.limit=900"}).evacuated, 300);
}

TEST_P(FittedModel, TheGridNeitherSealsADoorNorOpensAWallAtAnyAngle) {
  const auto time_at = [](const Pose& pose) {
    const Summary summary = leave_two_rooms(pose, "count = 60\nspeed = 1.34", {GetParam()});
    EXPECT_TRUE(summary.warnings.empty());
    return summary.p100.value_or(HUGE_VAL);
  };
  const double upright = time_at({});
  for (const double degrees : {7, 30, 45, 90, 133, 211}) {
    EXPECT_NEAR(time_at({degrees * std::numbers::pi / 180, {degrees * 0.013, -degrees * 0.37}}) / upright, 1,
                0.2)
        << degrees;
  }
}

TEST_P(FittedModel, ACoarseGridOpensNoWall) {
  for (const double degrees : {0, 17, 45}) {
    const Pose pose{degrees * std::numbers::pi / 180, {0.3, 0.1}};
    EXPECT_EQ(leave_two_rooms(pose, "count = 30", {GetParam(), "map.cell=0.5"}).evacuated, 30) << degrees;
  }
}

TEST_P(FittedModel, NobodyCirclesAtTheTipOfASpikeThinnerThanACell) {
  std::vector<std::string> spikes;
  for (int k = 0; k < 60; ++k) {
    const double x = 5 + 5.137 * k;
    const double root = k % 2 == 1 ? -1 : 13;
    const double tip = k % 2 == 1 ? 8 + std::fmod(0.37 * k, 1) : 4 - std::fmod(0.37 * k, 1);
    spikes.push_back(fmt::format(
        "(({})) ",
        Pose{}.text({{x - 0.4, root}, {x + 0.4, root}, {x + 0.5 * (k % 5 - 2), tip}, {x - 0.4, root}})));
  }
  const Folder folder;
  const Summary summary =
      folder
          .start(scenario(box(0, 0, 315, 12), "LINESTRING (315 0, 315 12)", "count = 30"),
                 {GetParam(), "map.cell=1", "time.limit=900", "seed=3",
                  fmt::format("map.obstacles=MULTIPOLYGON ({})", fmt::join(spikes, ", "))})
          .run();
  EXPECT_EQ(summary.evacuated, 30);
}

TEST_P(EveryModel, NobodySticksAtAPillarACornerOrADoor) {
  const Folder folder;
  folder.write("one.csv", "x,y\n1,5\n");
  Overrides overrides = {GetParam(), "time.limit=60"};
  // In the cellular model, people otherwise stand until news of the exit has spread to them.
  if (model_is({"cellular"})) overrides.emplace_back("model.spread=1000");
  for (const Path& pillar :
       {Path{{4, 4}, {5, 4}, {5, 6}, {4, 6}, {4, 4}}, Path{{4, 5}, {5, 4}, {6, 5}, {5, 6}, {4, 5}},
        Path{{3, 3}, {6, 3}, {6, 7}, {3, 7}, {5.5, 5}, {3, 3}}}) {
    std::vector<double> times;
    for (const Point shift : {Point{0, 0}, {1e-4, 0}, {0, 1e-4}, {0, -1e-4}, {0.0625, 0.0625}}) {
      const Pose pose{0, shift};
      const std::string toml = scenario(
          "POLYGON ((" + pose.text(two_rooms()) + "), (" + pose.text(pillar) + "))",
          "LINESTRING (" + pose.text({{10, 4.6}, {10, 5.4}}) + ")", "positions = 'one.csv'\nspeed = 1");
      times.push_back(folder.start(toml, overrides).run().p100.value_or(HUGE_VAL));
    }
    EXPECT_LT(std::ranges::max(times), 14);
    EXPECT_LT(std::ranges::max(times) - std::ranges::min(times), 0.8);
  }
}

TEST_P(FittedModel, AnExactHeadOnPairPasses) {
  const Folder folder;
  folder.write("pair.csv", "x,y,exit\n5,2,east\n15,2,exit-1\n");
  Simulation simulation = folder.start(
      scenario(
          box(0, 0, 20, 4), "LINESTRING (0 0, 0 4)",
          "positions = 'pair.csv'\nspeed = 1\n[[exit]]\nname = 'east'\narea = 'LINESTRING (20 0, 20 4)'"),
      {GetParam()});
  EXPECT_GT(closest_approach(simulation), 0.35);
  EXPECT_LT(simulation.summary().p100.value(), 17);
}

TEST_P(FittedModel, AHundredSwapAcrossACircle) {
  std::string table = "x,y,exit\n";
  std::string toml = "[map]\nwalkable = '" + box(-15, -15, 15, 15) +
                     "'\ncell = 0.25\n[[population]]\npositions = 'circle.csv'\nspeed = 1.34\n";
  for (int k = 0; k < 100; ++k) {
    const Point at = Point{std::cos(k * std::numbers::pi / 50), std::sin(k * std::numbers::pi / 50)} * 12;
    table += fmt::format("{},{},e{}\n", at.x, at.y, k);
    toml += fmt::format("[[exit]]\nname = 'e{}'\narea = 'POINT ({} {})'\nradius = 0.3\n", k, -at.x, -at.y);
  }
  const Folder folder;
  folder.write("circle.csv", table);
  EXPECT_LT(folder.start(toml, {GetParam()}).run().p100.value_or(HUGE_VAL), 120)
      << "all meet in the middle, and must work their way out";
}

TEST_P(EveryModel, FiftyOnOneSpotSeparateAtABoundedSpeed) {
  // A table of positions would spread them out, so they come from tracks.
  std::string table = "id,frame,x (m),y (m)\n";
  for (int k = 0; k < 50; ++k) table += fmt::format("{0},0,10,10\n{0},1000,11,10\n", k);
  const Folder folder;
  folder.write("spot.csv", table);
  Simulation simulation = folder.start(scenario(box(0, 0, 80, 20), "LINESTRING (80 0, 80 20)",
                                                "tracks = 'spot.csv'\nframerate = 1\nspeed = 1"),
                                       {GetParam(), "time.limit=30"});
  // The fine-grid model moves a cell a step at any free speed: at most the diagonal of a foot in 0.25 s.
  const double top_speed = model_is({"fine-grid"}) ? 1.725 : 1.31;
  observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) ASSERT_LE(std::hypot(agent.vx, agent.vy), top_speed);  // NaN fails too.
  });
  EXPECT_EQ(simulation.agents().size(), 50);
  if (model_is({"see-think-move"}))
    GTEST_SKIP() << "in see-think-move people may overlap, so they need not separate";
  EXPECT_GT(closest_pair(simulation.agents()), 0.3);
}

TEST_P(EveryModel, AThinExitIsNotSteppedOver) {
  for (const std::string& exit : {box(20, 0, 20.01, 6), std::string("LINESTRING (20 0, 20 6)")}) {
    Overrides overrides = {GetParam(), "time.step=0.25"};
    if (model_is({"social-force"})) overrides.emplace_back("model.stiffness=10");
    Simulation simulation =
        start(scenario(box(0, 0, 40, 6), exit, "count = 20\nspeed = 5\narea = '" + box(0, 0, 15, 6) + "'"),
              overrides);
    const Summary summary = observe_run(simulation, [](const std::vector<Agent>& agents) {
      for (const Agent& agent : agents) ASSERT_LE(agent.x, 20.001);
    });
    EXPECT_EQ(summary.evacuated, 20);
  }
}

TEST_P(EveryModel, LargeCoordinatesChangeNothing) {
  const Summary near = leave_two_rooms({}, "count = 60", {GetParam()});
  EXPECT_EQ(near.evacuated, 60);
  EXPECT_EQ(leave_two_rooms({0, {692152, 5337384}}, "count = 60", {GetParam()}).state_hash, near.state_hash);
}

TEST_P(EveryModel, RingDirectionChangesNothing) {
  const auto run_with = [](const std::string& ring) {
    return start(scenario(box(0, 0, 12, 6), "LINESTRING (12 0, 12 6)", "count = 40"),
                 {GetParam(), "map.obstacles=POLYGON ((" + ring + "))"})
        .run();
  };
  const Summary anticlockwise = run_with("6 2, 8 2, 8 4, 6 4, 6 2");
  EXPECT_EQ(anticlockwise.evacuated, 40);
  EXPECT_EQ(run_with("6 2, 6 4, 8 4, 8 2, 6 2").state_hash, anticlockwise.state_hash);
}

TEST_P(EveryModel, PeopleInASealedYardAreTrappedAndTheRunEnds) {
  const Summary summary =
      start(scenario(box(0, 0, 20, 10), "LINESTRING (20 0, 20 10)",
                     "count = 7\narea = '" + box(1, 1, 5, 9) + "'\n[[population]]\ncount = 5"),
            {GetParam(), "map.obstacles=LINESTRING (6 0, 6 10)"})
          .run();
  EXPECT_EQ(summary.trapped, 7);
  EXPECT_EQ(summary.evacuated, 5);
  EXPECT_LT(summary.simulated_s, 30);
  EXPECT_FALSE(summary.p100);
  EXPECT_TRUE(warns(summary, "7 of population 'people-1' start where no exit can be reached"));
}

TEST(SealedYard, WithNobodyInItIsANoteAndNoWarning) {
  const Summary summary = start(scenario(box(0, 0, 20, 10), "LINESTRING (20 0, 20 10)", "count = 5"),
                                {"map.obstacles=LINESTRING (6 0, 6 10)"})
                              .run();
  EXPECT_EQ(summary.evacuated, 5);
  EXPECT_TRUE(summary.warnings.empty());
  ASSERT_EQ(summary.notes.size(), 1U);
  EXPECT_TRUE(summary.notes[0].starts_with("no exit can be reached from"));
}

}  // namespace
}  // namespace throng::test
