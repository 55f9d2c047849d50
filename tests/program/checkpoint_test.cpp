// Runs that are stopped, killed or damaged, and resumed.
#include <random>

#include "output/checkpoint/records.hpp"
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

using CheckpointOnRanks = WithRankCount<Checkpoint>;
INSTANTIATE_TEST_SUITE_P(, CheckpointOnRanks, testing::Values(1, 3), testing::PrintToStringParamName());
using KilledRun = WithRankCount<Checkpoint>;
INSTANTIATE_TEST_SUITE_P(, KilledRun, testing::Range(1, 5), testing::PrintToStringParamName());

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

/// The run is killed, resumed, killed again, and finished on the given ranks. With an even rank count, the
/// first kill waits until a checkpoint is half written.
TEST_P(KilledRun, ResumesToTheSameFiles) {
  write_busy_scenario();
  const std::string run = "run busy.toml --set time.limit=60 --threads 1 ";
  ASSERT_EQ(throng(run + "-o whole"), 0);
  std::mt19937 random(ranks());
  const auto up_to = [&](int milliseconds) { return 0.001 * static_cast<double>(random() % milliseconds); };
  const bool mid_write = ranks() % 2 == 0;
  const std::string ready =
      fmt::format("[ -e cut/checkpoint ] && [ -e cut/checkpoint{} ]", mid_write ? ".partial" : "");
  ASSERT_EQ(signal_when(ready, "KILL", run + "--checkpoint-every 1 -o cut", mid_write ? 0 : up_to(100)), 137);
  ASSERT_EQ(
      signal_when("grep -q set-up err", "KILL", "resume cut --threads 1 --checkpoint-every 1", up_to(50)),
      137);
  resume_on(ranks(), "cut");
  expect_same_files("whole", "cut");
}

TEST_F(Checkpoint, RanksWriteOneThatASingleProcessResumes) {
  if (!has_mpi()) GTEST_SKIP() << "built without MPI";
  write_busy_scenario();
  const std::string run = "run busy.toml --set time.limit=90 ";
  ASSERT_EQ(throng(run + "-o whole"), 0);
  shell(command(run + "-o cut --checkpoint-every 2", 3) +
        " & while kill -0 $! && ! [ \"$(wc -c <cut/checkpoint)\" -gt 9000 ]; do sleep 0.01; done; "
        "for rank in $(cat /proc/$!/task/*/children) $!; do kill -KILL $rank; done; wait $!; sleep 0.2");
  ASSERT_FALSE(std::filesystem::exists(folder / "cut/summary.json"));
  EXPECT_TRUE(contains(folder.read("err"), "3 rank(s)"));
  resume_on(1, "cut");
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
      << "the run continues after SIGUSR1";
}

TEST_F(Checkpoint, AnyDamageIsRefusedByName) {
  write_small_scenario();
  stop_at("small.toml", 3);
  const std::string good = folder.read("cut/checkpoint");
  const auto is_refused = [&](const std::string& bytes) {
    folder.write("cut/checkpoint", bytes);
    return contains(input_error_of([&] {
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
  EXPECT_TRUE(is_refused("Throng checkpoint 3\n" + good.substr(20)));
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

TEST_P(CheckpointOnRanks, KeepsRoutesKnownBlockagesLevelsAndLattices) {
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
    resume_on(ranks(), name);
    expect_same_files(name + "-whole", name);
  }
}

TEST_F(Checkpoint, ARecordOfALaterVersionOrOfAnUnknownNameIsRefusedByName) {
  write_small_scenario();
  stop_at("small.toml", 3);
  std::filesystem::copy(folder / "cut/checkpoint", folder / "good");
  const auto error_with = [&](const std::string& name, const std::string& new_name, int later) {
    RecordReader file(folder / "good");
    std::string bytes = record_file_tag();
    while (std::optional<RecordHead> head = file.next()) {
      if (head->name == name)
        std::tie(head->name, head->version) = std::pair(new_name, head->version + later);
      bytes += pack_record(*head, file.contents());
    }
    folder.write("cut/checkpoint", bytes);
    EXPECT_EQ(throng("resume cut"), 2) << name;
    return folder.read("err");
  };
  for (const std::string name : {"run", "engine", "system: exits", "people", "agents"})
    EXPECT_TRUE(
        contains(error_with(name, name, 1), name.substr(name.find(' ') + 1) + "', and this Throng reads"));
  EXPECT_TRUE(contains(error_with("system: exits", "system: lifts", 0), "the system 'lifts'"));
  EXPECT_TRUE(contains(error_with("people", "pets", 0), "the record 'pets'"));
}

}  // namespace
}  // namespace throng::test
