// Keys that were once ignored, the warnings that name those that still are, and implausible values.
#include "support/support.hpp"

namespace throng::test {
namespace {

std::string side_door_room(const std::string& people) {
  return scenario(box(0, 0, 20, 12), "LINESTRING (20 5, 20 6.5)", people);
}

std::vector<std::string> warnings_at_start(const std::string& toml, const Overrides& overrides = {}) {
  return start(toml, overrides).summary().warnings;
}

class OnCells : public testing::TestWithParam<std::string> {
 protected:
  /// Returns the time that one person takes along a corridor of 30 m, of which the first 20 m are flooded.
  double time_alone(const std::string& people, double depth) {
    folder_.write("start.csv", "x,y\n0.4,1\n");
    folder_.write("water-0.asc",
                  fmt::format("ncols 1\nnrows 1\nxllcorner 0\nyllcorner -9\ncellsize 20\n{:.2f}\n", depth));
    const std::string toml =
        scenario(box(0, 0, 31, 2), "LINESTRING (30.4 0, 30.4 2)", "positions = 'start.csv'\n" + people);
    Overrides model{"model.name=" + GetParam()};
    if (depth > 0) model.emplace_back("flood.depth=water-*.asc");
    // Otherwise the walk begins only when the news of the exit has come.
    if (GetParam() == "cellular") model.emplace_back("model.spread=1000");
    const Summary summary = folder_.start(toml, model).run();
    EXPECT_EQ(summary.warnings, Overrides{});
    return summary.p100.value();
  }

  Folder folder_;
};
INSTANTIATE_TEST_SUITE_P(, OnCells, testing::Values("cellular", "fine-grid"),
                         [](const auto& model) { return model.param.substr(0, 4); });

TEST_P(OnCells, SomeoneAloneWalksAtTheirSpeed) {
  for (const double speed : {0.07, 0.5, 0.83, 1.2})
    EXPECT_NEAR(time_alone(fmt::format("speed = {}", speed), 0), 30 / speed, 0.03 * 30 / speed) << speed;
}

TEST_P(OnCells, WaterSlowsPeopleAsUnderTheOtherModels) {
  // The share falls in a line from 1 to 0.3 at a depth of 0.5 m.
  for (const auto& [depth, share] : {std::pair{0.45, 0.37}, {0.1, 0.86}}) {
    const double expected = 20 / share + 10;
    EXPECT_NEAR(time_alone("speed = 1", depth), expected, 0.03 * expected) << depth;
  }
  EXPECT_NEAR(time_alone("", 0.45) / time_alone("", 0), (20 / 0.37 + 10) / 30, 0.08);
}

TEST(FineGridPace, ASlowCrowdTakesAsLongAsItsFarthestMemberNeeds) {
  Simulation simulation = start(side_door_room("count = 60\nspeed = 0.5"), {"model.name=fine-grid"});
  const Summary summary = simulation.run();
  EXPECT_EQ(summary.evacuated, 60);
  EXPECT_EQ(summary.warnings, Overrides{});
  // A body may be placed up to a cell from its start, and reaches the exit with its edge.
  for (const PersonResult& person : simulation.results())
    EXPECT_GT(person.exit_time.value(),
              (std::hypot(person.x - person.start_x, person.y - person.start_y) - 1) / 0.5);
  EXPECT_GT(summary.p100.value(), 38);
}

TEST(FineGridPace, ATableOfStartsGivesEachTheirSpeedOnDiagonalsToo) {
  const Folder folder;
  folder.write("starts.csv", "x,y,speed\n1,1,0.4\n3,1,0.8\n");
  Simulation simulation = folder.start(
      scenario(box(0, 0, 30, 30), box(27, 27, 30, 30), "positions = 'starts.csv'\nbody = 'child'"),
      {"model.name=fine-grid"});
  simulation.run();
  EXPECT_NEAR(simulation.results()[0].exit_time.value(), std::hypot(26, 26) / 0.4, 3);
  EXPECT_NEAR(simulation.results()[1].exit_time.value(), (std::hypot(24, 24) + 2) / 0.8, 2);
}

TEST(FineGridPace, ALongRestIsNoDeadlock) {
  const Summary summary = start(scenario(box(0, 0, 2, 2), "LINESTRING (2 0, 2 2)",
                                         "count = 1\nspeed = 0.01\narea = '" + box(0, 0, 0.7, 2) + "'"),
                                {"model.name=fine-grid"})
                              .run();
  EXPECT_EQ(summary.evacuated, 1);
}

TEST(FineGridPace, IsTheSameOnEveryBackEnd) {
  const Folder folder;
  folder.write("water-0.asc", "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 10\n0.4 0.1\n");
  const Scenario slow =
      Scenario::parse(side_door_room("count = 45\nspeed = { uniform = [0.4, 1.3] }"), folder / "it.toml",
                      {"model.name=fine-grid", "time.limit=15", "flood.depth=water-*.asc"});
  const std::string hash = Simulation(slow, one_thread()).run().state_hash;
  for (const Options& options : host_back_ends()) EXPECT_EQ(Simulation(slow, options).run().state_hash, hash);
}

class ExitFieldsOfShelters : public testing::Test {
 protected:
  ExitFieldsOfShelters() {
    folder_.write("shelters.csv",
                  "WKT,Title,Weight,places,rate,odd\n"
                  "\"LINESTRING (0 1, 0 29)\",west,60,7,,many\n"
                  "\"LINESTRING (30 1, 30 29)\",east,10,11,0.5,2.5\n"
                  "\"LINESTRING (1 30, 29 30)\",north,30,,2,-1\n");
  }
  Simulation start_with(const std::string& exit, const std::string& people) {
    return folder_.start(fmt::format("[map]\nwalkable = '{}'\n[[exit]]\n{}\n[[population]]\n{}\n",
                                     box(0, 0, 30, 30), exit, people));
  }

  Folder folder_;
};

TEST_F(ExitFieldsOfShelters, WeightsShareThePeopleOut) {
  for (const std::string exit : {"area = 'shelters.csv'\nfields = { weight = 'weight' }",
                                 "area = { file = 'shelters.csv', field = 'weight' }"}) {
    const Summary summary = start_with(exit, "count = 400\nexit = 'weighted'").run();
    EXPECT_EQ(summary.warnings, Overrides{});
    const double shares[] = {0.6, 0.1, 0.3};
    for (int k = 0; k < 3; ++k)
      EXPECT_NEAR(summary.exits.at(k).people, 400 * shares[k],
                  3 * std::sqrt(400 * shares[k] * (1 - shares[k])));
  }
}

TEST_F(ExitFieldsOfShelters, EachHasItsNameAndCapacityOrElseTheTables) {
  const std::string exit = "area = 'shelters.csv'\nfields = { name = 'title', capacity = 'places' }\n";
  const Summary summary = start_with(exit + "capacity = 13", "count = 40\nexit = 'east'").run();
  std::string counts;
  for (const auto& [name, people] : summary.exits) counts += fmt::format("{} {}, ", name, people);
  EXPECT_EQ(counts, "west 7, east 11, north 13, ");
  EXPECT_TRUE(warns(start_with(exit, "count = 1").summary(),
                    "1 feature(s) of exit 'exit' have no value in 'places'"));
}

TEST_F(ExitFieldsOfShelters, EachHasItsFlowLimit) {
  const Summary summary = start_with("area = 'shelters.csv'\nfields = { flow_limit = 'rate' }",
                                     "count = 30\nexit = 'exit/2'\narea = '" + box(26, 5, 29, 25) + "'")
                              .run();
  EXPECT_NEAR(summary.p100.value(), 30 / 0.5, 3);
}

TEST_F(ExitFieldsOfShelters, BadOnesAreRefusedAndAVagueOneIsNamed) {
  const auto error_with = [&](const std::string& fields) {
    return input_error_of(
        [&] { start_with("area = 'shelters.csv'\nfields = { " + fields + " }", "count = 1"); });
  };
  EXPECT_TRUE(contains(error_with("capacity = 'beds'"), "Choose one of: odd, places, rate, title, weight"));
  EXPECT_TRUE(contains(error_with("weight = 'odd'"), "feature 1 of exit 'exit' has 'many' in 'odd'"));
  EXPECT_TRUE(contains(error_with("capacity = 'rate'"), "must be a whole number"));
  EXPECT_TRUE(warns(start_with("area = { file = 'shelters.csv', field = 'places' }", "count = 1").summary(),
                    "exit.area.field has no effect, because it does not say what the attribute holds"));
}

TEST(UnreadKeys, AreNamedTogetherWithTheirReason) {
  const std::string toml =
      side_door_room("name = 'staff'\ncount = 2\nforcing = 1\n[[population]]\ncount = 1\nsnap = 3") +
      "[traffic]\nside = 'left'\ntime_gap = 2.2";
  EXPECT_EQ(warnings_at_start(toml),
            (Overrides{"population.staff.forcing has no effect, because the orca model does not read that.",
                       "population.2.snap has no effect, because people who are placed at random start on "
                       "walkable ground.",
                       "traffic.side, traffic.time_gap have no effect, because nobody goes by car."}));
}

TEST(UnreadKeys, OfManyTablesAreNamedOnce) {
  std::string toml = side_door_room("count = 1");
  for (int k = 0; k < 9; ++k)
    toml += fmt::format("[[exit]]\narea = '{}'\nweight = 2\n", box(2 * k, 0, 2 * k + 1, 1));
  EXPECT_EQ(
      warnings_at_start(toml),
      Overrides{"exit.weight in 9 tables has no effect, because no population has exit = \"weighted\"."});
}

TEST(UnreadKeys, OfAResolvedScenarioCountOnlyIfTheyWereChanged) {
  std::string resolved =
      Scenario::parse(side_door_room("count = 3"), "it.toml", {"model.name=cellular"}).toml();
  EXPECT_EQ(warnings_at_start(resolved), Overrides{});
  EXPECT_TRUE(warns(start(resolved, {"traffic.side=right"}).summary(), "traffic.side has no effect"));
  EXPECT_TRUE(warns(start(resolved, {"model.strategy=2"}).summary(), "model.strategy has no effect"));
  resolved.replace(resolved.find("radius = 0.1"), 12, "radius = 0.3");
  EXPECT_TRUE(warns(start(resolved).summary(), "population.radius has no effect"));
}

TEST(UnreadKeys, ATableOfStartsDecidesWhatIsRead) {
  const Folder folder;
  const std::string toml = side_door_room("positions = 'starts.csv'\nspeed = 1") +
                           "[[exit]]\narea = 'LINESTRING (0 1, 0 3)'\nweight = 5";
  folder.write("starts.csv", "x,y,speed,exit\n3,3,1.1,weighted\n5,5,,\n");
  EXPECT_EQ(folder.start(toml).summary().warnings, Overrides{});
  folder.write("starts.csv", "x,y,speed\n3,3,1.1\n5,5,1.2\n");
  EXPECT_TRUE(warns(folder.start(toml).summary(), "population.speed has no effect"));
  EXPECT_TRUE(warns(folder.start(toml).summary(), "exit.2.weight has no effect"));
}

TEST(UnreadKeys, ShapesOffTheMapAreNamed) {
  const auto with = [](const std::string& table) {
    return start(side_door_room("count = 1\n" + table)).summary();
  };
  EXPECT_TRUE(warns(with("[[measure]]\nline = 'LINESTRING (30 0, 30 9)'"), "measure.line counts nobody"));
  EXPECT_TRUE(warns(with("[[crossing]]\narea = '" + box(30, 0, 33, 9) + "'"), "crossing.area has no effect"));
  EXPECT_EQ(with("[[measure]]\nline = 'LINESTRING (20 -5, 20 30)'").warnings, Overrides{});
  EXPECT_EQ(with("[[crossing]]\narea = '" + box(-9, -9, 33, 33) + "'").warnings, Overrides{});
}

TEST(UnreadKeys, WhatCarsIgnoreIsNamed) {
  const std::string toml =
      "map.streets = 'LINESTRING (0 0, 90 0)'\n[[exit]]\narea = 'POINT (85 0)'\nradius = 4\n[[population]]\n"
      "count = 2\n[earthquake]\n[[crossing]]\narea = '" +
      box(40, -5, 44, 5) + "'";
  EXPECT_EQ(warnings_at_start(toml), Overrides{});
  const Summary summary = start(toml, {"population.drive.speed=30"}).summary();
  EXPECT_TRUE(warns(summary, "[earthquake] has no effect on cars"));
  EXPECT_TRUE(warns(summary, "[[crossing]] has no effect on cars"));
  EXPECT_TRUE(warns(summary, "population.drive.speed is 30 m/s, which is 108 km/h"));
}

TEST(Plausibility, ASpeedThatLooksLikeKilometresAnHour) {
  EXPECT_TRUE(warns(start(side_door_room("count = 60\nspeed = 4.8")).summary(), "km/h, that is 1.33 m/s"));
  for (const char* people : {"speed = { normal = [4, 0.8] }", "groups = { sizes = [1, 1], speeds = [5, 4] }"})
    EXPECT_TRUE(warns(start(side_door_room(std::string("count = 6\n") + people)).summary(), "km/h"));
  for (const char* speed : {"2.2", "'tsunami'", "'earthquake'", "{ normal = [1.4, 0.6], min = 0.5 }"})
    EXPECT_EQ(warnings_at_start(side_door_room(std::string("count = 6\nspeed = ") + speed)), Overrides{});
  const Folder folder;
  folder.write("starts.csv", "x,y,speed\n3,3,4.1\n5,5,5.2\n");
  EXPECT_TRUE(warns(folder.start(side_door_room("positions = 'starts.csv'")).summary(), "km/h"));
}

TEST_P(EveryModel, AStepOutsideItsRangeIsAWarning) {
  const std::string toml = side_door_room("count = 6");
  EXPECT_EQ(warnings_at_start(toml, {GetParam()}), Overrides{});
  const std::string step = model_is({"social-force"}) ? "0.06" : "1";  // It refuses longer ones.
  EXPECT_TRUE(warns(start(toml, {GetParam(), "time.step=" + step}).summary(), "time.step"));
  // The cellular model saves up the distance of short steps.
  EXPECT_EQ(warnings_at_start(toml, {GetParam(), "time.step=0.002"}).empty(), model_is({"cellular"}));
}

TEST_P(FittedModel, ASmallRadiusIsAWarning) {
  const std::string toml = side_door_room("count = 6");
  EXPECT_TRUE(warns(start(toml, {GetParam(), "population.radius=0.14"}).summary(),
                    "radius of population 'people' is 0.14 m"));
  const Folder folder;
  folder.write("starts.csv", "x,y,radius\n3,3,0.12\n5,5,0.14\n");
  const Summary listed =
      folder.start(side_door_room("positions = 'starts.csv'\nradius = 0.2"), {GetParam()}).summary();
  EXPECT_TRUE(warns(listed, "is 0.13 m"));
  EXPECT_TRUE(warns(listed, "population.radius has no effect"));
  EXPECT_EQ(warnings_at_start(toml, {GetParam(), "population.radius={ uniform = [0.17, 0.25] }"}),
            Overrides{});
}

TEST(Plausibility, ADensityThatNoCrowdReaches) {
  const std::string toml =
      scenario("POLYGON ((0 0, 12 0, 12 5.5, 14 5.5, 14 6.5, 12 6.5, 12 12, 0 12, 0 0))",
               "LINESTRING (14 5.5, 14 6.5)", "count = 200\nspeed = 'smooth-flow'\n[time]\nlimit = 20");
  for (const char* model : {"model.name=see-think-move", "population.radius=0.1"})
    EXPECT_TRUE(warns(start(toml, {model}).run(), "this run are not physical")) << model;
  EXPECT_EQ(start(toml).run().warnings, Overrides{});
}

TEST(Override, FindsAnUnnamedTableByItsNameInResults) {
  const std::string toml = side_door_room("count = 6");
  EXPECT_EQ(start(toml, {"population.people.count=9", "exit.exit.capacity=4"}).run().trapped, 5);
  EXPECT_EQ(start(toml + "[[population]]\ncount = 1", {"population.people-2.count=9"}).summary().people, 15);
  EXPECT_TRUE(contains(input_error_of([&] { start(toml, {"population.peoples.count=9"}); }), "table's name"));
}

TEST(Override, TakesANumberWithoutAZeroBesideItsPoint) {
  const auto resolved = [](const std::string& assignment) {
    return Scenario::parse(side_door_room("count = 6"), "it.toml", {assignment}).toml();
  };
  EXPECT_EQ(resolved("population.speed=.5"), resolved("population.speed=0.5"));
  EXPECT_EQ(resolved("model.keep_right=-.5e1"), resolved("model.keep_right=-5"));
  EXPECT_EQ(resolved("time.limit=20."), resolved("time.limit=20"));
  EXPECT_TRUE(contains(resolved("title=007"), "title = \"007\""));
  EXPECT_TRUE(contains(input_error_of([&] { resolved("time.limit=0,5"); }), "must be a number, like 0.5"));
}

}  // namespace
}  // namespace throng::test
