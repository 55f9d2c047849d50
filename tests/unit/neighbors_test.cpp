// The search for nearest neighbours in the cell list, against brute force, on every back end.
#include "neighbors/nearest.hpp"
#include "support/device_crowd.hpp"

namespace throng::test {
namespace {

constexpr double search_radius = 3;

double squared_distance(const AgentRow& a, const AgentRow& b) {
  const double dx = (a.x - b.x) / 8192.0;
  const double dy = (a.y - b.y) / 8192.0;
  return dx * dx + dy * dy;
}

/// Distances that differ by less than the search's stated resolution may come in either order.
void expect_nearest(const std::vector<AgentRow>& rows, int index, std::vector<int> found) {
  std::vector<double> expected;
  for (int other = 0; other < std::ssize(rows); ++other) {
    const double square = squared_distance(rows[index], rows[other]);
    if (other != index && square < search_radius * search_radius) expected.push_back(square);
  }
  std::ranges::sort(expected);
  std::erase(found, -1);
  ASSERT_EQ(found.size(), std::min<std::size_t>(expected.size(), ListNeighbors::max_neighbors));
  for (std::size_t k = 0; k < found.size(); ++k) {
    ASSERT_NE(found[k], index);
    ASSERT_EQ(std::ranges::count(found, found[k]), 1);
    ASSERT_NEAR(squared_distance(rows[index], rows[found[k]]), expected[k], 5e-6);
  }
}

void expect_brute_force(int count, double width, double height) {
  const int stride = (count / max_lanes + 1) * max_lanes;
  std::vector<int> first_answer;
  for (const Options& options : host_back_ends()) {
    SCOPED_TRACE(options.backend + " " + options.isa);
    Sampler random(count);
    Device device(options.backend, options.isa, options.threads);
    AgentStore store(device, {.grid = cell_grid_for({width, height}, search_radius)});
    store.append(random_agents(random, count, {{0, 0}, {width, height}}));
    store.sort();
    const Buffer<int> indices(device,
                              std::vector<int>(std::size_t{ListNeighbors::max_neighbors} * stride, -1));
    device.run(ListNeighbors{.crowd = store.crowd(), .indices = indices.get(), .stride = stride}, count);
    const std::vector<int> answer =
        device.download(indices.get(), std::size_t{ListNeighbors::max_neighbors} * stride);
    if (!first_answer.empty()) {
      ASSERT_TRUE(answer == first_answer);
      continue;
    }
    first_answer = answer;
    const std::vector<AgentRow> rows = store.read(0, count);
    for (int index = 0; index < count && !testing::Test::HasFailure(); ++index) {
      std::vector<int> found(ListNeighbors::max_neighbors);
      for (int k = 0; k < ListNeighbors::max_neighbors; ++k) found[k] = answer[k * stride + index];
      expect_nearest(rows, index, found);
    }
  }
}

TEST(Neighbors, InACrowd) { expect_brute_force(3001, 50, 50); }
TEST(Neighbors, FewAndFarBetween) { expect_brute_force(1500, 300, 200); }
TEST(Neighbors, Alone) { expect_brute_force(1, 10, 10); }
TEST(Neighbors, OnAMapOneCellWide) { expect_brute_force(400, 0.9, 150); }
TEST(Neighbors, OnAMapTwoCellsWide) { expect_brute_force(400, 1.9, 100); }
TEST(Neighbors, OnAMapOneRowHigh) { expect_brute_force(400, 150, 0.5); }
TEST(Neighbors, PackedIntoOneCell) { expect_brute_force(1200, 0.8, 0.8); }
TEST(Neighbors, AllOnOneSpot) { expect_brute_force(70, 0, 0); }

}  // namespace
}  // namespace throng::test
