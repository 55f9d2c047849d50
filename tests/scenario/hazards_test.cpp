// Floods, debris, high ground, and populations from census data.
#include "import/gis/features.hpp"
#include "import/raster/raster.hpp"
#include "support/town.hpp"

namespace throng::test {
namespace {

class Hazards : public Town {
 protected:
  void SetUp() override { write_streets({"LINESTRING (0 0, 300 0)"}); }

  /// Returns a town with a direct street to the exit, and a longer detour.
  std::string loop(const std::string& tables) {
    write_streets({"LINESTRING (0 0, 50 0, 300 0)", "LINESTRING (50 0, 50 60, 300 60, 300 0)"});
    return town(exit_at("east", 300, 0) + tables);
  }

  Summary run_with_files(const std::string& text) {
    Options options = one_thread();
    options.output = folder / "out";
    return Simulation(Scenario::parse(text, folder / "test.toml"), options).run();
  }
};

TEST_F(Hazards, SomeoneWhoIsAlertedAndThenDrownsAtHomeHoldsNobodyUp) {
  write_row("water_5.asc", 0, 100, {2, 0, 0});
  folder.write("people.csv", "x,y,arrival\n95,20,500\n250,0,40\n");
  Simulation simulation =
      folder.start(town(exit_at("east", 300, 0) + "[[population]]\npositions = 'people.csv'\nsnap = 30\n" +
                        walkers("official", box(104, -1, 105, 1), 1, "kind = 'official'\npatrol = 1") +
                        "[flood]\ndepth = 'water_*.asc'"));
  simulation.run();
  EXPECT_EQ(simulation.results()[0].status, "casualty");
  EXPECT_EQ(simulation.results()[1].start_time, 40);
  EXPECT_EQ(simulation.results()[1].status, "evacuated");
}

TEST_F(Hazards, ShallowWaterSlowsAndDeepWaterKillsOnFootInCarsAndAtHome) {
  write_row("run7_0.asc", 0, 100, {0, 0.25, -9999});
  write_row("run7_400.asc", 0, 100, {0.51, 0.5, 0});
  const std::string west = box(10, -1, 11, 1);
  Simulation simulation = folder.start(town(exit_at("east", 300, 0) + walkers("wades", west, 1) +
                                            walkers("stands", box(20, 2, 21, 3), 1, "delay = 500") +
                                            walkers("at home", west, 1, "arrival = 500") +
                                            drivers("drives", box(30, -1, 31, 1), 1, "arrival = 405") +
                                            walkers("just safe", box(150, 2, 151, 3), 1, "arrival = 450") +
                                            "[flood]\ndepth = 'run7_*.asc'\ntime_offset = 10"));
  const Summary summary = simulation.run();
  const std::vector<PersonResult> people = simulation.results();
  EXPECT_NEAR(people[0].exit_time.value_or(0), (184.5 + 100 / 0.65) / 1.5, 2)
      << "at half the fatal depth, half of the 70 % is lost";
  for (const int id : {1, 2, 3}) {
    EXPECT_EQ(people[id].status, "casualty");
    EXPECT_NEAR(people[id].casualty_time.value_or(0), 410, 0.11);
  }
  EXPECT_EQ(people[4].status, "evacuated");
  EXPECT_EQ(summary.casualties, 3);
  EXPECT_EQ(summary.remaining, 0);
}

TEST_F(Hazards, WaterInAnotherProjectionReachesTheSamePeople) {
  folder.write("starts.csv", "x,y\n500040,5000000\n500090,5000000\n500110,5000000\n");
  write_streets({"LINESTRING (500000 5000000, 500300 5000000)"});
  // The central meridian of UTM zone 32 is 9 degrees east, and 100 m are 0.001272 degrees at 45.153 north.
  write_row("depth.asc", 0, 1, {1, 0, 0});
  Simulation simulation = folder.start(
      town(exit_at("east", 500300, 5000000) +
           "[[population]]\npositions = 'starts.csv'\ndelay = 5\n"
           "[flood]\ndepth = 'depth.asc'\ncrs = 'EPSG:4326'\nbounds = [9, 45.152, 9.003816, 45.155]"),
      {"map.streets={ file = 'streets.csv', crs = 'EPSG:32632' }"});
  EXPECT_EQ(simulation.run().casualties, 2);
  EXPECT_EQ(simulation.results()[2].status, "evacuated");
}

TEST_F(Hazards, WaterThatMissesTheMapOrHasNoTimesIsRefused) {
  write_row("far_10.asc", 5000, 100, {1});
  write_row("a1_10.asc", 0, 100, {1});
  write_row("a2_20.asc", 0, 100, {1});
  const auto with = [&](const std::string& files) {
    return input_error_of([&] {
      (void)folder.start(town(exit_at("east", 300, 0) + walkers("all", box(0, -2, 9, 2), 1) +
                              "[flood]\ndepth = '" + files + "'"));
    });
  };
  EXPECT_TRUE(contains(with("far_*.asc"), "no value anywhere on the map"));
  EXPECT_TRUE(contains(with("a*.asc"), "one time of its own"));
  EXPECT_TRUE(contains(with("none*.asc"), "there is no file"));
}

TEST_F(Hazards, AResidentTurnsBackOnlyAfterSeeingDebris) {
  const std::string text =
      loop(walkers("one", box(10, -1, 11, 1), 1) + "[[debris]]\narea = '" + box(200, -9, 205, 9) + "'");
  for (const double sight : {50, 10}) {
    Simulation simulation = folder.start(text, {fmt::format("visibility.darkness={}", (50 - sight) / 48)});
    double farthest = 0;
    for (const Point at : track_of(simulation, 0))
      farthest = std::max(farthest, at.y < 5 && at.x < 250 ? at.x : 0);
    EXPECT_NEAR(farthest, 200 - sight, 3.5);
    EXPECT_EQ(simulation.summary().evacuated, 1);
  }
}

TEST_F(Hazards, PeopleWalkRoundDebrisThatLeavesAGapAndPassBeforeItFalls) {
  const std::string people = walkers("all", box(10, -3, 20, 3), 10);
  for (const std::string& debris :
       {"area = '" + box(200, -9, 205, 1) + "'", "time = 160\narea = '" + box(200, -9, 205, 9) + "'"}) {
    Simulation simulation = folder.start(loop(people + "[[debris]]\n" + debris));
    const Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
      for (const Agent& agent : agents)
        ASSERT_FALSE(debris[0] == 'a' && agent.x > 200 && agent.x < 205 && agent.y < 1);
    });
    EXPECT_LT(summary.p100.value_or(1e9), 215);
  }
}

TEST_F(Hazards, ThoseWhomDebrisCutsOffAreTrappedAndTheRunEnds) {
  const Summary summary =
      folder
          .start(town(exit_at("east", 300, 0) + walkers("cut off", box(100, -3, 120, 3), 5) +
                      drivers("too", box(10, -3, 60, 3), 2) + walkers("beyond", box(220, -3, 230, 3), 4) +
                      "[[debris]]\narea = '" + box(200, -9, 205, 9) + "'"))
          .run();
  EXPECT_EQ(summary.trapped, 7);
  EXPECT_EQ(summary.evacuated, 4);
  EXPECT_LT(summary.simulated_s, 150);
}

TEST_F(Hazards, RandomDebrisFollowsTheSeedOnAMapWithoutStreetLines) {
  const std::string text = scenario(box(0, 0, 100, 46), "LINESTRING (100 0, 100 6)",
                                    "count = 5\nspeed = 1.5\narea = '" + box(1, 1, 5, 5) +
                                        "'\n[[debris]]\naround = 'buildings'\nshare = 0.5\nreach = 7");
  std::set<bool> detours;
  for (int seed = 1; seed <= 6; ++seed) {
    const Summary summary =
        start(text, {"map.obstacles=MULTIPOLYGON (((40 6, 50 6, 50 12, 40 12, 40 6)))",
                     "map.walkable=POLYGON ((0 0, 100 0, 100 46, 0 46, 0 0), (6 6, 6 40, 94 40, 94 6, 6 6))",
                     "map.cell=0.5", fmt::format("seed={}", seed)})
            .run();
    EXPECT_EQ(summary.evacuated, 5) << seed;
    detours.insert(summary.simulated_s > 100);
  }
  EXPECT_EQ(detours.size(), 2);
}

TEST_F(Hazards, HighGroundBeginsAtItsContour) {
  write_row("heights.asc", -100, 100, {-5, 5, 15, 25, 35});
  Simulation simulation = folder.start(
      town("elevation = 'heights.asc'\n[[exit]]\nabove = 22\n" + walkers("one", box(10, -1, 11, 1), 1)));
  simulation.run();
  EXPECT_NEAR(simulation.results()[0].x, 220, 0.5);
}

TEST_F(Hazards, ACensusKeepsItsTotal) {
  write_row("people.asc", 0, 100, {10.4, -9999, 20.3});
  folder.write("tracts.csv",
               "WKT,pop\n\"" + box(0, -9, 100, 9) + "\",10.4\n\"" + box(200, -9, 300, 9) + "\",20.3\n");
  for (const std::string source : {"people.asc", "tracts.csv"}) {
    const Simulation simulation =
        folder.start(town(exit_at("east", 150, 0) + "[[population]]\ndensity = '" + source + "'"),
                     {"map.bbox=[-5, -60, 305, 60]"});
    const std::vector<PersonResult> people = simulation.results();
    EXPECT_EQ(people.size(), 31);
    EXPECT_EQ(
        std::ranges::count_if(people, [](const PersonResult& person) { return person.start_x < 100.5; }), 10);
    EXPECT_GE(closest_pair(simulation.agents()), 0.4);
    EXPECT_EQ(simulation.summary().trapped, 0);
  }
}

TEST_F(Hazards, TheMapsOfARunHoldStreetUseDistancesAndCatchments) {
  write_streets({"LINESTRING (0 0, 100 0)", "LINESTRING (100 0, 200 0)", "LINESTRING (200 0, 700 0)"});
  run_with_files(town(exit_at("west", 0, 0) + exit_at("east", 700, 0) +
                      walkers("walk", box(210, -3, 260, 3), 10, "delay = 30") +
                      drivers("drive", box(210, -3, 260, 3), 3)));
  Geometry file;
  file.file = folder / "out/streets.gpkg";
  const Feature middle = std::move(read_features(file).features.at(1));
  EXPECT_NEAR(std::stod(middle.field("people")), 10, 0.3);
  EXPECT_NEAR(std::stod(middle.field("cars")), 3, 0.4);
  EXPECT_NEAR(std::stod(middle.field("mean_speed")), 1.5, 0.05);
  file.file = folder / "out/safety.tif";
  const Raster safety(file, OGRSpatialReference());
  const auto at = [&](int band, double x) {
    return safety.sample(band, {{0, -3}, {700, 3}}, OGRSpatialReference(), false).at({x, 0.1});
  };
  EXPECT_NEAR(at(0, 105.5), 100.5, 1);
  EXPECT_EQ(at(1, 340), 1);
  EXPECT_EQ(at(1, 360), 2);
}

}  // namespace
}  // namespace throng::test
