// Routes on the street graph, visitors, and officials.
#include "support/town.hpp"

namespace throng::test {
namespace {

class Wayfinding : public Town {};

TEST_F(Wayfinding, AWideStreetIsPreferredWithinTheLimit) {
  folder.write(
      "streets.csv",
      "WKT,width\n\"LINESTRING (0 0, 20 0, 200 0)\",3\n\"LINESTRING (20 0, 20 40, 200 40, 200 0)\",12\n");
  for (const auto& [route, wide] : {std::pair{"prefer = 'short'", false},
                                    {"prefer = 'wide'", true},
                                    {"prefer = 'wide', limit = 240", false},
                                    {"prefer = 'wide', factor = 0.9", false}}) {
    Simulation simulation =
        folder.start(town(exit_at("east", 200, 0) +
                          walkers("one", box(1, -1, 2, 1), 1, fmt::format("route = {{ {} }}", route))));
    EXPECT_EQ(passes(track_of(simulation, 0), {100, 40}), wide) << route;
    EXPECT_EQ(simulation.summary().evacuated, 1);
  }
}

TEST_F(Wayfinding, ABusyStreetIsPreferred) {
  write_streets({"LINESTRING (0 0, 20 0, 200 0)", "LINESTRING (20 0, 20 40, 200 40, 200 0)"});
  Simulation simulation = folder.start(
      town(exit_at("east", 200, 0) + walkers("one", box(1, -1, 2, 1), 1, "route = { prefer = 'busy' }") +
           walkers("others", box(60, 37, 140, 43), 30)));
  EXPECT_TRUE(passes(track_of(simulation, 0), {100, 40}));
}

TEST_F(Wayfinding, WaypointsArePassedInTheirOrder) {
  write_grid(3, 50);
  Simulation simulation =
      folder.start(town(exit_at("east", 100, 0) + walkers("one", box(1, -1, 2, 1), 1,
                                                          "route = { via = 'MULTIPOINT (100 100, 0 50)' }")));
  const Path track = track_of(simulation, 0);
  const auto far_corner = std::ranges::find_if(track, [](Point at) {
    return length(at - Point{100, 100}) < 6;
  });
  EXPECT_TRUE(passes({far_corner, track.end()}, {0, 50}));
  EXPECT_EQ(simulation.summary().evacuated, 1);
}

TEST_F(Wayfinding, AlternativesShareNoStreet) {
  write_streets({"LINESTRING (0 0, 20 0, 200 0, 230 0)", "LINESTRING (20 0, 20 30, 200 30, 200 0)",
                 "LINESTRING (20 0, 20 -40, 200 -40, 200 0)"});
  Simulation simulation = folder.start(
      town(exit_at("east", 230, 0) + walkers("all", box(0, -3, 12, 3), 45, "route = { alternatives = 3 }")));
  std::map<long, std::set<std::int64_t>> users;
  const Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) {
      if (std::abs(agent.x - 100) < 1) users[std::lround(agent.y / 35)].insert(agent.id);
    }
  });
  for (const long street : {-1, 0, 1}) EXPECT_NEAR(static_cast<double>(users[street].size()), 15, 8);
  EXPECT_EQ(summary.evacuated, 45);
}

TEST_F(Wayfinding, AVisitorWhoSeesNobodyDoesWorseThanOneWhoFollows) {
  write_grid(5, 70);
  const std::string text =
      town(exit_at("inner", 210, 175) + walkers("visitors", box(-3, -3, 73, 73), 20, "kind = 'visitor'") +
           walkers("residents", box(-3, -3, 73, 73), 0));
  const auto mean_time = [&](int residents) {
    Simulation simulation = folder.start(text, {fmt::format("population.residents.count={}", residents)});
    simulation.run();
    double sum = 0;
    for (int id = 0; id < 20; ++id) sum += simulation.results()[id].exit_time.value_or(900);
    return sum / 20;
  };
  const double following = mean_time(60);
  EXPECT_LT(following, 280) << "the way is 315 m on average";
  EXPECT_GT(mean_time(0), 1.25 * following);
}

TEST_F(Wayfinding, VisitorsMakeForHighGroundThatTheyCanSee) {
  write_grid(5, 70);
  write_row("heights.asc", -600, 600, {0, 20, 40});
  const std::string visitors = walkers("visitors", box(-3, -3, 73, 283), 20, "kind = 'visitor'");
  const double by_sight = folder.start(town("elevation = 'heights.asc'\n[[exit]]\nabove = 19\n" + visitors))
                              .run()
                              .p80.value_or(900);
  const double by_chance =
      folder.start(town("[[exit]]\narea = '" + box(270, -9, 290, 290) + "'\n" + visitors))
          .run()
          .p80.value_or(900);
  EXPECT_LT(by_sight, 260);
  EXPECT_LT(by_sight, by_chance);
}

TEST_F(Wayfinding, OfficialsShortenTheEvacuation) {
  write_grid(4, 60);
  const std::string all = box(-3, -3, 183, 183);
  for (const std::string waiting : {"delay = 700", "arrival = 700"}) {
    const std::string text = town(exit_at("corner", 0, 0) + walkers("residents", all, 60, waiting) +
                                  walkers("officials", all, 4, "kind = 'official'\npatrol = 400"));
    const Summary with = folder.start(text).run();
    EXPECT_LT(with.p80.value_or(1e9), 700) << waiting;
    EXPECT_EQ(with.evacuated, 64);
    EXPECT_GT(folder.start(text, {"population.officials.count=0"}).run().p50.value_or(0), 700);
  }
}

TEST_F(Wayfinding, AnOfficialReportsABlockageAndShowsAVisitorTheWay) {
  write_streets({"LINESTRING (0 0, 50 0, 300 0)", "LINESTRING (50 0, 50 60, 300 60, 300 0)"});
  const std::string text =
      town(exit_at("east", 300, 0) + walkers("late", box(90, -1, 91, 1), 1, "delay = 500") +
           walkers("official", box(170, -1, 171, 1), 1, "kind = 'official'\npatrol = 300") +
           "[[debris]]\narea = '" + box(200, -9, 205, 9) + "'");
  for (const std::string kind : {"resident", "visitor"}) {
    Simulation simulation = folder.start(text, {"population.late.kind=" + kind});
    EXPECT_FALSE(passes(track_of(simulation, 0), {125, 0})) << kind;
    EXPECT_LT(simulation.results()[0].exit_time.value_or(1e9), 500) << kind;
  }
}

}  // namespace
}  // namespace throng::test
