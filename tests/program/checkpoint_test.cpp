// Runs that are stopped, killed or damaged, and resumed.
#include <random>

#include "support/program.hpp"

namespace throng::test {
namespace {

class Checkpoint : public Program {
 protected:
  /// Leaves a checkpoint at `second` in the folder "cut".
  void stop_at(const std::string& file, double second) {
    Simulation simulation(Scenario::load(folder / file), {"cpu", "", 1, folder / "cut", true});
    while (simulation.step()) {
      if (simulation.time() > second - 0.5) simulation.request_checkpoint(true);
    }
    ASSERT_TRUE(simulation.stopped());
    EXPECT_EQ(simulation.time(), second);
  }

  void write_small_scenario() {
    folder.write("hall.wkt", box(0, 0, 30, 6));
    folder.write("small.toml", scenario("hall.wkt", "LINESTRING (30 0, 30 6)",
                                        "count = 50\n[output]\ntrajectories = 'txt'"));
  }
};

TEST_F(Checkpoint, ARestartChangesNothingWhileDeparturesArePending) {
  write_busy_scenario();
  ASSERT_EQ(throng("run busy.toml -o whole"), 0);
  for (const auto& [second, options] :
       {std::pair{1, "--isa baseline"}, {16, "--threads 2"}, {25, "--backend emulated"}}) {
    stop_at("busy.toml", second);
    ASSERT_EQ(throng(std::string("resume cut ") + options), 0) << folder.read("err");
    expect_same_files("whole", "cut");
  }
}

/// With a checkpoint each second, writing them takes much of the time, so some kills fall into one.
TEST_F(Checkpoint, KilledAtRandomMomentsAndResumedOnOtherRanks) {
  write_busy_scenario();
  const std::string run = "run busy.toml --set time.limit=60 --threads 1 ";
  ASSERT_EQ(throng(run + "-o whole"), 0);
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
  for (const int ranks : {1, 2, 3, 4}) {
    const std::string name = "cut" + std::to_string(ranks);
    const std::string ready = fmt::format("[ -e {0}/checkpoint ] && [ -e {0}/checkpoint{1} ]", name,
                                          ranks % 2 == 0 ? ".partial" : "");
    signal_when(ready, "KILL", run + "--checkpoint-every 1 -o " + name,
                ranks % 2 * 0.001 * static_cast<double>(random() % 300));
    signal_when("true", "KILL", "resume " + name, 0.1 + 0.001 * static_cast<double>(random() % 200));
    ASSERT_EQ(throng("resume " + name, ranks), 0) << folder.read("err");
    expect_same_files("whole", name);
  }
}

TEST_F(Checkpoint, RanksWriteOneThatASingleProcessResumes) {
  write_busy_scenario();
  const std::string run = "run busy.toml --set time.limit=90 ";
  ASSERT_EQ(throng(run + "-o whole"), 0);
  shell(command(run + "-o cut --checkpoint-every 2", 3) +
        " & while kill -0 $! && ! [ \"$(wc -c <cut/checkpoint)\" -gt 9000 ]; do sleep 0.01; done; "
        "for rank in $(cat /proc/$!/task/*/children) $!; do kill -KILL $rank; done; wait $!; sleep 0.2");
  ASSERT_FALSE(std::filesystem::exists(folder / "cut/summary.json"));
  ASSERT_EQ(throng("resume cut"), 0) << folder.read("err");
  expect_same_files("whole", "cut");
}

TEST_F(Checkpoint, SignalsWriteOne) {
  ASSERT_EQ(throng("example room"), 0);
  const std::string endless = "run room.toml -o cut --force --set time.limit=1e7 --set population.delay=1e7";
  for (const std::string signal : {"INT", "TERM"}) {
    EXPECT_EQ(signal_when("grep -q set-up err", signal, endless), 130);
    EXPECT_TRUE(contains(folder.read("err"), "throng resume cut"));
    EXPECT_TRUE(std::filesystem::remove(folder / "cut/checkpoint"));
    EXPECT_TRUE(std::filesystem::is_empty(folder / "cut"));
  }
  EXPECT_EQ(signal_when("[ -e cut/checkpoint ] || { grep -q set-up err && kill -USR1 $! && false; }", "KILL",
                        endless, 0.1),
            137)
      << "it went on";
}

TEST_F(Checkpoint, AnyDamageIsRefusedByName) {
  write_small_scenario();
  stop_at("small.toml", 3);
  const std::string good = folder.read("cut/checkpoint");
  const auto is_refused = [&](const std::string& bytes) {
    folder.write("cut/checkpoint", bytes);
    return contains(refusal([&] {
                      Simulation::resume({"cpu", "", 1, folder / "cut", false});
                    }),
                    "cut/checkpoint");
  };
  for (std::size_t at = 0; at < good.size(); at += good.size() / 23) {
    std::string flipped = good;
    flipped[at] ^= 4;
    EXPECT_TRUE(is_refused(flipped)) << at;
    EXPECT_TRUE(is_refused(good.substr(0, at))) << at;
  }
  EXPECT_TRUE(is_refused("Throng checkpoint 2\n" + good.substr(20)));
  folder.write("cut/checkpoint", good);
  EXPECT_EQ(throng("resume cut"), 0);
}

TEST_F(Checkpoint, AChangedInputOrLostTrajectoriesAreRefusedByName) {
  write_small_scenario();
  stop_at("small.toml", 3);
  EXPECT_EQ(throng("run small.toml -o cut"), 2);
  EXPECT_TRUE(contains(folder.read("err"), "throng resume cut"));
  folder.write("hall.wkt", box(0, 0, 30, 7));
  EXPECT_EQ(throng("resume cut"), 2);
  EXPECT_TRUE(contains(folder.read("err"), "hall.wkt' has changed"));
  write_small_scenario();
  std::filesystem::resize_file(folder / "cut/trajectories.txt.partial", 100);
  EXPECT_EQ(throng("resume cut"), 2);
  EXPECT_TRUE(contains(folder.read("err"), "trajectories.txt.partial"));
}

/// A limit on the size of files fails a write just as a full disk does.
TEST_F(Checkpoint, AFailedWriteKeepsTheLastGoodOne) {
  ASSERT_EQ(throng("example room"), 0);
  ASSERT_EQ(throng("run room.toml -o whole"), 0);
  stop_at("room.toml", 3);
  const std::string good = folder.read("cut/checkpoint");
  EXPECT_EQ(shell("ulimit -f 4; " + command("resume cut --checkpoint-every 1")), 1);
  EXPECT_TRUE(contains(folder.read("err"), "cannot write 'cut/checkpoint'"));
  EXPECT_TRUE(folder.read("cut/checkpoint") == good);
  ASSERT_EQ(throng("resume cut"), 0);
  expect_same_files("whole", "cut");
}

TEST_F(Checkpoint, KeepsRoutesMemoriesFloorsAndBoards) {
  const std::tuple<std::string, double, Overrides> cases[] = {
      {"quake", 150, {"flood.time_offset=-600"}},
      {"tower", 24, {"floor.copies=2", "population.count=200", "population.delay=0"}},
      {"sectors", 60, {"model.spread=20", "population.count=3000"}},
      {"random-room", 9, {"population.adults.count=100"}}};
  for (auto [name, limit, changes] : cases) {
    changes.insert(changes.end(),
                   {fmt::format("time.limit={}", limit), "output.trajectories=txt", "output.every=3"});
    Options options = one_thread();
    options.output = folder / (name + "-whole");
    Simulation(bundled(name, changes), options).run();
    options.output = folder / name;
    for (const int third : {1, 2}) {
      Simulation simulation =
          third == 1 ? Simulation(bundled(name, changes), options) : Simulation::resume(options);
      while (simulation.step()) {
        if (simulation.time() > third * limit / 3) simulation.request_checkpoint(true);
      }
    }
    ASSERT_EQ(throng("resume " + name, 3), 0) << folder.read("err");
    expect_same_files(name + "-whole", name);
  }
}

/// Written by the first release. They are never to be written again.
TEST_F(Checkpoint, StoredOnesStillOpen) {
  std::filesystem::copy(THRONG_STORED, folder / "", std::filesystem::copy_options::recursive);
  ASSERT_EQ(throng("resume run-1"), 0) << folder.read("err");
  EXPECT_EQ(summary("run-1")["evacuated"], 40);
  ASSERT_EQ(throng("resume ensemble-1"), 0) << folder.read("err");
  EXPECT_EQ(folder.table("ensemble-1/runs.csv").size(), 1 + 2 * 20);
}

}  // namespace
}  // namespace throng::test
