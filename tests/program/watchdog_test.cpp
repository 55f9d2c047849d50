// The watchdog names those who make no way, and nobody who only waits their turn.
#include "support/program.hpp"

namespace throng::test {
namespace {

/// Under plain ORCA, two who meet in a passage for one never get past each other.
std::string head_on(const std::string& more = "") {
  return scenario(box(0, 0, 60, 0.45), "LINESTRING (60 0, 60 0.45)",
                  "positions = 'POINT (5 0.225)'\nspeed = 1\nexit = 'exit-1'\n[[population]]\npositions = "
                  "'POINT (55 0.225)'\n"
                  "speed = 1\nexit = 'exit-2'\n[[exit]]\narea = 'LINESTRING (0 0, 0 0.45)'\n" +
                      more + "\n[model]\nrules = 'plain'");
}

TEST(Watchdog, NamesALockAndEndsTheRun) {
  Simulation simulation = start(head_on());
  std::vector<std::pair<double, double>> track;
  const Summary summary = observe_run(simulation, [&](const std::vector<Agent>& agents) {
    track.emplace_back(simulation.time(), agents.at(0).x);
  });
  const double last_x = track.back().second;
  const auto last_time_beyond = [&](double metres) {
    double last = 0;
    for (const auto& [time, x] : track) last = std::abs(x - last_x) > metres ? time : last;
    return last;
  };
  ASSERT_EQ(summary.stuck.size(), 1);
  const Summary::Stuck& stuck = summary.stuck[0];
  EXPECT_EQ(stuck.people, 2);
  EXPECT_NEAR(stuck.x, last_x, 1);
  EXPECT_GT(stuck.since_s, last_time_beyond(9));
  EXPECT_LT(stuck.since_s, last_time_beyond(0.5) + 10);
  EXPECT_FALSE(stuck.until_s);
  EXPECT_TRUE(warns(summary, "2 people were stuck"));
  EXPECT_EQ(summary.remaining, 2);
  EXPECT_NEAR(summary.simulated_s, stuck.since_s + 600, 20);
}

TEST(Watchdog, WaitsForWhatIsYetToHappenAndReportsALockThatEnded) {
  const Summary summary = start(head_on("closes = 1500")).run();
  EXPECT_EQ(summary.evacuated, 2);
  ASSERT_EQ(summary.stuck.size(), 1);
  EXPECT_NEAR(summary.stuck[0].until_s.value(), 1500, 20);
}

TEST(Watchdog, NamesPeopleWhoKeepMovingOnTheSpot) {
  const Summary summary =
      Simulation(Scenario::load(THRONG_STORED "/../files/silent/fine-grid-lock/scenario.toml"), one_thread())
          .run();
  std::int64_t named = 0;
  for (const Summary::Stuck& stuck : summary.stuck) named += stuck.until_s ? 0 : stuck.people;
  EXPECT_EQ(named, summary.remaining);
}

TEST(Watchdog, NamesThoseWhoAreBlockedBySomeoneWhoHasNotSetOut) {
  const Summary summary =
      start(scenario(box(0, 0, 30, 0.45), "LINESTRING (30 0, 30 0.45)",
                     "positions = 'MULTIPOINT (2 0.225, 4 0.225)'\n[[population]]\npositions = 'POINT (20 "
                     "0.225)'\ndelay = 1500"))
          .run();
  EXPECT_EQ(summary.evacuated, 3);
  ASSERT_EQ(summary.stuck.size(), 1);
  EXPECT_EQ(summary.stuck[0].people, 2);
}

/// People edge past each other only now and then here, and a signal lengthens the time before a report.
TEST(Watchdog, EndsARunOnlyLongAfterTheLastHasLeftAndSaysSo) {
  for (const char* seed : {"seed=1", "seed=3"}) {
    Simulation simulation = start(
        scenario(
            "POLYGON ((0 -5, -12 -5, -12 5, 0 5, 0 0.275, 6 0.275, 6 5, 18 5, 18 -5, 6 -5, 6 -0.275, 0 "
            "-0.275, 0 -5))",
            "LINESTRING (18 -5, 18 5)",
            fmt::format("count = 20\nexit = 'exit-1'\narea = '{}'\n[[population]]\ncount = 20\nexit = "
                        "'exit-2'\narea = '{}'\n"
                        "[[exit]]\narea = 'LINESTRING (-12 -5, -12 5)'\n[[crossing]]\nred = 120\narea = '{}'",
                        box(-8, -4, 0, 4), box(6, -4, 14, 4), box(-11, 4, -10, 5))),
        {seed, "time.limit=2000"});
    const Summary summary = simulation.run();
    double last_exit = 0;
    for (const PersonResult& person : simulation.results())
      last_exit = std::max(last_exit, person.exit_time.value_or(0));
    const bool was_cut_short = summary.remaining > 0 && summary.simulated_s < 2000;
    EXPECT_GT(summary.simulated_s, 600) << seed;
    EXPECT_TRUE(!was_cut_short || (summary.simulated_s > last_exit + 500 && !summary.stuck.empty())) << seed;
  }
}

TEST(Watchdog, IsSilentOnThoseWhoWaitByDesign) {
  const std::string room = scenario(box(0, 0, 12, 8), "LINESTRING (12 3.7, 12 4.3)", "count = 40");
  const std::string crossing =
      fmt::format("\n[[crossing]]\narea = '{}'\nred = 400\ngreen = 5\noffset = 400", box(10, 0, 12, 8));
  const std::pair<std::string, Overrides> cases[] = {
      {room, {"exit.flow_limit=0.03"}},
      {room, {"exit.opens=900"}},
      {room, {"exit.opens=900", "model.name=cellular"}},
      {room, {"population.delay=900"}},
      {room, {"population.speed=0.02"}},
      {room, {"earthquake.arrives=1", "earthquake.lasts=900"}},
      {room + crossing, {"time.limit=900"}},
      {scenario(box(0, 0, 16, 9), "LINESTRING (16 4, 16 4.55)", "count = 400"), {}},
  };
  for (const auto& [text, overrides] : cases) {
    const Summary summary = start(text, overrides).run();
    EXPECT_GT(summary.simulated_s, 250) << fmt::format("{}", fmt::join(overrides, " "));
    EXPECT_TRUE(summary.stuck.empty()) << summary.warnings.back();
  }
}

using WatchdogOnRanks = WithRankCount<Program>;
INSTANTIATE_TEST_SUITE_P(, WatchdogOnRanks, testing::Values(1, 3), testing::PrintToStringParamName());

TEST_P(WatchdogOnRanks, FindsTheSameAcrossARestart) {
  folder.write("lock.toml", head_on());
  ASSERT_EQ(throng("run lock.toml -o whole"), 0) << folder.read("err");
  EXPECT_EQ(summary("whole").at("stuck").at(0).at("people"), 2);
  {
    Simulation first(Scenario::load(folder / "lock.toml"), {"cpu", "", 1, folder / "parts"});
    while (first.time() < 95) first.step();
    first.request_checkpoint(true);
    first.run();
  }
  resume_on(ranks(), "parts");
  for (const char* key : {"stuck", "simulated_s", "state_hash", "warnings"})
    EXPECT_EQ(summary("parts").at(key), summary("whole").at(key)) << key;
}

TEST_F(Program, AnEnsembleCountsItsRunsWithStuckPeople) {
  folder.write("lock.toml", head_on());
  ASSERT_EQ(throng("ensemble lock.toml -o runs --runs 3 --vary model.rules=plain,pedestrian"), 0)
      << folder.read("err");
  EXPECT_EQ(summary("runs").at("variants").at(0).at("stuck"), 3);
  EXPECT_TRUE(contains(folder.read("err"), "people were stuck in 3 of 3 run(s)"));
}

}  // namespace
}  // namespace throng::test
