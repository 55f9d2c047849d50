// throng ensemble and throng compare.
#include <thread>

#include "study/runner/job_runner.hpp"
#include "support/program.hpp"

namespace throng::test {
namespace {

class Ensembles : public Program {
 protected:
  void SetUp() override {
    folder.write("room.toml", scenario(box(0, 0, 8, 6), "LINESTRING (8 2, 8 4)",
                                       "count = 20\narrival = { uniform = [0, 2] }") +
                                  "[time]\nlimit = 60");
  }
};

TEST_F(Ensembles, EachRowHasTheHashOfItsOwnRunBatchedOrNot) {
  const std::string ensemble =
      "ensemble room.toml --runs 3 --seed 5 --vary population.count=10,25 --vary "
      "model.name=orca,social-force ";
  ASSERT_EQ(throng(ensemble + "-o cpu"), 0) << folder.read("err");
  ASSERT_EQ(throng(ensemble + "-o batched --backend emulated"), 0) << folder.read("err");
  expect_same_files("cpu", "batched");
  EXPECT_TRUE(folder.read("cpu/runs.csv")
                  .starts_with("population.count,model.name,seed,people,evacuated,remaining,trapped,"
                               "casualties,p50,p80,p95,p100,state_hash\n10,orca,5,10,"));
  const auto rows = folder.table("cpu/runs.csv");
  ASSERT_EQ(rows.size(), 13);
  for (std::size_t k = 1; k < rows.size(); ++k) {
    const Summary alone =
        folder
            .start(folder.read("room.toml"),
                   {"population.count=" + rows[k][0], "model.name=" + rows[k][1], "seed=" + rows[k][2]})
            .run();
    EXPECT_EQ(rows[k].back(), alone.state_hash);
    EXPECT_EQ(std::stod(rows[k][10]), alone.p95);
  }
}

TEST_F(Ensembles, SmallRunsShareTheirLaunches) {
  const ScenarioSpec spec = read_scenario(folder / "room.toml", {"time.limit=5"});
  const auto launches_of = [&](int runs) {
    JobRunner runner({"emulated", "", 1, {}, false}, Communicator::self());
    const std::atomic<bool> cancelled = false;
    runner.run({0, spec.source, 0, false}, cancelled);
    const std::int64_t before = runner.device().backend().stats.launches;
    std::vector<std::jthread> threads(runs);
    for (int seed = 0; seed < runs; ++seed)
      threads[seed] = std::jthread([&, seed] {
        EXPECT_EQ(runner.run({0, spec.source, seed, false}, cancelled).error, "");
      });
    threads.clear();
    return runner.device().backend().stats.launches - before;
  };
  EXPECT_LT(launches_of(16), 8 * launches_of(1));
}

using EnsembleOnRanks = WithRankCount<Ensembles>;
INSTANTIATE_TEST_SUITE_P(, EnsembleOnRanks, testing::Range(1, 4), testing::PrintToStringParamName());

TEST_P(EnsembleOnRanks, GivesTheSameFilesAlsoAfterAKill) {
  const std::string ensemble = "ensemble room.toml --runs 150 --vary exit.flow_limit=1,2 ";
  ASSERT_EQ(throng(ensemble + "-o one"), 0);
  ASSERT_EQ(throng(ensemble + "-o spread --threads 1", ranks()), 0) << folder.read("err");
  EXPECT_EQ(summary("spread").at("run").at("ranks"), ranks());
  expect_same_files("one", "spread");
  ASSERT_EQ(signal_when("[ \"$(wc -c <cut/checkpoint)\" -gt 9000 ]", "KILL", ensemble + "-o cut --threads 1"),
            137);
  std::filesystem::resize_file(folder / "cut/checkpoint", 8990);  // This cuts the last record short.
  resume_on(ranks(), "cut");
  expect_same_files("one", "cut");
  EXPECT_LT(summary("cut").at("run").at("agent_steps"), summary("one").at("run").at("agent_steps"));
}

TEST_F(Ensembles, UntilStopsAtTheFirstPreciseCountOnAnyThreads) {
  ASSERT_EQ(throng("ensemble room.toml --until 0.025 -o one --threads 1"), 0);
  ASSERT_EQ(throng("ensemble room.toml --until 0.025 -o five --threads 5"), 0);
  expect_same_files("one", "five");
  const auto precision = [&](const std::string& results) {
    const nlohmann::json mean = summary(results).at("variants").at(0).at("results").at("p95").at("mean");
    return mean.at("high").get<double>() / mean.at("value").get<double>() - 1;
  };
  EXPECT_LE(precision("one"), 0.025);
  const int runs = summary("one").at("runs");
  ASSERT_GT(runs, 30);
  ASSERT_EQ(throng(fmt::format("ensemble room.toml --until 0.025 --runs {} -o fewer", runs - 1)), 0);
  EXPECT_GT(precision("fewer"), 0.025);
  EXPECT_TRUE(contains(folder.read("err"), "Raise --runs"));
}

TEST_F(Ensembles, FailuresAndTimeLimitsAreShownAndLoseNothing) {
  EXPECT_EQ(throng("ensemble room.toml --runs 4 --set population.arrival=0 --set time.limit=12 --vary "
                   "population.count=1,200,400 -o mixed"),
            1);
  EXPECT_TRUE(contains(folder.read("err"), "4 run(s) of population.count=400 failed"));
  EXPECT_TRUE(contains(folder.read("out"), "4 runs, 4 of which hit the time limit"));
  const nlohmann::json variants = summary("mixed").at("variants");
  EXPECT_TRUE(variants.at(0).at("results").at("p100").at("mean").at("value").is_number());
  EXPECT_TRUE(variants.at(1).at("results").at("p100").at("mean").at("value").is_null());
  EXPECT_EQ(variants.at(1).at("results").at("p100").at("mean_at_least"), 12);
  EXPECT_EQ(variants.at(2).at("failed").size(), 4);
  EXPECT_EQ(throng("ensemble room.toml --runs 4 --vary population.speed=1,-1 -o bad"), 2);
  EXPECT_FALSE(std::filesystem::exists(folder / "bad"));
}

TEST_F(Ensembles, TheBandHoldsTheMeanOfTheSingleCurves) {
  ASSERT_EQ(throng("ensemble room.toml --runs 3 -o band"), 0);
  double mean = 0;
  for (const int seed : {1, 2, 3}) {
    ASSERT_EQ(throng(fmt::format("run room.toml --seed {} -o one --force", seed)), 0);
    mean += std::stod(folder.table("one/curve.csv")[5][1]) / 3;
  }
  EXPECT_NEAR(std::stod(folder.table("band/curve.csv")[5][1]), mean, 1e-6);
}

TEST_F(Ensembles, ComparePairsSeedsAndSaysWhetherTheyDiffer) {
  const std::string ensemble = "ensemble room.toml --runs 12 --set population.arrival=0 ";
  ASSERT_EQ(throng(ensemble + "-o base --set population.delay=1"), 0);
  ASSERT_EQ(throng(ensemble + "-o late --set population.delay=4"), 0);
  ASSERT_EQ(throng(ensemble + "-o again --set population.delay=1 --seed 100"), 0);
  ASSERT_EQ(throng("compare base late again"), 0);
  const std::string text = folder.read("out");
  EXPECT_TRUE(contains(text, "late against base, paired by 12 seeds"));
  const std::string verdict = "They differ: p95 is ";
  ASSERT_TRUE(contains(text, verdict));
  EXPECT_NEAR(std::stod(text.substr(text.find(verdict) + verdict.size())), 3, 0.25);
  EXPECT_TRUE(contains(text, "again against base, unpaired"));
  EXPECT_TRUE(contains(text, "No difference in p95 is shown"));
  EXPECT_EQ(throng("compare base"), 2);
}

TEST_F(Ensembles, MoreExitsRankBetter) {
  ASSERT_EQ(throng("example random-room"), 0);
  ASSERT_EQ(throng("ensemble random-room.toml --runs 30 --vary map.random.exits=1,4,2 -o many"), 0)
      << folder.read("err");
  ASSERT_EQ(throng("compare many"), 0);
  const std::string ranking = folder.read("out").substr(folder.read("out").find("Bayesian"));
  ASSERT_TRUE(contains(ranking, "exits=1"));
  EXPECT_LT(ranking.find("exits=4"), ranking.find("exits=2"));
  EXPECT_LT(ranking.find("exits=2"), ranking.find("exits=1"));
}

}  // namespace
}  // namespace throng::test
