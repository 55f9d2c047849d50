// The interned sets of blocked edges, against std::set.
#include "routing/graph/blocked_edge_sets.hpp"

#include <set>

#include "support/sampler.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

TEST(BlockedEdgeSets, AreUnionsAndEqualSetsShareOneNumber) {
  Sampler random(1);
  BlockedEdgeSets sets;
  std::vector<std::set<int>> expected{{}};
  for (int round = 0; round < 1000; ++round) {
    const int base = random.below(std::ssize(expected));
    std::vector<int> added(random.below(4));
    for (int& edge : added) edge = random.below(8);
    std::set<int> united = expected[base];
    united.insert(added.begin(), added.end());
    const auto number = std::ranges::find(expected, united) - expected.begin();
    if (number == std::ssize(expected)) expected.push_back(united);
    ASSERT_EQ(sets.with(base, added), number);
  }
  ASSERT_EQ(sets.size(), expected.size());
  EXPECT_GT(sets.size(), 50);
  for (int number = 0; number < sets.size(); ++number)
    EXPECT_TRUE(std::ranges::equal(sets[number], expected[number]));
}

}  // namespace
}  // namespace throng::test
