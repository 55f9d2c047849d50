// Each rule of the motion models, on a few people.
#include "support/support.hpp"

namespace throng::test {
namespace {

/// People walk east at 1 m/s in a hall 10 m wide, unless their row says otherwise.
Simulation walk_east(const std::string& table, const Overrides& overrides) {
  const Folder folder;
  folder.write("people.csv", table);
  return folder.start(
      scenario(box(0, 0, 60, 10), "LINESTRING (60 0, 60 10)", "positions = 'people.csv'\nspeed = 1"),
      overrides);
}

/// Returns the agents of `walk_east` after so many seconds.
std::vector<Agent> after(double seconds, const std::string& table, Overrides overrides) {
  overrides.push_back(fmt::format("time.limit={}", seconds));
  Simulation simulation = walk_east(table, overrides);
  simulation.run();
  return simulation.agents();
}

TEST(PlainOrca, OverlappingPeopleEachTakeHalfOfTheWayApart) {
  const std::vector<Agent> agents = after(0.1, "x,y,delay\n10,4.85,9\n10,5.15,9\n", {"model.rules=plain"});
  EXPECT_NEAR(agents[0].vy, -0.5, 0.002);
  EXPECT_NEAR(agents[1].vy, 0.5, 0.002);
}

TEST(PedestrianOrca, AFollowerKeepsTheTimeGap) {
  const Folder folder;
  folder.write("people.csv", "x,y,speed\n1,0.22,1.5\n5,0.22,0.5\n");
  Simulation simulation =
      folder.start(scenario(box(0, 0, 60, 0.44), "LINESTRING (60 0, 60 0.44)", "positions = 'people.csv'"),
                   {"time.limit=30", "model.time_gap=1.5", "model.braking=2", "model.body_scale=1.1"});
  simulation.run();
  const std::vector<Agent> agents = simulation.agents();
  EXPECT_NEAR(agents[1].x - agents[0].x, 0.44 + 0.5 * 1.5 - 0.5 * 0.5 / (2 * 2), 0.01);
}

TEST(PedestrianOrca, PeopleSpeedUpAtTheirAcceleration) {
  EXPECT_NEAR(after(1, "x,y\n5,5\n", {"model.preset=aguilar"})[0].vx, 0.7, 0.001);
}

TEST(PedestrianOrca, PeopleBehindAreAvoidedOnlyWithinTheBackDistance) {
  const std::string overtaken = "x,y,speed\n10,5,0.5\n7,5.05,1.5\n";
  const auto swerve = [&](const std::string& distance) {
    return std::abs(after(2, overtaken,
                          {"model.preset=aguilar", "model.overtake_distance=0", "model.acceleration=50",
                           "model.responsibility=0.5", "model.back_distance=" + distance})[0]
                        .y -
                    5);
  };
  EXPECT_LT(swerve("0"), 0.001);
  EXPECT_GT(swerve("3"), 0.03);
}

/// Returns how close a walker comes to the person who stands in the way.
double passing_distance(const std::string& table, Overrides overrides) {
  overrides.insert(overrides.end(), {"model.preset=aguilar", "time.limit=20"});
  Simulation simulation = walk_east(table, overrides);
  const double closest = closest_approach(simulation);
  EXPECT_GT(simulation.agents()[0].x, 15);
  return closest;
}

TEST(PedestrianOrca, CrowdingShrinksTheRadius) {
  const std::string table = "x,y,delay\n5,5,0\n10,5.1,99\n";
  EXPECT_NEAR(passing_distance(table, {}), 0.9, 0.03);
  EXPECT_NEAR(passing_distance(table, {"model.crowd_mid=0"}), 0.44, 0.02);
  EXPECT_NEAR(passing_distance(table, {"model.crowd_mid=0", "model.crowd_high=0"}), 0.4, 0.02);
}

TEST(PedestrianOrca, ALongerHorizonMakesPeopleTurnSooner) {
  const auto speed = [](const std::string& factor) {
    return after(1, "x,y,delay\n5,5,0\n8,5.1,99\n",
                 {"model.preset=aguilar", "model.acceleration=50", "model.time_horizon=0.5",
                  "model.horizon_factor=" + factor})[0]
        .vx;
  };
  EXPECT_NEAR(speed("1"), 1, 0.001);
  EXPECT_LT(speed("8"), 0.97);
}

/// This repeats figure 4.4 of Aguilar Melgar (2015).
TEST(PedestrianOrca, PeopleWithNoGapBetweenThemAreAvoidedAsOne) {
  const auto reached = [](const std::string& flag) {
    return after(14, "x,y,delay\n5,5,0\n10,4.7,99\n10,5.3,99\n",
                 {"model.preset=aguilar", "routing.patience=0", "model.overtake_distance=0",
                  "model.avoid_groups=" + flag})[0]
        .x;
  };
  EXPECT_LT(reached("false"), 10);
  EXPECT_GT(reached("true"), 15);
}

/// This repeats figure 4.6: the walker leans towards the wall, where there is no room to pass.
TEST(PedestrianOrca, PeopleOvertakeOnTheSideWithRoom) {
  const auto reached = [](const std::string& distance) {
    return after(14, "x,y,delay\n5,0.3,0\n10,0.45,99\n",
                 {"model.preset=aguilar", "routing.patience=0", "routing.wall_cost=0",
                  "model.overtake_distance=" + distance})[0]
        .x;
  };
  EXPECT_LT(reached("0"), 10);
  EXPECT_GT(reached("1.2"), 11) << "clear of the one who stands at 10";
}

TEST(PedestrianOrca, TheFeasibilityCheckSlowsThoseWhoCannotEvade) {
  const auto lowest_speed = [](const std::string& flag) {
    const Folder folder;
    folder.write("people.csv", "x,y,speed,exit\n10,5,0.2,exit-1\n30,5,5,exit-2\n");
    Simulation simulation =
        folder.start(scenario(box(0, 0, 60, 10), "LINESTRING (60 0, 60 10)",
                              "positions = 'people.csv'\n[[exit]]\narea = 'LINESTRING (0 0, 0 10)'"),
                     {"model.preset=aguilar", "model.acceleration=99", "model.overtake_distance=0",
                      "time.limit=5", "model.feasibility_check=" + flag});
    double lowest = HUGE_VAL;
    observe_run(simulation, [&](const std::vector<Agent>& agents) {
      if (simulation.time() > 1 && agents[1].x - agents[0].x > 2)
        lowest = std::min(lowest, std::hypot(agents[0].vx, agents[0].vy));
    });
    return lowest;
  };
  EXPECT_NEAR(lowest_speed("false"), 0.2, 0.001);
  EXPECT_NEAR(lowest_speed("true"), 0.1, 0.001);
}

const Overrides& almeida() {
  static const Overrides overrides = {"model.name=social-force", "model.preset=almeida",
                                      "routing.wall_cost=0"};
  return overrides;
}

TEST(SocialForce, SpeedRelaxesToTheFreeSpeed) {
  EXPECT_NEAR(after(1, "x,y\n5,5\n", almeida())[0].vx, 1 - std::pow(1 - 0.1 / 0.5, 10), 1e-4);
}

TEST(SocialForce, AWallPushesAsInThePaper) {
  EXPECT_NEAR(after(0.1, "x,y\n5,0.75\n", almeida())[0].vy, 0.1 * 10 * std::exp((0.45 - 0.75) / 0.2), 1e-3);
  EXPECT_NEAR(after(0.1, "x,y\n5,1.05\n", almeida())[0].vy, 0, 1e-3);
}

/// The force depends on the heading, so the test predicts the second step from the state after the first.
TEST(SocialForce, PeoplePushEachOtherAsInThePaper) {
  const std::string table = "x,y\n5,5\n5.4,5.5\n5.3,4.4\n7,5\n";
  const std::vector<Agent> before = after(0.1, table, almeida());
  const Agent& self = before[0];
  double force_x = (1 - self.vx) / 0.5;
  double force_y = -self.vy / 0.5;
  for (const Agent& other : {before[1], before[2]}) {
    const double bearing = std::atan2(self.y - other.y, self.x - other.x);
    const double size = 2.1 * std::exp((0.45 - std::hypot(self.x - other.x, self.y - other.y)) / 0.3) *
                        (1 - std::sin(bearing - std::atan2(self.vy, self.vx)));
    force_x += size * std::cos(bearing);
    force_y += size * std::sin(bearing);
  }
  const Agent next = after(0.2, table, almeida())[0];
  EXPECT_NEAR(next.vx, self.vx + 0.1 * force_x, 2e-4);
  EXPECT_NEAR(next.vy, self.vy + 0.1 * force_y, 2e-4);
}

TEST(SocialForce, GroupForcesAreThoseOfThePaper) {
  int attracted = 0;
  int repelled = 0;
  for (int seed = 1; seed <= 100; ++seed) {
    Overrides overrides = almeida();
    overrides.insert(overrides.end(), {fmt::format("seed={}", seed), "map.cell=1"});
    Simulation simulation = start(
        scenario(box(0, 0, 30, 20), "LINESTRING (30 0, 30 20)",
                 "count = 2\nspeed = 1\ngroups = { sizes = [0, 1] }\narea = '" + box(8, 8, 12, 12) + "'"),
        overrides);
    const std::vector<Agent> pair = simulation.agents();
    const double distance = std::hypot(pair[1].x - pair[0].x, pair[1].y - pair[0].y);
    attracted += static_cast<int>(distance > 1);
    repelled += static_cast<int>(distance < 0.65);
    simulation.step();
    const double pull = distance > 1 ? 10 : distance < 0.65 ? -1 : 0;
    EXPECT_NEAR(simulation.agents()[0].vy, 0.1 * pull * (pair[1].y - pair[0].y) / distance, 2e-3) << seed;
  }
  EXPECT_GT(attracted, 0);
  EXPECT_GT(repelled, 0);
}

TEST(SocialForce, ACrushAtAShutDoorDoesNotOscillate) {
  Simulation simulation =
      start(scenario(box(0, 0, 12, 12), "LINESTRING (12 5.5, 12 6.5)", "count = 600"),
            {"model.name=social-force", "exit.opens=100", "time.limit=40", "routing.patience=0"});
  simulation.run();
  const std::vector<Agent> agents = simulation.agents();
  ASSERT_EQ(agents.size(), 600);
  double speed = 0;
  for (const Agent& agent : agents) speed += std::hypot(agent.vx, agent.vy) / 600;
  EXPECT_LT(speed, 0.134) << "a tenth of the free speed";
  EXPECT_GT(closest_pair(agents), 0.3);
}

TEST(SocialForce, AStepTooLongToBeStableIsRefused) {
  EXPECT_TRUE(contains(input_error_of([] {
                         bundled("room", {"model.name=social-force", "time.step=0.5"});
                       }),
                       "Lower time.step"));
}

}  // namespace
}  // namespace throng::test
