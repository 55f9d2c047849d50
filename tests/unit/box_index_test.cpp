// The R-tree of boxes agrees with brute force.
#include "geometry/box_index.hpp"

#include <random>

#include "support/support.hpp"

namespace throng::test {
namespace {

Point random_point(std::mt19937& random, double reach) {
  std::uniform_real_distribution<double> coordinate(-reach, reach);
  return {coordinate(random), coordinate(random)};
}

TEST(BoxIndex, ReturnsExactlyTheBoxesThatShareACell) {
  constexpr double cell = 8;
  const auto in_cells = [](const Box& box) {
    return Box{{std::floor(box.low.x / cell), std::floor(box.low.y / cell)},
               {std::floor(box.high.x / cell), std::floor(box.high.y / cell)}};
  };
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
  const auto random_box = [&] {
    const Point corner = random_point(random, 100);
    return Box::around({corner, corner + random_point(random, 15)});
  };
  BoxIndex index(cell);
  std::vector<Box> boxes;
  std::size_t hits = 0;
  // Adding between queries makes the tree load again.
  for (int number = 0; number < 300; ++number) {
    const Box query = random_box();
    std::vector<int> expected;
    for (int k = 0; k < number; ++k) {
      if (in_cells(boxes[k]).overlaps(in_cells(query))) expected.push_back(k);
    }
    ASSERT_EQ(index.near(query), expected);
    hits += expected.size();
    index.add(boxes.emplace_back(random_box()), number);
  }
  EXPECT_GT(hits, 300);
}

TEST(BoxIndex, FindsTheNearestSegmentWithinTheLimit) {
  constexpr double limit = 25;
  std::mt19937 random(2);  // NOLINT(bugprone-random-generator-seed)
  BoxIndex index(8);
  std::vector<LineSegment> segments;
  for (int number = 0; number < 40; ++number) {
    const Point from = random_point(random, 200);
    index.add(segments.emplace_back(LineSegment{from, from + random_point(random, 60)}), 0, number);
  }
  int found = 0;
  for (int trial = 0; trial < 500; ++trial) {
    const Point point = random_point(random, 250);
    const auto distance = [&](int number) { return length(segments[number].nearest_to(point) - point); };
    std::pair<double, int> expected{limit, -1};
    for (int number = 0; number < std::ssize(segments); ++number)
      expected = std::min(expected, {distance(number), number});
    ASSERT_EQ(index.nearest(point, limit, distance), expected.second);
    found += static_cast<int>(expected.second >= 0);
  }
  EXPECT_GT(found, 100);
  EXPECT_LT(found, 450);
}

}  // namespace
}  // namespace throng::test
