// Cars: lanes, junctions, and people in their way.
#include "support/town.hpp"

namespace throng::test {
namespace {

class Cars : public Town {
 protected:
  /// Traffic from the west and from the south crosses at the origin.
  std::string crossroads(int cars_each) {
    write_streets({"LINESTRING (-200 0, 200 0)", "LINESTRING (0 -200, 0 200)"});
    return town(exit_at("east", 195, 0) + exit_at("north", 0, 195) +
                drivers("eastbound", box(-195, -4, -30, 4), cars_each, "exit = 'east'") +
                drivers("northbound", box(-4, -195, 4, -30), cars_each, "exit = 'north'"));
  }
};

TEST_F(Cars, KeepToTheirSideTheirSpeedAndTheirAcceleration) {
  write_streets({"LINESTRING (0 0, 400 0)"});
  for (const auto& [side, lane] : {std::pair{"right", -1.75}, {"left", 1.75}}) {
    Simulation simulation =
        folder.start(town(exit_at("east", 395, 0) + drivers("one", box(10, -1, 11, 1), 1)),
                     {std::string("traffic.side=") + side});
    double before = 0;
    const Summary summary = observe_run(simulation, [&, expected = lane](const std::vector<Agent>& agents) {
      for (const Agent& car : agents) {
        EXPECT_TRUE(car.drives);
        EXPECT_NEAR(car.y, expected, 0.01);
        EXPECT_LE(car.vx - std::exchange(before, car.vx), 0.2501);
      }
    });
    // The trip is 380 m at 10 m/s. Acceleration costs 2 s, and boarding and pulling out cost up to 3 s.
    EXPECT_NEAR(summary.p100.value_or(0), 41.5, 1.6);
    EXPECT_EQ(simulation.results()[0].mode, "car");
  }
}

TEST_F(Cars, GoRoundRatherThanAgainstAOneWayStreet) {
  const auto time_with = [&](const char* oneway) {
    folder.write("streets.csv",
                 fmt::format("WKT,width,oneway\n\"LINESTRING (0 0, 100 0)\",7,no\n\"LINESTRING (400 0, 100 "
                             "0)\",7,{}\n\"LINESTRING (100 0, 100 150, 400 150, 400 0)\",7,no\n",
                             oneway));
    return folder.start(town(exit_at("east", 400, 0) + drivers("one", box(10, -1, 11, 1), 1)))
        .run()
        .p100.value();
  };
  EXPECT_NEAR(time_with("yes") - time_with("no"), 30 + 6, 6) << "300 m more, and three corners";
}

TEST_F(Cars, OvertakeWhereThereIsASecondLane) {
  folder.write("streets.csv", "WKT,lanes,oneway\n\"LINESTRING (0 0, 600 0)\",2,yes\n");
  const std::string text = town(exit_at("east", 595, 0) + drivers("fast", box(10, -1, 11, 1), 1) +
                                drivers("slow", box(80, -1, 81, 1), 1));
  for (const bool overtaking : {true, false}) {
    Simulation simulation = folder.start(
        text, {"population.slow.drive.speed=4", fmt::format("traffic.overtaking={}", overtaking)});
    EXPECT_GT(measure_gaps(simulation).between_cars.value(), 0);
    EXPECT_EQ(simulation.results()[0].exit_time.value() < simulation.results()[1].exit_time.value(),
              overtaking);
  }
}

TEST_F(Cars, CrossWithoutTouchingUnlessJunctionsFlowFreely) {
  std::map<std::string, double> times;
  for (const std::string rule : {"one-at-a-time", "no-crossing", "free"}) {
    Simulation simulation = folder.start(crossroads(20), {"traffic.junctions=" + rule});
    const double gap = measure_gaps(simulation).between_cars.value();
    EXPECT_EQ(gap > 0, rule != "free") << rule << " " << gap;
    times[rule] = simulation.summary().p100.value();
  }
  EXPECT_LT(times["free"], times["no-crossing"]);
  EXPECT_LT(times["no-crossing"], times["one-at-a-time"]);
  EXPECT_LT(times["one-at-a-time"], 400);
}

TEST_F(Cars, NeverCollideOrDeadlockAtAHairpin) {
  for (const int spread : {30, 60}) {
    write_streets({fmt::format("LINESTRING (0 -200, 0 0, {} -200)", spread), "LINESTRING (0 0, 0 100)"});
    Simulation simulation =
        folder.start(town(exit_at("south", spread, -200) + drivers("up", box(-4, -195, 4, -60), 20) +
                          drivers("down", box(-4, 20, 4, 95), 8)),
                     {"traffic.patience=1e5"});
    EXPECT_GT(measure_gaps(simulation).between_cars.value(), 0);
    EXPECT_EQ(simulation.summary().evacuated, 28);
  }
}

TEST_F(Cars, NeverCollideOrDeadlockInARandomTown) {
  for (int seed = 1; seed <= 3; ++seed) {
    write_grid(4, 60, seed);
    Simulation simulation = folder.start(town(exit_at("a", 0, 0) + exit_at("b", 180, 180) +
                                              drivers("all", box(-9, -9, 189, 189), 80, "exit = 'weighted'")),
                                         {fmt::format("seed={}", seed), "traffic.patience=1e6",
                                          seed == 2 ? "traffic.side=left" : "traffic.side=right"});
    EXPECT_GT(measure_gaps(simulation).between_cars.value(), 0) << seed;
    EXPECT_EQ(simulation.summary().evacuated, 80) << seed;
  }
}

TEST_F(Cars, AndPeopleOnACrossingNeitherOverlapNorDeadlock) {
  write_streets({"LINESTRING (-200 0, 200 0)"});
  const std::string people = fmt::format(
      "[[population]]\ncount = 30\narea = '{}'\nexit = 'north'\ndelay = 8\n[[population]]\ncount = 30\narea "
      "= '{}'\nexit = 'south'\ndelay = 8\n",
      box(-3, -14, 3, -5), box(-3, 5, 3, 14));
  const std::string text = town(exit_at("east", 195, 0) + exit_at("north", 0, 24) + exit_at("south", 0, -24) +
                                drivers("traffic", box(-195, -4, -20, 4), 15, "exit = 'east'") + people);
  const std::string crossing = "map.walkable=" + box(-3, -25, 3, 25);
  Simulation steady = folder.start(text, {crossing, "traffic.patience=1e6"});
  EXPECT_GT(measure_gaps(steady).to_people.value(), -0.05);
  EXPECT_LT(steady.summary().p100.value_or(1e9), 150);

  // One car stands on the crossing, behind one that hardly moves.
  Simulation parked = folder.start(
      text + drivers("stuck", box(0, -1, 0.5, 1), 1, "exit = 'east'"),
      {crossing, "population.stuck.drive.speed=0.5", "population.traffic.count=3", "time.limit=90"});
  EXPECT_GT(measure_gaps(parked).to_people.value(), -0.05);
  EXPECT_EQ(parked.summary().exits[1].people + parked.summary().exits[2].people, 60);

  Simulation blind = folder.start(text, {crossing, "traffic.avoid_people=false"});
  EXPECT_LT(measure_gaps(blind).to_people.value(), -0.5);
}

TEST_F(Cars, TheSlowestRideInPairsAndWalkFromWhereTheRoadEnds) {
  folder.write(
      "streets.csv",
      "WKT,highway\n\"LINESTRING (0 0, 300 0)\",residential\n\"LINESTRING (300 0, 340 0)\",footway\n");
  Simulation simulation = folder.start(
      town(exit_at("end", 340, 0) +
           fmt::format("[[population]]\ncount = 20\narea = '{}'\ndelay = 100\n", box(0, -3, 60, 3)) +
           "drive = { share = 0.3, who = 'slowest', occupants = 2, start = 5 }"));
  std::set<std::int64_t> cars;
  std::set<std::int64_t> on_the_path;
  observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) {
      if (agent.drives) cars.insert(agent.id);
      if (agent.x > 310) on_the_path.insert(agent.drives ? -1 : agent.id);
    }
  });
  std::vector<PersonResult> people = simulation.results();
  std::ranges::sort(people, {}, &PersonResult::speed);
  for (int k = 0; k < 20; ++k) {
    EXPECT_EQ(people[k].mode, k < 6 ? "car" : "walk");
    EXPECT_EQ(people[k].start_time < 20, k < 6);
    EXPECT_EQ(people[k].status, "evacuated");
  }
  EXPECT_EQ(cars.size(), 3);
  EXPECT_EQ(on_the_path.size(), 20);
  EXPECT_FALSE(on_the_path.contains(-1));
}

TEST_F(Cars, TurnBackAtAFailedBridgeAndDriveRound) {
  write_streets({"LINESTRING (0 0, 100 0, 400 0)", "LINESTRING (100 0, 100 100, 400 100, 400 0)"});
  Simulation simulation = folder.start(town(exit_at("east", 400, 0) + drivers("all", box(10, -1, 60, 1), 3) +
                                            "[[debris]]\narea = '" + box(250, -9, 260, 9) + "'"));
  double farthest = 0;
  const Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& car : agents) {
      EXPECT_TRUE(car.drives);
      if (car.y < 5 && car.x < 300) farthest = std::max(farthest, car.x);
    }
  });
  EXPECT_GT(farthest, 195) << "they learn of it by seeing it";
  EXPECT_LT(farthest, 248);
  EXPECT_EQ(summary.evacuated, 3);
}

}  // namespace
}  // namespace throng::test
