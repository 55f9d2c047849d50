// The NCCL transport runs on emulated GPUs, one a thread, against a test double that enforces NCCL's rules.
#include "support/engine_harness.hpp"
#include "support/support.hpp"

#ifdef THRONG_HAS_NCCL
#include "support/thread_communicator.hpp"

namespace throng::test {
namespace {

TEST(Nccl, ThreeEmulatedGpusGiveTheHashOfOneAndNoStepWaits) {
  const ScenarioSpec scenario =
      read_scenario(THRONG_SCENARIOS "/stadium.toml", {"time.limit=18", "map.cell=0.5"});
  const std::uint64_t expected = EngineHarness(scenario).final_hash();
  on_ranks(3, [&](Communicator& comm) {
    EngineHarness harness(scenario, "emulated", comm);
    const BackendStats before = harness.device->backend().stats;
    for (int step = 0; step < 9; ++step) harness.engine.step();
    const BackendStats after = harness.device->backend().stats;
    EXPECT_EQ(after.downloads + after.uploads + after.allocations,
              before.downloads + before.uploads + before.allocations);
    EXPECT_EQ(harness.final_hash(), expected);
  });
  EXPECT_GT(nccl_network().delivered, 180 * 4);
  EXPECT_EQ(nccl_network().take_violations(), "");
}

}  // namespace
}  // namespace throng::test
#else
TEST(Nccl, Transport) { GTEST_SKIP() << "built without NCCL's headers"; }
#endif
