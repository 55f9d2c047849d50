// Replays on every back end, and throng calibrate on replays.
#include <map>
#include <numeric>

#include "support/program.hpp"
#include "support/tracks.hpp"

namespace throng::test {
namespace {

class Replays : public Program {
 protected:
  /// Plain ORCA is never refitted, and lets people in free lanes keep their speed.
  void SetUp() override {
    folder.write("tracks.txt", opposed_tracks());
    folder.write("lanes.toml",
                 replayed_corridor("speed = 1.2\n[model]\nrules = 'plain'\n"
                                   "[[measure]]\nname = 'line'\nline = 'LINESTRING (10 0, 10 4)'\n"
                                   "[[measure]]\nname = 'area'\narea = '" +
                                   box(9, 0, 11, 4) + "'"));
  }

  /// Writes fit.toml, which fits the free speed to a replay of lanes.toml.
  void write_fit(const std::string& observation = "", double start = 1.2) {
    folder.write(
        "fit.toml",
        fmt::format("scenario = 'lanes.toml'\nseeds = 1\ntrials = 1\nnorm = 'l1'\nsearch = 'cma-es'\n"
                    "parameter = [{{ key = 'population.speed', min = 0.6, max = 2, start = {} }}]\n"
                    "[[observation]]\nkind = 'replay'\n{}",
                    start, observation));
  }

  struct Fit {
    double observed, simulated, miss;
  };

  /// Runs the one trial of fit.toml, and returns the rows of fit.csv by name.
  std::map<std::string, Fit> first_trial() {
    EXPECT_EQ(throng("calibrate fit.toml -o fit --force"), 0) << folder.read("err");
    std::map<std::string, Fit> rows;
    for (const auto& row : folder.table("fit/fit.csv")) {
      if (row[0] == "0") rows[row[1]] = {std::stod(row[3]), std::stod(row[4]), std::stod(row[5])};
    }
    return rows;
  }
};

TEST_F(Replays, MeasureTheRealAndTheSimulatedCrowdAlike) {
  write_fit();
  const auto rows = first_trial();
  // Two people a second pass at 1.2 m/s, in a corridor 4 m wide.
  for (const auto& [name, exact] :
       {std::pair{"lanes flow", 2.0}, {"lanes density", 2 / 1.2 / 4}, {"lanes speed", 1.2}}) {
    EXPECT_NEAR(rows.at(name).observed / exact, 1, 0.03) << name;
    EXPECT_NEAR(rows.at(name).simulated / exact, 1, 0.06) << name;
  }
  EXPECT_EQ(rows.at("lanes left behind").miss, 0);
}

TEST_F(Replays, AnAreaMayReachBeyondTheWalls) {
  write_fit(fmt::format("set = ['measure.area.area={}']", box(9, -4, 11, 8)));
  const Fit density = first_trial().at("lanes density");
  EXPECT_NEAR(density.observed / (2 / 1.2 / 4), 1, 0.03);
  EXPECT_NEAR(density.simulated / (2 / 1.2 / 4), 1, 0.06);
}

TEST_F(Replays, ALineOnAnExitCountsThoseWhoLeaveByIt) {
  for (const char* line : {"20 0, 20 4", "20 4, 20 0"}) {
    write_fit(
        fmt::format("set = ['measure.line.line=LINESTRING ({})']\nflow = {{ value = 1 }}\ndensity = {{ "
                    "weight = 0 }}\nspeed = {{ weight = 0 }}",
                    line));
    EXPECT_NEAR(first_trial().at("lanes flow").simulated, 1, 0.05) << line;
  }
}

TEST_F(Replays, GivenValuesBandsAndWeightsMakeTheError) {
  write_fit("flow = { value = 4, weight = 3 }\ndensity = { min = 0.1, max = 1 }\nspeed = { weight = 0 }");
  const auto rows = first_trial();
  EXPECT_NEAR(rows.at("lanes flow").miss, -0.5, 0.02);
  EXPECT_EQ(rows.at("lanes density").miss, 0);
  EXPECT_FALSE(rows.contains("lanes speed"));
  EXPECT_NEAR(summary("fit").at("start_error"), -0.75 * rows.at("lanes flow").miss, 1e-5);
}

/// If the run did not stop at the lock, the exit would open and everyone would leave.
TEST_F(Replays, ALockedRunStopsEarlyAndCostsItsPenalty) {
  const std::string shut =
      "set = ['exit.east.opens=200', 'exit.west.opens=200']\npenalty = 0.5\n"
      "flow = { weight = 0 }\ndensity = { weight = 0 }\nspeed = { weight = 0 }\n";
  write_fit(shut);
  EXPECT_EQ(first_trial().at("lanes left behind").simulated, 1);
  EXPECT_EQ(summary("fit").at("start_error"), 0.5 * (1 + 1));
  write_fit(shut + "lock_time = 250");
  EXPECT_EQ(first_trial().at("lanes left behind").simulated, 0);
}

TEST_F(Replays, ALongWalkAndALongDelayAreNoLock) {
  write_fit("set = ['population.delay=15']\nlock_time = 5", 0.6);
  EXPECT_EQ(first_trial().at("lanes left behind").simulated, 0);
}

TEST_F(Replays, ACalibrationNamesWhatItCannotUse) {
  for (const auto& [observation, cause] :
       {std::pair{"line = 'area'", "no measurement line 'area'"},
        {"value = 2", "a replay takes"},
        {"flow = { value = 2, min = 1 }", "a 'value' and a band"},
        {"flow = { min = 2, max = 1 }", "'max' is 1"},
        {"framerate = 10", "describe a 'file'"},
        {"set = ['measure.line.line=LINESTRING (1 0, 1 4)']", "the tracks have no flow"}}) {
    write_fit(observation);
    EXPECT_EQ(throng("calibrate fit.toml -o fit"), 2) << observation;
    EXPECT_TRUE(contains(folder.read("err"), cause));
  }
  folder.write("tracks.txt", opposed_tracks() + straight_track(99, 120, 5, 9, -1));
  write_fit();
  EXPECT_NEAR(first_trial().at("lanes left behind").simulated, 1.0 / 41, 1e-6);
  EXPECT_TRUE(contains(folder.read("err"), "start off the walkable area"));
}

using ReplaysOnRanks = WithRankCount<Replays>;
INSTANTIATE_TEST_SUITE_P(, ReplaysOnRanks, testing::Values(1, 3), testing::PrintToStringParamName());

TEST_P(ReplaysOnRanks, GiveOneHashOnEveryBackEndAndAfterARestart) {
  ASSERT_EQ(throng("run lanes.toml -o one --threads 1"), 0) << folder.read("err");
  {
    Simulation cut(Scenario::load(folder / "lanes.toml"), {"cpu", "", 1, folder / "cut", true});
    while (cut.step()) {
      if (cut.time() > 7.5) cut.request_checkpoint(true);
    }
  }
  resume_on(ranks(), "cut");
  expect_same_files("one", "cut");
  ASSERT_EQ(throng("run lanes.toml -o emulated --backend emulated", ranks()), 0) << folder.read("err");
  EXPECT_EQ(summary("emulated").at("state_hash"), summary("one").at("state_hash"));
}

TEST_P(ReplaysOnRanks, CmaEsRecoversTheFreeSpeedAndResumesToTheSameFiles) {
  write_fit("", 1.8);
  const std::string calibrate = "calibrate fit.toml --set trials=65 --set generation=6";
  ASSERT_EQ(throng(calibrate + " -o one"), 0) << folder.read("err");
  EXPECT_NEAR(summary("one").at("best").at("parameters").at("population.speed"), 1.2, 0.06);
  // The start, ten generations, and their mean.
  EXPECT_EQ(summary("one").at("best").at("trial"), 61);
  EXPECT_EQ(folder.table("one/generations.csv").back().back(), folder.table("one/trials.csv").back()[1]);
  ASSERT_EQ(
      signal_when("[ \"$(wc -c <cut/checkpoint)\" -gt 2500 ]", "KILL", calibrate + " -o cut --threads 1"),
      137);
  ASSERT_EQ(throng("resume cut", ranks()), 0) << folder.read("err");
  expect_same_files("one", "cut");
}

TEST_F(Replays, TheCalibrationFileOfTheFirstReleaseKeepsItsMeaning) {
  std::filesystem::copy(THRONG_SCENARIOS "/validation", folder / "old");
  std::filesystem::copy(THRONG_STORED "/calibration-1/fit-orca.toml", folder / "old/first.toml");
  ASSERT_EQ(throng("calibrate old/first.toml -o fit --set trials=1 --set seeds=1"), 0) << folder.read("err");
  std::vector<double> squares;
  for (const auto& row : folder.table("fit/fit.csv")) {
    if (row[0] == "0") squares.push_back(std::pow(std::stod(row.back()), 2));
  }
  ASSERT_EQ(squares.size(), 10);
  // Its error was a root mean square. That release counted each residual once.
  EXPECT_NEAR(summary("fit").at("start_error").get<double>() /
                  std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0) / 10),
              1, 1e-4);
}

TEST_F(Replays, TheBundledOnesMeasureTheRealCrowdsAsTabulated) {
  if (std::getenv("THRONG_DATA") == nullptr) GTEST_SKIP() << "THRONG_DATA is not set";
  // An analysis of the same files by another program gave these flows, densities and speeds.
  const std::map<std::string, std::array<double, 3>> tabulated = {
      {"eo-240-060-240", {1.36, 0.44, 1.35}}, {"eo-240-100-240", {2.19, 0.84, 1.13}},
      {"eo-240-150-240", {2.93, 1.38, 0.88}}, {"eo-240-240-240", {3.44, 2.03, 0.71}},
      {"ko-240-050-240", {2.28, 0.41, 1.23}}, {"uo-240-240-130", {2.72, 2.47, 0.49}},
      {"uo-240-240-240", {3.85, 1.82, 0.91}}, {"bot-360-090-090", {3.92, 0.93, 1.21}},
      {"bo-360-120-120", {4.66, 1.49, 0.87}}, {"bot-360-160-160", {4.51, 2.09, 0.63}},
      {"gate-050", {1.16, 7.4, 0.12}}};
  std::string observations;
  for (const auto& [name, values] : tabulated)
    observations += fmt::format(
        "[[observation]]\nkind = 'replay'\nscenario = '{}/validation/replays/{}.toml'\nset = "
        "['time.limit=1']\n",
        THRONG_SCENARIOS, name);
  write_fit("\n" + observations);
  const auto rows = first_trial();
  for (const auto& [name, values] : tabulated) {
    std::size_t k = 0;
    for (const char* quantity : {" flow", " density", " speed"}) {
      EXPECT_NEAR(rows.at(name + quantity).observed, values.at(k), 0.005 + 0.01 * values.at(k))
          << name << quantity;
      ++k;
    }
  }
}

}  // namespace
}  // namespace throng::test
