// Densities over walkable ground, and the time spent above the density limits.
#include "support/engine_harness.hpp"
#include "support/program.hpp"
#include "support/random_hall.hpp"
#include "support/sampler.hpp"
#include "systems/measure/peak_density.hpp"

namespace throng::test {
namespace {

/// A plan with people who stand still, which can be turned and shifted as a whole.
struct StandingCrowd {
  Point east{1, 0}, corner;
  Path people;

  [[nodiscard]] Point placed(Point at) const { return corner + east * at.x + Point{-east.y, east.x} * at.y; }
  [[nodiscard]] std::string wkt(const Path& path) const {
    std::vector<std::string> points;
    for (const Point at : path) points.push_back(fmt::format("{} {}", placed(at).x, placed(at).y));
    return fmt::format("({})", fmt::join(points, ", "));
  }
  [[nodiscard]] std::string rectangle(Point low, Point high) const {
    return "POLYGON (" + wkt({low, {high.x, low.y}, high, {low.x, high.y}, low}) + ")";
  }
  /// Fills a rectangle with a lattice, each person in the middle of their cell.
  void fill(Point low, Point spacing, int columns, int rows) {
    for (int k = 0; k < columns * rows; ++k) {
      const auto [row, column] = std::div(k, columns);
      people.push_back(low + Point{(column + 0.5) * spacing.x, (row + 0.5) * spacing.y});
    }
  }
  /// Writes standing.toml. The exit is the east end of a hall of this size.
  void write(const Folder& folder, Point size, const std::string& more = "") const {
    std::string table = "x,y\n";
    for (const Point at : people) table += fmt::format("{},{}\n", placed(at).x, placed(at).y);
    folder.write("people.csv", table);
    folder.write(
        "standing.toml",
        scenario(rectangle({}, size), "LINESTRING " + wkt({{size.x, 0}, size}),
                 "positions = 'people.csv'\nradius = 0.15\ndelay = 100\n[time]\nlimit = 3\n" + more));
  }
};

class Density : public Program {
 protected:
  Summary run(const Overrides& overrides = {}) {
    return Simulation(Scenario::load(folder / "standing.toml", overrides),
                      {"cpu", "", 1, folder / "all", true})
        .run();
  }
  static double peak_of(const Summary& summary) {
    return summary.peak_density.value_or(Summary::PeakDensity{}).per_m2;
  }
  [[nodiscard]] double area_density() const { return std::stod(folder.table("all/areas.csv").at(1).at(3)); }
};

TEST_F(Density, AFullCorridorReadsItsOwnDensity) {
  StandingCrowd crowd;
  crowd.fill({0.025, 0}, {0.45, 0.5}, 42, 2);
  crowd.write(folder, {20, 1}, "[[measure]]\narea = '" + box(0, 0, 19, 1) + "'");
  const Summary summary = run({"time.limit=30"});
  EXPECT_NEAR(peak_of(summary), 1 / (0.45 * 0.5), 0.15);
  EXPECT_NEAR(area_density(), 84 / 19.0, 0.001);
  EXPECT_EQ(summary.above_4.duration_s, 30);
  EXPECT_EQ(summary.above_4.longest_s, 30);
  EXPECT_GE(summary.above_4.people, 80) << "all but those at the open end";
  EXPECT_EQ(summary.above_4.person_s, 30 * summary.above_4.people);
  EXPECT_EQ(summary.above_6.people, 0);
}

TEST_F(Density, APackedPassageReadsTheSameAtAnyAngleOnAnyGrid) {
  Sampler random(1);
  for (int trial = 0; trial < 15; ++trial) {
    StandingCrowd crowd{
        .east = random.direction(), .corner = random.point_in({{0, 0}, {9, 9}}), .people = {}};
    crowd.fill({}, {0.4, 0.5}, 25, 2);
    crowd.write(folder, {12, 1}, "[[measure]]\narea = '" + crowd.rectangle({2, -1}, {8, 3}) + "'");
    const Summary summary = run({fmt::format("map.cell={}", 0.5 / (1 + trial % 5 * 2))});
    EXPECT_NEAR(peak_of(summary), 5, 0.3) << trial;
    EXPECT_GE(summary.above_4.people, 48) << trial;
    EXPECT_NEAR(area_density(), 5, 0.005) << trial;
  }
}

TEST_F(Density, OpenGroundReadsWithinAFewPerCent) {
  for (const double density : {2.0, 3.0, 4.5, 5.0, 5.5, 7.0}) {
    StandingCrowd crowd;
    crowd.fill({3, 3}, Point{1, 1} * std::sqrt(1 / density), 9, 9);
    crowd.write(folder, {14, 14});
    const Summary summary = run();
    EXPECT_NEAR(peak_of(summary), density, 0.07 * density);
    EXPECT_EQ(summary.above_4.people > 0, density > 4);
    EXPECT_EQ(summary.above_6.people > 0, density > 6);
  }
}

TEST_F(Density, OneOrTwoPeopleInANicheAreNoCrowd) {
  for (const int people : {1, 2}) {
    StandingCrowd crowd;
    crowd.fill({}, {0.32, 0.4}, people, 1);
    crowd.write(folder, {0.7, 0.4});
    EXPECT_NEAR(peak_of(run()), people / M_PI, 0.01);
  }
}

TEST_F(Density, AFileInASliverIsNoCrush) {
  StandingCrowd crowd;
  crowd.fill({}, {0.8, 0.2}, 10, 1);
  crowd.write(folder, {12, 0.2});
  const Summary summary = run({"population.radius=0.08", "map.cell=0.0625"});
  EXPECT_EQ(summary.remaining, 10);
  EXPECT_NEAR(peak_of(summary), 1 / (0.8 * 0.375), 0.2) << "as if the sliver were as wide as a body";
  EXPECT_EQ(summary.above_4.people, 0);
}

TEST_F(Density, ACrowdBehindAThinWallDoesNotCount) {
  StandingCrowd crowd;
  crowd.fill({}, {0.4, 0.5}, 20, 2);
  crowd.fill({0, 1}, {0.5, 0.9}, 16, 1);
  crowd.write(folder, {12, 1.9});
  const Summary summary = run({"map.obstacles=LINESTRING (0 1, 10 1)"});
  EXPECT_NEAR(peak_of(summary), 5, 0.5);
  EXPECT_GE(summary.above_4.people, 38);
  EXPECT_LE(summary.above_4.people, 40) << "nobody of the thin crowd";
}

/// The step does not divide a second, and the limit is no full second.
TEST_F(Density, TheTimeAboveEachLimitIsWhereAndWhileTheCrowdStands) {
  StandingCrowd crowd;
  crowd.fill({}, {0.3, 0.5}, 10, 2);
  crowd.fill({20, 0}, {0.4, 0.5}, 20, 2);
  crowd.write(folder, {30, 1});
  const Summary summary = run({"time.step=0.3", "time.limit=4.5"});
  EXPECT_NEAR(summary.above_4.people, 57, 3);
  EXPECT_NEAR(summary.above_6.people, 18, 2);
  for (const Summary::TimeAbove& time : {summary.above_4, summary.above_6}) {
    EXPECT_EQ(time.duration_s, 4.5);
    EXPECT_EQ(time.first_s, 1.2);
    EXPECT_EQ(time.person_s, 4.5 * time.people);
  }
  EXPECT_LT(summary.above_6.x, 3);
  EXPECT_NEAR(summary.above_6.y, 0.5, 0.26);
}

TEST_F(Density, AMeasurementAreaHasOnlyItsWalkableGround) {
  const auto ground_of = [](const std::string& toml, const std::string& measure) {
    return build_world(parse_scenario(toml + "\n[[measure]]\n" + measure, "it.toml", {}), 1)
        .measure_ground[0];
  };
  // The street spans several blocks of the import. The area has a hole, which a pillar partly fills.
  const std::string street = scenario("POLYGON ((0 0, 600 0, 600 4, 0 4, 0 0), (9 1, 12 1, 12 3, 9 3, 9 1))",
                                      "LINESTRING (600 0, 600 4)", "count = 1");
  EXPECT_NEAR(
      ground_of(street, "area = 'POLYGON ((5 -9, 555 -9, 555 9, 5 9, 5 -9), (6 1, 10 1, 10 2, 6 2, 6 1))'"),
      550 * 4 - 6 - 3, 1e-6);
  const std::string house = scenario(box(0, 0, 12, 6), "LINESTRING (0 0, 0 6)", "count = 1") +
                            fmt::format(
                                "[[floor]]\nname = 'top'\nheight = 3\nwalkable = '{}'\n"
                                "[[stair]]\nname = 'up'\nupper = 'top'\narea = '{}'\n"
                                "bottom = 'LINESTRING (4 1, 4 3)'\ntop = 'LINESTRING (8 1, 8 3)'",
                                box(0, 0, 12, 6), box(4, 1, 8, 3));
  const std::string everything = "area = '" + box(0, 0, 12, 6) + "'\nfloor = ";
  EXPECT_NEAR(ground_of(house, everything + "'up'"), 8, 0.01);
  EXPECT_NEAR(ground_of(house, everything + "'top'"), 72 - 8, 0.3) << "the stairwell has a thin wall";
}

/// Tests every wall of the map against every person, and against the points of a fine lattice.
double density_by_brute_force(const Grid& grid, const Path& people, Point eye) {
  std::vector<LineSegment> walls;
  for (const Segment& segment : grid.segments) {
    const LineSegment edge = edge_of(segment);
    if ((segment.kind & Segment::door) != 0 && length(edge.nearest_to(eye) - eye) < 1) walls.push_back(edge);
  }
  const auto weight_at = [&](Point at) {
    const double weight = 1 - dot(at - eye, at - eye);
    const auto hides = [&](const LineSegment& wall) { return wall.meets({eye, at}); };
    return weight <= 0 || std::ranges::any_of(walls, hides) ? 0 : weight;
  };
  double weights = 0;
  int seen = 0;
  for (const Point at : people) {
    weights += weight_at(at);
    seen += int{weight_at(at) > 0};
  }
  if (seen < 3) return seen / M_PI;
  double area = 0;
  const Point axis{0.8 / 25, 0.6 / 25};  // A slanting lattice has no rows along the walls.
  for (int k = 0; k < 51 * 51; ++k) {
    const auto [row, column] = std::div(k, 51);
    area += weight_at(eye + axis * (column - 25) + Point{-axis.y, axis.x} * (row - 25)) / 625;
  }
  return weights / std::max(area, 0.5);
}

TEST_F(Density, EveryonesIsThatOfBruteForceOnIrregularMaps) {
  std::vector<double> errors;
  for (int seed = 0; seed < 5; ++seed) {
    RandomHall hall(seed);
    hall.overrides.insert(hall.overrides.end(),
                          {fmt::format("population.count={:.0f}", 1.5 * hall.size.x * hall.size.y),
                           fmt::format("map.cell={}", 1.0 / (1 << seed)), "population.delay=9"});
    EngineHarness harness(parse_scenario(hall.text, "hall.toml", hall.overrides));
    std::vector<int> words;
    harness.engine.system<PeakDensity>()->add_observer([&](const int* crowding) {
      words = harness.device->download(crowding, harness.engine.present().size());
    });
    while (words.empty()) harness.engine.step();
    std::vector<AgentState> agents = harness.engine.present();
    std::ranges::sort(agents, {}, [](const AgentState& agent) { return std::pair(agent.cell, agent.id); });
    Path people;
    for (const AgentState& agent : agents) people.push_back({to_metres(agent.x), to_metres(agent.y)});
    for (std::size_t k = 0; k < people.size(); ++k) {
      if ((words[k] & DensityWord::people_mask) < least_crowd) continue;
      const double exact = density_by_brute_force(harness.environment.world().grid, people, people[k]);
      errors.push_back(std::abs((words[k] >> DensityWord::density_shift) / 100.0 / exact - 1));
    }
  }
  ASSERT_GT(errors.size(), 1000);
  std::ranges::sort(errors);
  EXPECT_LT(errors[errors.size() * 95 / 100], 0.01);
  EXPECT_LT(errors[errors.size() * 99 / 100], 0.02) << "the rest have a neighbour at the edge of a shadow";
}

TEST(PeopleInCircle, IsTheNearestCountOnTheSameSideOfEachLimit) {
  for (int density = 0; density < 2000; ++density) {
    const double stored = people_in_circle(density) / M_PI;
    EXPECT_NEAR(stored, density / 100.0, 1 / M_PI);
    EXPECT_EQ(stored > 4, density > 400);
    EXPECT_EQ(stored > 6, density > 600);
  }
}

using DensityOnRanks = WithRankCount<Density>;
INSTANTIATE_TEST_SUITE_P(, DensityOnRanks, testing::Values(1, 3), testing::PrintToStringParamName());

TEST_P(DensityOnRanks, ADissolvingCrushIsTheSameOnAnyBackEndAndAfterARestart) {
  StandingCrowd crowd{.east = {0.8, 0.6}, .corner = {}, .people = {}};
  crowd.fill({}, {0.36, 0.4}, 60, 5);
  crowd.write(folder, {30, 2});
  const Overrides walking{"time.limit=12", "population.delay={ uniform = [0, 6] }"};
  const Summary whole = run(walking);
  EXPECT_GT(whole.above_6.people, 100);
  EXPECT_LT(whole.above_6.person_s, whole.above_4.person_s);
  EXPECT_LT(whole.above_6.person_s, whole.above_6.longest_s * whole.above_6.people);
  {
    Simulation cut(Scenario::load(folder / "standing.toml", walking), {"emulated", "", 1, folder / "cut"});
    while (cut.step()) {
      if (cut.time() > 2.5) cut.request_checkpoint(true);
    }
  }
  resume_on(ranks(), "cut");
  EXPECT_TRUE(contains(folder.read("out"), fmt::format("above 6 per m2 for {} s: {} people",
                                                       whole.above_6.duration_s, whole.above_6.people)));
  expect_same_files("all", "cut");
}

TEST_F(Density, StudiesHaveEachRunsTimeAboveTheLimits) {
  StandingCrowd crowd;
  crowd.fill({}, {0.4, 0.5}, 20, 2);
  crowd.write(folder, {12, 1});
  const Summary alone = run();
  ASSERT_EQ(throng("ensemble standing.toml --runs 2 -o study"), 0) << folder.read("err");
  EXPECT_TRUE(
      folder.read("study/density.csv")
          .starts_with(fmt::format("seed,peak_density,above_4_s,above_4_person_s,above_4_people,above_6_s,"
                                   "above_6_person_s,above_6_people\n1,{},3,{},{},0,0,0\n",
                                   peak_of(alone), alone.above_4.person_s, alone.above_4.people)));
  EXPECT_EQ(summary("study").at("variants").at(0).at("results").at("above_4_s").at("mean").at("value"), 3);

  ASSERT_EQ(throng("ensemble standing.toml --runs 2 --vary time.limit=1,8 -o longer"), 0);
  ASSERT_EQ(throng("compare study longer"), 0) << folder.read("err");
  EXPECT_TRUE(contains(folder.read("out"), "above_4_s             1.00 against      3.00: -2.00"));
  EXPECT_TRUE(contains(folder.read("out"), "above_4_s             8.00 against      3.00: +5.00"));
  folder.write("study/density.csv", "seed,peak_density\n1,5\n");
  EXPECT_EQ(throng("compare study longer"), 2);
  EXPECT_TRUE(contains(folder.read("err"), "does not match runs.csv"));
  std::filesystem::remove(folder / "study/density.csv");
  ASSERT_EQ(throng("compare study longer"), 0) << "an ensemble of an earlier release";
  EXPECT_FALSE(contains(folder.read("out"), "above_4_s"));
}

}  // namespace
}  // namespace throng::test
