// A scenario and a seed give the same state hash on every back end, instruction set and thread count.
#include <set>

#include "support/engine_harness.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

struct PinnedRun {
  std::string name, scenario;
  Overrides overrides;
  /// The hash is pinned, so that different machines are compared too. A change to a model changes it.
  std::string hash;
};

std::vector<PinnedRun> pinned_runs() {
  return {
      {"pedestrian", "room", {"time.limit=20"}, "a6154e5d7af6744c"},
      {"plain", "room", {"time.limit=20", "model.rules=plain"}, "85c070ccc243845d"},
      {"plain_many",
       "room",
       {"time.limit=8", "model.rules=plain", "model.max_neighbors=20"},
       "6dd1da81d95c275e"},
      {"aguilar", "room", {"time.limit=10", "model.preset=aguilar"}, "a130b3cfa654868a"},
      {"social_force", "room", {"time.limit=15", "model.name=social-force"}, "3c3f84f19dcfb1d4"},
      {"groups", "square", {"time.limit=15"}, "5cb1961cfdf60a5e"},
      {"almeida", "square", {"time.limit=15", "model.preset=almeida"}, "f35fed9ba6c15c67"},
      {"gates", "stadium", {"time.limit=27", "map.cell=0.5"}, "1566b946a9693fc0"},
      {"landmarks", "square", {"time.limit=10", "routing.field_memory=0"}, "0656e0556f3e0d6e"},
      {"disaster", "quake", {"time.limit=70", "flood.time_offset=-600"}, "552e688f0d765204"},
      {"floors", "station", {"time.limit=15"}, "2e8e58652b5dec62"},
      {"shaking", "mall", {"time.limit=45"}, "5845da2c6487eed4"},
      {"cellular",
       "sectors",
       {"time.limit=40", "model.spread=20", "population.count=3000"},
       "694a40f6ec4dd7c8"},
      {"fine_grid", "random-room", {"map.random.exits=2"}, "a767fba3af547cdd"},
      {"town", "town", {"time.limit=2", "population.count=24000"}, "3082ca487fe14f6f"},
  };
}

class SameBits : public testing::TestWithParam<PinnedRun> {
 protected:
  static std::string hash_with(const Options& options) {
    return Simulation(bundled(GetParam().scenario, GetParam().overrides), options).run().state_hash;
  }
};

INSTANTIATE_TEST_SUITE_P(, SameBits, testing::ValuesIn(pinned_runs()),
                         [](const auto& run) { return run.param.name; });

TEST_P(SameBits, OnAnyThreadCountInstructionSetAndTheEmulator) {
  for (const Options& options : host_back_ends()) {
    EXPECT_EQ(hash_with(options), GetParam().hash)
        << options.backend << " " << options.isa << " " << options.threads;
  }
}

TEST_P(SameBits, OnAGpu) {
  const Options gpu{"cuda", "", 0, {}, false};
  const std::string reason = input_error_of([&] { const Device device(gpu.backend, "", 0); });
  if (!reason.empty()) GTEST_SKIP() << reason;
  EXPECT_EQ(hash_with(gpu), GetParam().hash);
}

TEST(Determinism, TheSeedMattersAndReadingTheStateDoesNot) {
  const std::string hash = Simulation(bundled("room"), one_thread()).run().state_hash;
  EXPECT_NE(Simulation(bundled("room", {"seed=2"}), one_thread()).run().state_hash, hash);
  Simulation observed(bundled("room"), one_thread());
  EXPECT_EQ(observe_run(observed, [&](const std::vector<Agent>&) { (void)observed.summary(); }).state_hash,
            hash);
}

TEST(Determinism, AStepAllocatesNothingWaitsForNothingAndIsOneGraph) {
  for (const auto& [name, rules, most_launches] :
       {std::tuple{"room", "pedestrian", 7}, {"room", "plain", 8}, {"stadium", "pedestrian", 19}}) {
    EngineHarness harness(
        read_scenario(fmt::format(THRONG_SCENARIOS "/{}.toml", name), {fmt::format("model.rules={}", rules)}),
        "emulated");
    const BackendStats& stats = harness.device->backend().stats;
    for (int step = 0; step < 9; ++step) {
      const BackendStats before = stats;
      harness.engine.step();
      EXPECT_GT(stats.launches, before.launches);
      EXPECT_LE(stats.launches - before.launches, most_launches) << name;
      EXPECT_EQ(stats.submissions - before.submissions, 1);
      EXPECT_EQ(stats.allocations, before.allocations);
      EXPECT_EQ(stats.downloads + stats.uploads, before.downloads + before.uploads);
    }
  }
}

/// The cpu back end preselects neighbours with a coarse filter, while the emulated one tests every candidate.
TEST(Determinism, TheCoarseFilterFindsTheNeighborsOfThePlainSearch) {
  const std::vector<std::pair<std::string, Overrides>> crowds = {
      {box(0, 0, 90, 60), {}},
      {box(0, 0, 24, 20), {}},
      {box(0, 0, 2200, 4), {}},
      {box(0, 0, 2, 500), {}},
      {box(0, 0, 30, 30), {"model.neighbor_distance=0.5", "model.max_neighbors=2"}},
      {box(0, 0, 120, 90), {"model.neighbor_distance=7", "model.max_neighbors=20"}}};
  for (const auto& [ground, overrides] : crowds) {
    std::set<std::string> hashes;
    for (const Options& options : host_back_ends()) {
      const std::string text =
          "[time]\nlimit = 1\n" + scenario(ground, "LINESTRING (0 0, 0 4)", "count = 1201");
      hashes.insert(Simulation(Scenario::parse(text, "test.toml", overrides), options).run().state_hash);
    }
    EXPECT_EQ(hashes.size(), 1) << ground;
  }
}

}  // namespace
}  // namespace throng::test
