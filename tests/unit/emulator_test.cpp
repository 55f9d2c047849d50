// The emulated GPU back end catches what would go wrong on a real GPU.
#include "runtime/device.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

TEST(Emulator, FaultsIfTheHostTouchesDeviceMemory) {
  testing::FLAGS_gtest_death_test_style = "threadsafe";
  Device device("emulated", "", 1);
  const Buffer<int> words(device, 4);
  EXPECT_NE(device.download(words.get(), 1)[0], 0) << "new memory holds garbage";
  EXPECT_DEATH(*static_cast<volatile int*>(words.get()) = 1, "");
}

}  // namespace
}  // namespace throng::test
