// Crowds that turn, cross, meet and wait, under both fitted models. tools/validate runs more seeds of most.
#include <map>
#include <numeric>
#include <set>

#include "support/sampler.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

Simulation validation_case(const std::string& name, const Overrides& overrides) {
  return Simulation(bundled("validation/" + name, overrides), one_thread());
}

/// Returns people per second, from the 10th to the 90th percentile of the times at which each is first
/// `past`.
double flow_past(Simulation simulation, const std::function<bool(const Agent&)>& past) {
  std::set<std::int64_t> seen;
  std::vector<double> times;
  const Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) {
      if (past(agent) && seen.insert(agent.id).second) times.push_back(simulation.time());
    }
  });
  EXPECT_EQ(summary.evacuated, summary.people);
  EXPECT_GT(std::ssize(times), 0.95 * static_cast<double>(summary.people));
  const std::size_t tenth = times.size() / 10;
  return static_cast<double>(times.size() - 1 - 2 * tenth) /
         (times.at(times.size() - 1 - tenth) - times.at(tenth));
}

/// Returns the mean flow of several seeds through a door whose near side is at y = 0.
double door_flow(double width, int seeds, Overrides overrides) {
  overrides.insert(overrides.end(), {fmt::format("map.obstacles=GEOMETRYCOLLECTION ({}, {})",
                                                 box(-8, -0.2, -width / 2, 0), box(width / 2, -0.2, 8, 0)),
                                     fmt::format("population.count={}", 100 + 75 * width), ""});
  double sum = 0;
  for (int seed = 1; seed <= seeds; ++seed) {
    overrides.back() = fmt::format("seed={}", seed);
    sum += flow_past(validation_case("widths/door", overrides), [=](const Agent& agent) {
      return agent.y < 0.2 && std::abs(agent.x) < width / 2 + 0.1;
    });
  }
  return sum / seeds;
}

std::vector<double> clearing_times(const std::string& name, int seeds, const std::string& model) {
  std::vector<double> times;
  for (int seed = 1; seed <= seeds; ++seed)
    times.push_back(
        validation_case(name, {model, fmt::format("seed={}", seed)}).run().p100.value_or(HUGE_VAL));
  std::ranges::sort(times);
  return times;
}

TEST_P(FittedModel, TwoStreamsCrossInAboutTheTimeThatMeasuredCounterflowsSuggest) {
  const std::vector<double> times = clearing_times("locks/junction", 9, GetParam());
  EXPECT_LT(times.back(), 75);
  EXPECT_NEAR(times[4], 50, 10);
}

TEST_P(FittedModel, OpposedStreamsPassAtADoor) {
  EXPECT_LT(clearing_times("locks/opposed-door", 10, GetParam()).back(), 100);
}

TEST_P(FittedModel, TwoCrowdsChangeRoomsThroughACorridor) {
  EXPECT_LT(clearing_times("locks/imo-8", 5, GetParam()).back(), 300);
}

TEST_P(FittedModel, FourStreamsThatAllTurnLeftDoNotLock) {
  EXPECT_LT(clearing_times("locks/left-turns", 3, GetParam()).back(), 400);
}

TEST_P(FittedModel, OpposedPeopleEdgePastEachOtherInAPassageForOne) {
  for (int seed = 1; seed <= 5; ++seed) {
    const std::string text =
        scenario(box(0, 0, 12, 0.6), "LINESTRING (12 0, 12 0.6)",
                 fmt::format("count = 3\nexit = 'exit-1'\narea = '{}'\n[[population]]\ncount = 3\nexit = "
                             "'exit-2'\narea = '{}'\n[[exit]]\narea = 'LINESTRING (0 0, 0 0.6)'",
                             box(1, 0, 5, 0.6), box(7, 0, 11, 0.6)));
    EXPECT_EQ(start(text, {GetParam(), "time.limit=180", fmt::format("seed={}", seed)}).run().evacuated, 6)
        << seed;
  }
}

TEST_P(FittedModel, SomeoneWhoStandsInAPassageIsNotCarriedAlongIt) {
  const Folder folder;
  folder.write("people.csv", "x,y,delay\n15,0.35,200\n1,0.35,0\n2,0.3,0\n3,0.4,0\n4,0.35,0\n");
  Simulation simulation =
      folder.start(scenario(box(0, 0, 30, 0.7), "LINESTRING (30 0, 30 0.7)", "positions = 'people.csv'"),
                   {GetParam(), "time.limit=190"});
  EXPECT_EQ(simulation.run().evacuated, 4);
  EXPECT_NEAR(simulation.results()[0].x, 15, 0.5);
}

TEST(PedestrianOrca, AStepLongerThanItWasFittedForGetsAWarning) {
  const std::string text = scenario(box(0, 0, 5, 5), "LINESTRING (5 0, 5 5)", "count = 1");
  EXPECT_TRUE(warns(start(text, {"time.step=0.2"}).run(), "doors pass too few people"));
  EXPECT_FALSE(warns(start(text, {"time.step=0.2", "model.rules=plain"}).run(), "time.step"));
  EXPECT_FALSE(warns(start(text).run(), "time.step"));
}

TEST_P(FittedModel, OpposedCrowdsPassInCorridorsOfAnyWidthAndBearing) {
  for (int seed = 1; seed <= 6; ++seed) {
    Sampler random(seed);
    const double width = random.between(1.5, 6);
    const Point along = random.direction();
    const auto at = [&](double x, double y) {
      return fmt::format("{} {}", x * along.x - y * along.y, x * along.y + y * along.x);
    };
    const auto part = [&](double from, double to) {
      return fmt::format("POLYGON (({0}, {1}, {2}, {3}, {0}))", at(from, 0), at(to, 0), at(to, width),
                         at(from, width));
    };
    const auto people = [&](double from, const char* exit) {
      return fmt::format("count = {}\narea = '{}'\nexit = '{}'\n", std::round(25 * width),
                         part(from, from + 12), exit);
    };
    const std::string text = scenario(part(0, 32), part(31, 32),
                                      people(2, "exit-1") + "[[population]]\n" + people(18, "exit-2") +
                                          "[[exit]]\narea = '" + part(0, 1) + "'");
    const Summary summary = start(text, {GetParam(), "time.limit=200"}).run();
    EXPECT_EQ(summary.evacuated, summary.people) << width << " m";
  }
}

/// Returns how far north of the middle the eastbound people are when they pass x = 15.
double side_of_eastbound(const std::string& model, double keep_right) {
  Simulation simulation =
      validation_case("locks/imo-8", {model, fmt::format("model.keep_right={}", keep_right)});
  std::map<std::int64_t, double> offsets;
  observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) {
      if (agent.id < 100 && agent.x > 15) offsets.try_emplace(agent.id, agent.y - 5);
    }
  });
  EXPECT_EQ(offsets.size(), 100);
  double sum = 0;
  for (const auto& [id, offset] : offsets) sum += offset;
  return sum / 100;
}

TEST_P(FittedModel, PeopleKeepRightOrLeftAsTold) {
  EXPECT_LT(side_of_eastbound(GetParam(), 1.4), -0.3);
  EXPECT_GT(side_of_eastbound(GetParam(), -1.4), 0.3);
}

TEST_P(FittedModel, AQueueAtANarrowDoorIsNotMistakenForACounterflow) {
  Simulation simulation = validation_case("bottleneck", {GetParam(), "time.limit=25"});
  simulation.run();
  double sum = 0;
  const std::vector<Agent> queue = simulation.agents();
  for (const Agent& agent : queue) sum += agent.x;
  ASSERT_GT(queue.size(), 35);
  EXPECT_NEAR(sum / static_cast<double>(queue.size()), 0, 0.4);
}

TEST_P(FittedModel, ADoorsFlowDoesNotDependOnWhereTheExitIs) {
  const auto flow = [&](double width, int seeds, double half, double y) {
    return door_flow(width, seeds,
                     {GetParam(), fmt::format("exit.area=LINESTRING ({0} {2}, {1} {2})", -half, half, y)});
  };
  EXPECT_NEAR(flow(1, 8, 0.5, 0) / flow(1, 8, 8, -2.2), 1, 0.05);
  EXPECT_NEAR(flow(4, 4, 8, -10) / flow(4, 4, 8, -3), 1, 0.05);
}

TEST_P(FittedModel, ADoorsFlowDoesNotDependOnTheStep) {
  const double quarter = GetParam().ends_with("pedestrian") ? 0.025 : 0.0125;
  EXPECT_NEAR(
      door_flow(1, 6, {GetParam(), fmt::format("time.step={}", quarter)}) / door_flow(1, 6, {GetParam()}), 1,
      0.05);
}

TEST_P(FittedModel, ACrowdUsesTheWidthOfAWideCorner) {
  const auto flow = [&](const Overrides& overrides) {
    return flow_past(validation_case("widths/corner-20m", overrides),
                     [](const Agent& agent) { return agent.x > 20; });
  };
  const double specific = flow({GetParam()}) / 20;
  EXPECT_GT(specific, 1);
  EXPECT_GT(specific, 1.5 * flow({GetParam(), "model.density_cost=0", "time.limit=900"}) / 20)
      << "the crowd field does it";
}

TEST_P(FittedModel, AWideStreetKeepsItsCapacity) {
  EXPECT_NEAR(flow_past(validation_case("widths/street-10m", {GetParam()}),
                        [](const Agent& agent) { return agent.y > 8; }) /
                  10,
              1.55, 0.25);
}

TEST_P(FittedModel, PeopleAtAShutGateStand) {
  Simulation simulation = start(scenario(box(-5, 0, 5, 14), "LINESTRING (-0.5 0, 0.5 0)", "count = 200"),
                                {GetParam(), "exit.opens=500", "time.limit=80"});
  std::vector<Agent> before;
  std::vector<double> walked(200);
  observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (std::size_t k = 0; simulation.time() > 40 && k < 200; ++k)
      walked[k] += std::hypot(agents.at(k).x - before.at(k).x, agents.at(k).y - before.at(k).y);
    before = agents;
  });
  const double mean_speed = std::accumulate(walked.begin(), walked.end(), 0.0) / 200 / 40;
  EXPECT_LT(mean_speed, 0.02);
  EXPECT_LT(std::ranges::max(walked), 2) << "m in 40 s";
}

/// Design guides give about 1 to 1.3 people a second for each metre of a stair's width, less its edges.
TEST_P(FittedModel, AStairPassesFewerThanADoorOfItsWidth) {
  for (const double width : {1.2, 2.0}) {
    const std::string text = fmt::format(
        "[map]\nwalkable = '{0}'\n[[floor]]\nname = 'up'\nheight = 3\nwalkable = '{0}'\n[[stair]]\nupper = "
        "'up'\narea = '{1}'\n"
        "bottom = 'LINESTRING (15 4, 15 {2})'\ntop = 'LINESTRING (10 4, 10 {2})'\n[[exit]]\narea = "
        "'LINESTRING (25 0, 25 10)'\n"
        "[[population]]\ncount = 200\nfloor = 'up'\narea = '{3}'",
        box(0, 0, 25, 10), box(10, 4, 15, 4 + width), 4 + width, box(0, 0, 9, 10));
    EXPECT_NEAR(
        flow_past(start(text, {GetParam()}), [](const Agent& agent) { return agent.z < 1.5; }) / width, 1.05,
        0.35)
        << width;
  }
}

/// Returns a tower whose rooms open onto one dog-leg stair 1.2 m wide, with storeys of 3.5 m.
std::string stair_tower(int storeys, int people) {
  std::string text = fmt::format(
      "[time]\nlimit = 900\n[map]\nwalkable = '{}'\n[[exit]]\nname = 'out'\narea = 'LINESTRING (0 -2, 2.5 "
      "-2)'\n",
      box(0, -2, 2.5, 1.5));
  for (int k = 1; k <= storeys; ++k) {
    const std::string below = k == 1 ? "ground" : fmt::format("F{}", k - 1);
    text += fmt::format("[[floor]]\nname = 'H{}'\nheight = {}\nwalkable = '{}'\n", k, 3.5 * k - 1.75,
                        box(0, 4.3, 2.5, 5.5));
    text +=
        fmt::format("[[floor]]\nname = 'F{}'\nheight = {}\nwalkable = 'GEOMETRYCOLLECTION ({}, {}, {})'\n", k,
                    3.5 * k, box(0, 0, 2.5, 1.5), box(-0.2, 0.2, 0, 1.1), box(-12, -5, -0.2, 5));
    text += fmt::format(
        "[[stair]]\nlower = '{}'\nupper = 'H{}'\narea = '{}'\nbottom = 'LINESTRING (0 1.5, 1.2 1.5)'\ntop = "
        "'LINESTRING (0 4.3, 1.2 4.3)'\n",
        below, k, box(0, 1.5, 1.2, 4.3));
    text += fmt::format(
        "[[stair]]\nlower = 'H{0}'\nupper = 'F{0}'\narea = '{1}'\ntop = 'LINESTRING (1.3 1.5, 2.5 "
        "1.5)'\nbottom = 'LINESTRING (1.3 4.3, 2.5 4.3)'\n",
        k, box(1.3, 1.5, 2.5, 4.3));
    text += fmt::format("[[population]]\nfloor = 'F{}'\nexit = 'out'\ncount = {}\narea = '{}'\n", k, people,
                        box(-12, -5, -0.5, 5));
  }
  return text;
}

TEST_P(FittedModel, NobodyInAQueueDriftsBackUpAStair) {
  Simulation simulation = start(stair_tower(5, 60), {GetParam()});
  std::map<std::int64_t, double> lowest;
  double greatest_rise = 0;
  const Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) {
      double& so_far = lowest.try_emplace(agent.id, agent.z).first->second;
      so_far = std::min(so_far, agent.z);
      greatest_rise = std::max(greatest_rise, agent.z - so_far);
    }
  });
  EXPECT_EQ(summary.evacuated, 300);
  EXPECT_LT(greatest_rise, 0.35) << "two risers";
}

TEST_P(FittedModel, FourWhoClimbAStairDelayThoseWhoComeDownOnlyALittle) {
  const std::string crew = fmt::format(
      "[[exit]]\nname = 'fire'\nfloor = 'F3'\narea = 'LINESTRING (-12 -1, -12 1)'\n[[population]]\ncount = "
      "4\nfloor = 'ground'\narea = '{}'\narrival = 40\nexit = 'fire'\n",
      box(0, -1.5, 2.5, 1));
  const auto last_down = [&](const std::string& text, int seed) {
    Simulation simulation = start(text, {GetParam(), fmt::format("seed={}", seed)});
    const Summary summary = simulation.run();
    EXPECT_EQ(summary.evacuated, summary.people);
    double last = 0;
    for (const PersonResult& person : simulation.results()) {
      if (person.exit == "out") last = std::max(last, person.exit_time.value());
    }
    return last;
  };
  for (int seed = 1; seed <= 4; ++seed)
    EXPECT_LT(last_down(stair_tower(3, 40) + crew, seed), 1.3 * last_down(stair_tower(3, 40), seed)) << seed;
}

}  // namespace
}  // namespace throng::test
