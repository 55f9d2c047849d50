// The sampling of a population: start positions, speeds, delays and arrivals.
#include <numbers>

#include "support/support.hpp"

namespace throng::test {
namespace {

std::string in_hall(const std::string& people) {
  return scenario(box(0, 0, 40, 10), "LINESTRING (40 0, 40 10)", people);
}

void expect_moments(const std::string& quantity, double mean, double deviation) {
  const std::vector<PersonResult> people =
      start(scenario(box(0, 0, 200, 200), "boundary", "count = 20000\nspeed = " + quantity), {"map.cell=2"})
          .results();
  double sum = 0;
  double squares = 0;
  for (const PersonResult& person : people) {
    sum += person.speed / 20000;
    squares += person.speed * person.speed / 20000;
  }
  EXPECT_NEAR(sum, mean, 0.03 * deviation) << quantity;
  EXPECT_NEAR(std::sqrt(squares - sum * sum), deviation, 0.03 * deviation) << quantity;
}

TEST(Population, QuantitiesHaveTheMomentsOfTheirDistributions) {
  constexpr double pi = std::numbers::pi;
  expect_moments("{ normal = [1.5, 0.2] }", 1.5, 0.2);
  expect_moments("{ lognormal = [1.2, 0.3] }", 1.2, 0.3);
  expect_moments("{ uniform = [1, 2], offset = 0.5 }", 2, 1 / std::sqrt(12));
  expect_moments("{ rayleigh = 0.5, offset = 0.1 }", 0.1 + 0.5 * std::sqrt(pi / 2),
                 0.5 * std::sqrt(2 - pi / 2));
  expect_moments("{ quadratic = 3, offset = 1 }", 2, 3 * std::sqrt(4.0 / 45));
  expect_moments("{ normal = [1, 0.5], min = 1 }", 1 + 0.5 * std::sqrt(2 / pi), 0.5 * std::sqrt(1 - 2 / pi));
}

TEST(Population, NobodyOverlapsOrLeavesTheAreaUpToSixASquareMetre) {
  for (const int count : {100, 350, 600}) {
    const std::vector<Agent> agents =
        start(in_hall(fmt::format("count = {}\narea = '{}'", count, box(0, 0, 10, 10)))).agents();
    ASSERT_EQ(agents.size(), count);
    EXPECT_GE(closest_pair(agents), 0.4);
    for (const Agent& agent : agents)
      ASSERT_TRUE(agent.x > 0.199 && agent.x <= 10 && agent.y > 0.199 && agent.y < 9.801);
  }
}

TEST(Population, ATableGivesEachPersonTheirOwnValues) {
  const Folder folder;
  folder.write("people.csv", "x,y,speed,delay,arrival,exit\n30,2,2,,,\n30,5,1,7,,\n30,8,1,,20,west\n");
  Simulation simulation = folder.start(
      in_hall("positions = 'people.csv'\n[[exit]]\nname = 'west'\narea = 'LINESTRING (0 0, 0 10)'"));
  EXPECT_EQ(simulation.agents().size(), 2);
  simulation.run();
  const std::vector<PersonResult> people = simulation.results();
  EXPECT_NEAR(people[0].exit_time.value_or(0), 5.2, 0.3);
  EXPECT_EQ(people[1].start_time, 7);
  EXPECT_NEAR(people[1].exit_time.value_or(0), 17.2, 0.3);
  EXPECT_EQ(people[2].exit, "west");
  EXPECT_NEAR(people[2].exit_time.value_or(0), 50.2, 0.3);
}

TEST(Population, PositionsMayBeAPointLayer) {
  const Folder folder;
  folder.write("people.geojson", R"({"type": "FeatureCollection", "features": [{"type": "Feature",
      "properties": {"speed": 0.5}, "geometry": {"type": "Point", "coordinates": [35, 5]}}]})");
  EXPECT_NEAR(
      folder.start(in_hall("positions = { file = 'people.geojson', crs = 'none' }")).run().p100.value_or(0),
      10, 0.3);
}

TEST(Population, SnapAddsTheWalkToTheMap) {
  const Folder folder;
  folder.write("people.csv", "x,y\n30,15\n30,80\n");
  Simulation simulation = folder.start(in_hall("positions = 'people.csv'\nspeed = 1\nsnap = 20"));
  EXPECT_TRUE(warns(simulation.run(), "off the walkable area"));
  EXPECT_NEAR(simulation.results()[0].exit_time.value_or(0), 15.5, 0.6);
  EXPECT_EQ(simulation.results()[1].status, "trapped");
}

TEST(Population, WhoStandsInAnExitHasLeftAtTimeZero) {
  const Summary summary =
      start(scenario(box(0, 0, 20, 10), box(10, 0, 20, 10), "count = 9\narea = '" + box(11, 1, 19, 9) + "'"))
          .run();
  EXPECT_EQ(summary.evacuated, 9);
  EXPECT_EQ(summary.p100, 0);
}

TEST_P(FittedModel, ArrivalsWaitForRoom) {
  Simulation simulation =
      start(in_hall("count = 60\narrival = 2\narea = '" + box(1, 4, 2, 5) + "'"), {GetParam()});
  EXPECT_TRUE(simulation.agents().empty());
  EXPECT_GT(closest_approach(simulation), 0.3);
  EXPECT_EQ(simulation.summary().evacuated, 60);
}

TEST_P(EveryModel, SomeoneWhoStandsInTheWayDoesNotBlockACorridor) {
  if (model_is({"cellular"}))
    GTEST_SKIP() << "in the cellular model nobody pushes, and this corridor is one cell wide";
  const Folder folder;
  folder.write("people.csv", "x,y,delay\n1,0.35,0\n4.5,0.35,200\n");
  Simulation simulation =
      folder.start(scenario("POLYGON ((0 0, 5 0, 5 -3, 12 -3, 12 3, 5 3, 5 0.7, 0 0.7, 0 0))",
                            "LINESTRING (12 -3, 12 3)", "positions = 'people.csv'\nspeed = 1"),
                   {GetParam()});
  simulation.run();
  EXPECT_LT(simulation.results()[0].exit_time.value_or(HUGE_VAL), 60);
  EXPECT_GT(simulation.results()[1].exit_time.value_or(0), 200);
}

}  // namespace
}  // namespace throng::test
