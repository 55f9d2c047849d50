// The NCCL transport's own code, on emulated GPUs in threads, against a double that holds it to NCCL's rules.
#include "rig.hpp"
#include "support.hpp"

#ifdef THRONG_HAS_NCCL
#include <barrier>
#include <cstring>
#include <thread>

#include "nccl_double.hpp"

namespace throng::test {
namespace {

/// Ranks that are threads.
class ThreadCommunicator final : public Communicator {
 public:
  struct Table {
    explicit Table(int ranks) : barrier(ranks), posted(ranks) {}
    std::barrier<> barrier;
    std::vector<const std::vector<std::string_view>*> posted;
  };

  ThreadCommunicator(Table& table, int rank) : table_(table) {
    rank_ = rank;
    size_ = static_cast<int>(table.posted.size());
  }

  void exchange(const std::vector<std::string_view>& to_each, const Room& room) override {
    table_.posted[rank_] = &to_each;
    table_.barrier.arrive_and_wait();
    for (int from = 0; from < size_; ++from) {
      const std::string_view bytes = (*table_.posted[from])[rank_];
      std::ranges::copy(bytes, static_cast<char*>(room(from, bytes.size())));
    }
    table_.barrier.arrive_and_wait();
  }

  void all_reduce(std::span<std::int64_t> values, Op op) override {
    const std::vector<std::int64_t> all = all_gather(std::vector(values.begin(), values.end()));
    std::copy_n(all.begin(), values.size(), values.begin());
    for (std::size_t k = values.size(); k < all.size(); ++k) {
      std::int64_t& value = values[k % values.size()];
      const auto sum = static_cast<std::int64_t>(static_cast<std::uint64_t>(value) + all[k]);
      value = op == Op::sum ? sum : op == Op::min ? std::min(value, all[k]) : std::max(value, all[k]);
    }
  }

  void broadcast(void* data, std::size_t bytes) override {
    auto* const first = static_cast<char*>(data);
    std::ranges::copy(all_gather(std::vector(first, first + (is_root() ? bytes : 0))), first);
  }

  std::unique_ptr<Transport> transport(Backend& backend) override {
    return std::make_unique<NcclTransport>(nccl_double(), *this, backend);
  }

 private:
  Table& table_;
};

void on_ranks(int ranks, const std::function<void(Communicator&)>& body) {
  ThreadCommunicator::Table table(ranks);
  std::vector<std::jthread> threads(ranks);
  for (int rank = 0; rank < ranks; ++rank) {
    threads[rank] = std::jthread([&, rank] {
      ThreadCommunicator comm(table, rank);
      body(comm);
    });
  }
}

TEST(Nccl, ThreeEmulatedGpusGiveTheHashOfOneAndNoStepWaits) {
  const ScenarioSpec scenario =
      read_scenario(THRONG_SCENARIOS "/stadium.toml", {"time.limit=18", "map.cell=0.5"});
  const std::uint64_t expected = Rig(scenario).final_hash();
  on_ranks(3, [&](Communicator& comm) {
    Rig rig(scenario, "emulated", comm);
    const BackendStats before = rig.device->backend().stats;
    for (int step = 0; step < 9; ++step) rig.engine.step();
    const BackendStats after = rig.device->backend().stats;
    EXPECT_EQ(after.downloads + after.uploads + after.allocations,
              before.downloads + before.uploads + before.allocations);
    EXPECT_EQ(rig.final_hash(), expected);
  });
  EXPECT_GT(nccl_network().delivered, 180 * 4);
  EXPECT_EQ(nccl_network().take_violations(), "");
}

/// What the double says when two ranks swap four bytes, and `spoil` has changed what they do.
std::string violations_of(const std::function<void(Backend&, Transport&, HaloBuffer, HaloBuffer)>& swap) {
  on_ranks(2, [&](Communicator& comm) {
    Device device("emulated", "", 1);
    const Buffer<int> words(device, 4);
    swap(device.backend(), *comm.transport(device.backend()), {1 - comm.rank(), words.get(), 4},
         {1 - comm.rank(), words.get() + 2, 4});
  });
  return nccl_network().take_violations();
}

TEST(Nccl, TheDoubleNoticesBrokenRules) {
  EXPECT_TRUE(contains(violations_of([](Backend&, Transport& transport, HaloBuffer out, HaloBuffer in) {
                         in.bytes = 8;
                         transport.start({&out, 1}, {&in, 1});
                         transport.finish();
                       }),
                       "sizes differ"));
  EXPECT_TRUE(contains(violations_of([](Backend&, Transport& transport, HaloBuffer out, HaloBuffer in) {
                         transport.start({&out, 1}, {});
                         transport.start({}, {&in, 1});
                         transport.finish();
                       }),
                       "never received"));
  EXPECT_TRUE(contains(violations_of([](Backend&, Transport& transport, HaloBuffer out, HaloBuffer in) {
                         transport.start({&out, 1}, {&in, 1});
                       }),
                       "work pending"));
}

}  // namespace
}  // namespace throng::test
#else
TEST(Nccl, Transport) { GTEST_SKIP() << "built without NCCL's headers"; }
#endif
