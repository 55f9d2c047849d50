// Map sources, projections, kinds of exit, and warnings.
#include "support/support.hpp"

namespace throng::test {
namespace {

/// Returns the exit time of one person who walks at 1 m/s from the point `from`.
double walk(const Folder& folder, const std::string& map, const std::string& exit, const std::string& from) {
  folder.write("one.csv", "x,y\n" + from + "\n");
  const std::string toml =
      fmt::format("[map]\n{}\n[[exit]]\n{}\n[[population]]\npositions = 'one.csv'\nspeed = 1", map, exit);
  return folder.start(toml).run().p100.value_or(HUGE_VAL);
}

TEST(World, EveryKindOfExitIsReachedAfterItsDistance) {
  const Folder folder;
  const std::string map = "walkable = '" + box(0, 0, 60, 50) + "'";
  EXPECT_NEAR(walk(folder, map, "area = '" + box(40, 20, 45, 30) + "'", "20,25"), 20, 0.4);
  EXPECT_NEAR(walk(folder, map, "area = 'LINESTRING (40 0, 40 50)'", "20,25"), 20, 0.4);
  EXPECT_NEAR(walk(folder, map, "area = 'POINT (44 35)'\nradius = 2", "20,25"), 24, 0.4);
  EXPECT_NEAR(walk(folder, map, "area = 'boundary'", "20,25"), 20, 0.4);
  EXPECT_NEAR(walk(folder, map + "\nbbox = [10, 0, 60, 50]", "area = 'boundary'", "20,25"), 10, 0.4);
  EXPECT_NEAR(walk(folder, map, "area = '" + box(60, 20, 65, 30) + "'", "20,25"), 40, 0.4)
      << "outside, against the wall";
}

TEST(World, StreetsAreAsWideAsTheirAttributeSays) {
  const Folder folder;
  folder.write("streets.csv", "WKT,width\n\"LINESTRING (0 0, 50 0)\",12\n");
  EXPECT_NEAR(walk(folder, "streets = 'streets.csv'", "area = 'LINESTRING (40 -9, 40 9)'", "10,5"), 30, 0.4);
  EXPECT_TRUE(contains(input_error_of([&] {
                         walk(folder, "streets = 'streets.csv'", "area = 'POINT (40 0)'\nradius = 1", "10,7");
                       }),
                       "off the walkable area"));
}

TEST(World, ARasterIsWalkableWhereItIsNotZero) {
  const Folder folder;
  folder.write(
      "map.asc",
      "ncols 3\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 10\nNODATA_value -9\n1 1 1\n1 0 1\n1 -9 1\n");
  const double round_the_top = std::hypot(5, 15) + 10 + 15;
  EXPECT_NEAR(walk(folder, "raster = 'map.asc'", "area = 'LINESTRING (20 5, 30 5)'", "5,5") / round_the_top,
              1.02, 0.03);
}

TEST(World, ObstaclesAloneLeaveAllElseWalkable) {
  const Folder folder;
  folder.write("wall.wkt", "LINESTRING (10 -5, 10 5)");
  const double time = walk(folder, "obstacles = 'wall.wkt'\nbbox = [0, -10, 25, 10]",
                           "area = 'POINT (20 0)'\nradius = 1", "1,0");
  EXPECT_NEAR(time / (std::hypot(9, 5) + std::hypot(10, 5) - 1), 1.03, 0.03);
}

TEST(World, WebMercatorAndFeetBecomeTrueMetres) {
  const Folder folder;
  // At 60 degrees north a unit of Web Mercator is half a metre.
  folder.write("north.wkt", box(1000000, 8399730, 1000220, 8399750));
  EXPECT_NEAR(walk(folder, "walkable = { file = 'north.wkt', crs = 'EPSG:3857' }",
                   "area = 'LINESTRING (1000210 8399730, 1000210 8399750)'", "1000010,8399740"),
              100.3, 0.6);
  folder.write("feet.wkt", box(990000, 200000, 990120, 200020));
  EXPECT_NEAR(walk(folder, "walkable = { file = 'feet.wkt', crs = 'EPSG:2263' }",
                   "area = 'LINESTRING (990110 200000, 990110 200020)'", "990010,200010"),
              30.48, 0.4);
}

TEST(World, FeaturesOfOneExitAreNumbered) {
  const Folder folder;
  folder.write("doors.csv",
               "WKT,use\n\"LINESTRING (0 0, 0 5)\",yes\n\"LINESTRING (5 0, 5 5)\",no\n\"LINESTRING (9 0, 9 "
               "5)\",yes\n");
  const Summary summary =
      folder
          .start("[map]\nwalkable = '" + box(0, 0, 9, 5) + "'\n[[exit]]\nname = 'door'\n" +
                 "area = { file = 'doors.csv', where = \"use = 'yes'\" }\n[[population]]\ncount = 30")
          .run();
  ASSERT_EQ(summary.exits.size(), 2);
  EXPECT_EQ(summary.exits[1].name, "door/2");
  EXPECT_EQ(summary.exits[0].people + summary.exits[1].people, 30);
}

TEST(World, WarnsOfAnExitOffTheWalkableArea) {
  const std::string toml = scenario(box(0, 0, 9, 5), "LINESTRING (0 0, 0 5)",
                                    "count = 1\n[[exit]]\nname = 'astray'\narea = 'LINESTRING (20 0, 20 5)'");
  EXPECT_TRUE(warns(start(toml).summary(), "nobody can use them: astray"));
}

TEST(World, WarnsOfAnOpeningThatTheCellSizeSeals) {
  const std::string toml = scenario(
      "POLYGON ((0 0, 10 0, 10 4.65, 14 4.65, 14 0, 20 0, 20 10, 14 10, 14 5.35, 10 5.35, 10 10, 0 10, 0 0))",
      "LINESTRING (20 0, 20 10)", "count = 5\narea = '" + box(0, 0, 10, 10) + "'");
  EXPECT_TRUE(warns(start(toml, {"map.cell=1"}).summary(), "seal"));
  const Summary by_default = start(toml).run();
  EXPECT_TRUE(by_default.warnings.empty());
  EXPECT_EQ(by_default.evacuated, 5);
}

TEST(World, TheWallCostKeepsPeopleOffACorner) {
  const Folder folder;
  folder.write("one.csv", "x,y\n9,9\n");
  const std::string toml = scenario("POLYGON ((0 0, 12 0, 12 12, 8 12, 8 4, 0 4, 0 0))",
                                    "LINESTRING (0 0, 0 4)", "positions = 'one.csv'");
  const auto nearest_to_corner = [&](const Overrides& overrides) {
    Simulation simulation = folder.start(toml, overrides);
    double least = HUGE_VAL;
    observe_run(simulation, [&](const std::vector<Agent>& agents) {
      for (const Agent& agent : agents) least = std::min(least, std::hypot(agent.x - 8, agent.y - 4));
    });
    return least;
  };
  EXPECT_LT(nearest_to_corner({"routing.wall_cost=0"}), 0.3);
  EXPECT_GT(nearest_to_corner({"routing.wall_cost=4", "routing.wall_distance=1"}), 0.6);
}

}  // namespace
}  // namespace throng::test
