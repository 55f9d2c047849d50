// Replays the fuzzer's corpus: its seeds, and the inputs that have exposed faults.
#include "fuzz/parsers.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

TEST(Fuzzing, SeedsAreReadAndFindingsDoNoHarm) {
  const Folder folder;
  int seeds = 0;
  for (const auto& entry : std::filesystem::directory_iterator(THRONG_STORED "/../fuzz/corpus")) {
    std::ifstream file(entry.path(), std::ios::binary);
    const std::string name = entry.path().filename();
    const bool accepted = parse_anything({std::istreambuf_iterator<char>(file), {}}, folder / "input");
    EXPECT_EQ(accepted, !name.starts_with("refused")) << name;
    seeds += static_cast<int>(accepted);
  }
  EXPECT_GE(seeds, 5);
}

}  // namespace
}  // namespace throng::test
