// The NCCL test double reports each breach of NCCL's rules, so the tests that rely on it can fail.
#ifdef THRONG_HAS_NCCL
#include "runtime/device.hpp"
#include "support/support.hpp"
#include "support/thread_communicator.hpp"

namespace throng::test {
namespace {

/// Returns the violations that the double reports when two ranks run `swap` on buffers of four bytes.
std::string violations_of(const std::function<void(Backend&, Transport&, HaloBuffer, HaloBuffer)>& swap) {
  on_ranks(2, [&](Communicator& comm) {
    Device device("emulated", "", 1);
    const Buffer<int> words(device, 4);
    swap(device.backend(), *comm.transport(device.backend()), {1 - comm.rank(), words.get(), 4},
         {1 - comm.rank(), words.get() + 2, 4});
  });
  return nccl_network().take_violations();
}

TEST(NcclDouble, NoticesBrokenRules) {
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
#endif
