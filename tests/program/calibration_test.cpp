// throng calibrate.
#include "support/program.hpp"

namespace throng::test {
namespace {

class Calibrate : public Program {
 protected:
  /// Writes synthetic observations from a run with a speed of 1.1, a time gap of 1.2 and a delay of 26. No
  /// trial uses its seed.
  void write_observations() {
    folder.write("file.toml",
                 scenario("MULTIPOLYGON (((0 0, 40 0, 40 0.45, 0 0.45, 0 0)), ((0 2, 40 2, 40 3, 0 3, 0 2)))",
                          "LINESTRING (40 0, 40 3)",
                          "name = 'queue'\ncount = 30\nspeed = 1.1\narea = '" + box(24, 0, 39, 0.45) +
                              "'\n[[population]]\nname = 'late'\npositions = 'POINT (1 2.5)'\n"
                              "[[measure]]\nname = 'end'\nline = 'LINESTRING (39.5 0, 39.5 "
                              "0.45)'\n[[measure]]\nname = 'lane'\narea = '" +
                              box(10, 2, 30, 3) + "'"));
    ASSERT_EQ(throng("run file.toml -o seen --seed 99 --set population.late.speed=1.1 --set "
                     "model.time_gap=1.2 --set population.late.delay=26 "
                     "--set output.trajectories=txt --set output.every=0.1"),
              0)
        << folder.read("err");
    folder.write("fit.toml", fmt::format(R"(scenario = "file.toml"
seeds = 2
parameter = [{{ key = "population.late.speed", min = 0.6, max = 2.2, start = 1.9 }},
             {{ key = "model.time_gap", min = 0.4, max = 2, start = 0.6 }},
             {{ key = "population.late.delay", min = 15, max = 60, start = 50 }}]
observation = [{{ kind = "trajectories", at = "end", file = "seen/trajectories.txt" }},
               {{ kind = "trajectories", at = "lane", file = "seen/trajectories.txt" }},
               {{ at = "p100", value = {} }}])",
                                         summary("seen").at("evacuation_s").at("p100").get<double>()));
  }
};

class Recovers : public Calibrate, public testing::WithParamInterface<std::string> {};
INSTANTIATE_TEST_SUITE_P(, Recovers,
                         testing::Values("search=local", "search=annealing --set norm=l1",
                                         "search=nlopt --set algorithm=LN_BOBYQA"));

TEST_P(Recovers, ThreeKnownParameters) {
  write_observations();
  ASSERT_EQ(throng("calibrate fit.toml -o fit --set trials=160 --set neighbors=2 --set " + GetParam()), 0)
      << folder.read("err");
  const nlohmann::json best = summary("fit").at("best").at("parameters");
  EXPECT_NEAR(best.at("population.late.speed"), 1.1, 0.11);
  EXPECT_NEAR(best.at("model.time_gap"), 1.2, 0.12);
  EXPECT_NEAR(best.at("population.late.delay"), 26, 2.6);
  EXPECT_EQ(folder.table("fit/trials.csv").size(), 161);
  EXPECT_TRUE(contains(folder.read("fit/scenario.toml"),
                       fmt::format("time_gap = {}\n", best.at("model.time_gap").get<double>())));
}

using CalibrateOnRanks = WithRankCount<Calibrate>;
INSTANTIATE_TEST_SUITE_P(, CalibrateOnRanks, testing::Values(1, 3), testing::PrintToStringParamName());

TEST_P(CalibrateOnRanks, GivesTheSameFilesAfterAKill) {
  write_observations();
  for (const std::string search : {"annealing", "nlopt"}) {
    const std::string calibrate =
        "calibrate fit.toml --force --set trials=30 --set fronts=2 --set norm=max --set algorithm=GN_CRS2_LM "
        "--set search=" +
        search;
    ASSERT_EQ(throng(calibrate + " -o one"), 0) << folder.read("err");
    ASSERT_EQ(
        signal_when("[ \"$(wc -c <cut/checkpoint)\" -gt 1500 ]", "KILL", calibrate + " -o cut --threads 1"),
        137);
    // A calibration reports no rank count, but processes that ran apart would fail on the lock of the folder.
    ASSERT_EQ(throng("resume cut", ranks()), 0) << folder.read("err");
    expect_same_files("one", "cut");
  }
}

TEST_F(Calibrate, ImprovesAPoorStartOnTheMeasuredCorridor) {
  ASSERT_EQ(throng("example fit-orca"), 0);
  folder.write("poor.toml", R"(seeds = 1
trials = 14
search = "nlopt"
parameter = [{ key = "model.time_gap", min = 0.3, max = 2.5, start = 2.2 }]
[[observation]]
scenario = "corridor.toml"
set = ["time.limit=15"]
each = ["population.count=240", "population.count=450"]
kind = "speed-density"
at = "middle"
from = 5
file = "corridor.csv")");
  ASSERT_EQ(throng("calibrate poor.toml -o fit"), 0) << folder.read("err");
  EXPECT_GT(summary("fit").at("start_error"), 0.4);
  EXPECT_LT(summary("fit").at("best").at("error").get<double>(), 0.12);
}

TEST_F(Calibrate, OptimisesAPlan) {
  folder.write(
      "plan.toml",
      scenario(box(0, 0, 30, 6),
               "LINESTRING (0 0, 0 6)'\nname = 'near'\ncloses = 1\n[[exit]]\narea = 'LINESTRING (30 0, 30 6)",
               "count = 5\nspeed = 1\narea = '" + box(5, 0, 6, 6) + "'"));
  folder.write("best.toml", R"(scenario = "plan.toml"
trials = 30
parameter = [{ key = "exit.near.closes", min = 0, max = 12, start = 1, integer = true }]
observation = [{ at = "exits.near", goal = "maximize" }])");
  ASSERT_EQ(throng("calibrate best.toml -o best"), 0) << folder.read("err");
  EXPECT_EQ(summary("best").at("best").at("error"), -5);
  EXPECT_GE(summary("best").at("best").at("parameters").at("exit.near.closes"), 6);
  folder.write("best.toml",
               "scenario = 'plan.toml'\nparameter = [{ key = 'seed', min = 0, max = 9 "
               "}]\n[[observation]]\nat = 'p59'\nvalue = 1");
  EXPECT_EQ(throng("calibrate best.toml -o other --set parameter.integer=true"), 2);
  EXPECT_TRUE(contains(folder.read("err"), "best.toml:3: there is no result 'p59'"));
}

}  // namespace
}  // namespace throng::test
