// The columns and rows of a table of positions, and people who are given on one point.
#include "support/program.hpp"

namespace throng::test {
namespace {

class Positions : public Program {
 protected:
  Simulation with(const std::string& table, const std::string& more = "", const Overrides& overrides = {}) {
    folder.write("people.csv", table);
    return folder.start(hall(more), overrides);
  }
  static std::string hall(const std::string& more = "") {
    return scenario(box(0, 0, 20, 12), "LINESTRING (20 5, 20 6.5)", "positions = 'people.csv'\n" + more);
  }
  /// Returns everyone's start, speed, time of setting out and radius.
  static std::string people_of(const Simulation& simulation) {
    std::string text;
    for (const PersonResult& row : simulation.results())
      text += fmt::format("{:.3f} {:.3f} {:.3f} {:.1f}; ", row.start_x, row.start_y, row.speed,
                          row.start_time.value_or(-1));
    for (const Agent& agent : simulation.agents()) text += fmt::format("{:.3f} ", agent.radius);
    return text;
  }
  std::string after_run(const std::string& table) {
    Simulation simulation = with(table);
    const std::string at_start = people_of(simulation);
    said = simulation.run();
    return at_start + people_of(simulation);
  }
  std::string error_with(const std::string& table, const std::string& more = "") {
    return input_error_of([&] { with(table, more); });
  }

  Summary said;
  const std::string upstairs = "[[floor]]\nname = 'up'\nheight = 3\nwalkable = '" + box(0, 0, 20, 12) +
                               "'\n[[stair]]\nupper = 'up'\narea = '" + box(3, 0, 9, 2) +
                               "'\nbottom = 'LINESTRING (9 0, 9 2)'\ntop = 'LINESTRING (3 0, 3 2)'\n";
};

TEST_F(Positions, TakeFloorDelayAndCount) {
  Simulation simulation = with("x,y,floor,delay_s,count\n15,8,up,30,25\n16,8,up,30,25\n", upstairs);
  const Summary summary = simulation.run();
  EXPECT_EQ(summary.evacuated, 50);
  EXPECT_TRUE(summary.warnings.empty());
  for (const PersonResult& row : simulation.results()) {
    EXPECT_EQ(row.start_floor, "up");
    EXPECT_EQ(row.start_time.value(), 30);
  }
}

TEST_F(Positions, RowsMayBeOnDifferentFloorsOrOnNone) {
  const auto rows =
      with("x,y,Floor,count\n15,8,UP,1\n15,8,,1\n15,8,ground,0\n14,8,ground,1\n", upstairs).results();
  ASSERT_EQ(rows.size(), 3);
  EXPECT_EQ(rows[0].start_floor + rows[1].start_floor + rows[2].start_floor, "upgroundground");
  EXPECT_EQ(rows[1].start_x, 15) << "those on different floors share no point";
  EXPECT_TRUE(contains(error_with("x,y,floor\n1,5,up\n2,5,roof\n", upstairs),
                       "people.csv:3: there is no floor 'roof'"));
  EXPECT_TRUE(contains(error_with("x,y,floor\n5,1,stair\n", upstairs), "is a stair"));
  EXPECT_TRUE(warns(with("x,y,floor\n1,5,2\n").summary(), "the scenario has no [[floor]]"));
  for (const std::string count : {"2.5", "-1", "1e12"})
    EXPECT_TRUE(contains(error_with("x,y,count\n1,1," + count), "people.csv:2")) << count;
  EXPECT_TRUE(warns(with("x,y,count\n1,1,\n").summary(), "'count' is empty"));
}

TEST_F(Positions, UnitsAreConvertedHoweverTheyAreWritten) {
  const std::string expected = after_run("x,y,speed,delay,radius\n15,6,1.25,3,0.25\n");
  EXPECT_TRUE(contains(expected, "15.000 6.000 1.250 3.0; "));
  EXPECT_TRUE(contains(expected, "; 0.250"));
  for (const char* table : {"x,y,speed (km/h),delay (min),radius [cm]\n15,6,4.5,0.05,25\n",
                            "x_m,y_m,speed_kmh,delay_min,radius_mm\n15,6,4.5,0.05,250\n",
                            "X/cm;Y/cm;Speed in m/min;Delay [ms];Radius (m)\n1500;600;75;3000;0,25\n",
                            "x,y,speed_m_s,delay（s）,radius\n15,6,1.25,3,0.25\n",
                            "x,y,speed,delay,radius\nmm,mm,km/h,[min],-\n15000,6000,4.5,0.05,0.25\n",
                            ",,km/h,min,\nx,y,speed,delay,radius\n15,6,4.5,0.05,0.25\n"}) {
    EXPECT_EQ(after_run(table), expected) << table;
    EXPECT_TRUE(said.warnings.empty()) << table;
  }
  EXPECT_TRUE(contains(said.notes.at(0), "people.csv:1: this row of units"));
  for (const char* table : {"x,y,delay (m)\n1,1,1", "x,y,speed (knots)\n1,1,1", "x (mm),y\n1,1",
                            "x,y,delay (s)\nm,m,min\n1,1,1", "x,y,delay\nm,m,fortnights\n1,1,1"})
    EXPECT_TRUE(contains(error_with(table), "people.csv:1: the column")) << table;
}

TEST_F(Positions, ALayerOfPointsTakesTheSameFields) {
  folder.write("people.geojson", R"json({"type": "FeatureCollection", "features": [{"type": "Feature",
      "properties": {"count": 3, "floor": "up", "delay (min)": 0.5, "raduis": 0.3},
      "geometry": {"type": "Point", "coordinates": [15, 8]}}]})json");
  Simulation simulation =
      with("", upstairs, {"population.positions={ file = 'people.geojson', crs = 'none' }"});
  EXPECT_TRUE(warns(simulation.run(), "'raduis' is not read"));
  ASSERT_EQ(simulation.results().size(), 3);
  EXPECT_EQ(simulation.results()[2].start_floor, "up");
  EXPECT_EQ(simulation.results()[2].start_time.value(), 30);
}

TEST_F(Positions, ListedRadiiDecideWhichGapsAreOpen) {
  const Overrides wall{"map.obstacles=MULTILINESTRING ((18 0, 18 5.5), (18 5.87, 18 12))"};
  EXPECT_EQ(with("x,y,radius\n17,5.7,0.12\n", "", wall).run().evacuated, 1);
  EXPECT_TRUE(warns(with("x,y,radius\n17,5.7,0.12\n", "radius = 0.3").summary(), "gives everyone their own"));
  EXPECT_EQ(with("x,y\n17,5.7\n", "", wall).run().trapped, 1);
}

TEST_F(Positions, ANearMissOfAColumnIsAWarningAndOtherColumnsAreNone) {
  for (const auto& [heading, meant] : std::map<std::string, std::string>{{"dealy", "delay"},
                                                                         {"Walking speed", "speed"},
                                                                         {"sped (m/s)", "speed"},
                                                                         {"delay_m", "delay"},
                                                                         {"pre-movement time", "delay"},
                                                                         {"level", "floor"},
                                                                         {"exit_name", "exit"},
                                                                         {"arival", "arrival"},
                                                                         {"Number of people", "count"},
                                                                         {"diameter", "radius"}})
    EXPECT_TRUE(warns(with("x,y," + heading + "\n1,1,1").summary(),
                      fmt::format("'{}' is not read. If it is meant as '{}'", heading, meant)));
  EXPECT_TRUE(
      warns(with("x,y,delay,delay_s\n1,1,1,2").summary(), "'delay_s' is not read, because 'delay' is"));
  EXPECT_TRUE(warns(with("x,y,delay_min,delay_max\n1,1,1,2").summary(), "'delay_min' is not read"));
  EXPECT_EQ(
      with("id,name,x,y,z,age,county,account,room number,notes\n1,a,1,1,0,3,b,4,5,c").summary().warnings,
      Overrides{});
}

TEST_F(Positions, RowsOfTotalsArePassedOverWithANote) {
  const std::string rows = "name,x,y,count\nTotal,18,6,2\nb,17,5,3\n";
  const std::string expected = after_run(rows);
  EXPECT_EQ(said.people, 5) << "a place may be called Total";
  for (const char* total :
       {"Total,,,5", "Grand total:,5", ",Sum,,5", ",,,5", "TOTAL,35,11,5", "Mean,17.5,5.5,2.5"}) {
    EXPECT_EQ(after_run(rows + total), expected) << total;
    EXPECT_TRUE(contains(said.notes.at(0), "people.csv:4: this row of totals")) << total;
  }
  EXPECT_TRUE(contains(error_with(rows + "c,,,4"), "people.csv:4: x or y is empty"));
}

TEST_F(Positions, ThreeHundredOnOnePointAreSpreadRoundIt) {
  std::string table = "x,y\n";
  for (int k = 0; k < 300; ++k) table += "10,6\n";
  Simulation simulation = with(table, "", {"time.limit=1"});
  EXPECT_GT(closest_pair(simulation.agents()), 0.5);
  for (const Agent& agent : simulation.agents()) EXPECT_LT(std::hypot(agent.x - 10, agent.y - 6), 6.5);
  const Summary summary = simulation.run();
  EXPECT_LT(summary.peak_density.value().per_m2, 4.5);
  EXPECT_TRUE(contains(summary.notes.at(0), "300 people are given on 1 shared point"));
}

TEST_F(Positions, SpreadingKeepsToTheRoomAndOutOfExitsAndTightensIfItMust) {
  // The room has 48 m2, less an exit of 4 m2, so 200 people do not fit at the usual three to a square metre.
  const Overrides room{"map.obstacles=LINESTRING (4 0, 4 12)", "exit.area=" + box(0, 0, 2, 2)};
  Simulation simulation = with("x,y,count\n3.9,3,150\n3.5,3,49\n1,11,1\n", "", room);
  ASSERT_EQ(simulation.agents().size(), 200);
  EXPECT_GE(closest_pair(simulation.agents()), 0.4);
  for (const Agent& agent : simulation.agents()) EXPECT_TRUE(agent.x < 4 && (agent.x > 2 || agent.y > 2));
  EXPECT_EQ(simulation.results()[199].start_y, 11) << "someone who shares no point stays";
  EXPECT_TRUE(contains(input_error_of([&] { with("x,y,count\n3,5,400\n", "", room); }), "no room round it"));
  EXPECT_EQ(with("x,y,count\n1,1,400\n", "", room).run().evacuated, 400)
      << "in their exit, they need no room";
}

TEST_F(Positions, PointsThatOthersHemInStillPlaceTheirPeople) {
  std::string table = "x,y,count\n";
  for (int row = 0; row < 7; ++row) {
    for (int k = 0; k < 7; ++k) table += fmt::format("{},{},10\n", 8 + k * 0.6, 4 + row * 0.6);
  }
  const std::vector<Agent> agents = with(table).agents();
  ASSERT_EQ(agents.size(), 490);
  EXPECT_GT(closest_pair(agents), 0.5);
}

TEST_F(Positions, OnALatticeThoseOnOnePointGetTheCellsThatTheyNeed) {
  for (const std::string model : {"cellular", "fine-grid"}) {
    const std::vector<Agent> agents = with("x,y,count\n10,6,150\n", "", {"model.name=" + model}).agents();
    ASSERT_EQ(agents.size(), 150);
    EXPECT_GT(closest_pair(agents), 0.3) << model;
  }
}

TEST_F(Positions, ThoseWhoArriveLaterEnterAtTheirPoint) {
  for (const PersonResult& row : with("x,y,count,arrival\n10,6,5,2\n").results()) EXPECT_EQ(row.start_x, 10);
}

TEST_F(Positions, SpreadingIsTheSameOnSeveralRanks) {
  if (!has_mpi()) GTEST_SKIP() << "built without MPI";
  folder.write("people.csv", "x,y,count,radius\n5,6,40,\n6,6,31,0.25\n");
  folder.write("it.toml", hall("[[population]]\ncount = 50\n[time]\nlimit = 2"));
  ASSERT_EQ(throng("run it.toml -o one --threads 1"), 0);
  ASSERT_EQ(throng("run it.toml -o three --threads 1", 3), 0);
  expect_same_files("one", "three");
}

TEST_F(Positions, NamesInACentralEuropeanCodePageAreFound) {
  for (const auto& [name, bytes] : {std::pair{"Wyjście główne",
                                              "Wyj\x9c"
                                              "cie g\xb3\xf3wne"},
                                    {"Dveře",
                                     "Dve\xf8"
                                     "e"}})
    EXPECT_EQ(with(fmt::format("x,y,exit\n19,6,{}\n", bytes), "", {std::string("exit.name=") + name})
                  .run()
                  .evacuated,
              1);
}

}  // namespace
}  // namespace throng::test
