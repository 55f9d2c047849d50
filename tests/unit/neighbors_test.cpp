// The spatial hash against brute force, on every back end.
#include <numeric>
#include <random>
#include <set>

#include "neighbors/nearest.hpp"
#include "runtime/agent_store.hpp"
#include "support/support.hpp"
#include "world/walkable/grid.hpp"

namespace throng::test {
namespace {

constexpr double search_radius = 3;

std::vector<AgentRow> scattered(int count, double width, double height) {
  std::mt19937 random(count);  // NOLINT(bugprone-random-generator-seed)
  std::vector<AgentRow> rows(count);
  for (int id = 0; id < count; ++id) {
    rows[id].id = id;
    rows[id].cell = -1;
    rows[id].x = static_cast<int>(random() % (to_fixed(width) + 1));
    rows[id].y = static_cast<int>(random() % (to_fixed(height) + 1));
  }
  return rows;
}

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
    Device device(options.backend, options.isa, options.threads);
    AgentStore store(device, {.grid = cell_grid_for({width, height}, search_radius)});
    store.append(scattered(count, width, height));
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

TEST(Sorting, InPlaceGivesTheOrderOfCellAndId) {
  static constexpr Column<int> own_column{"own", 0};
  ColumnSet columns;
  columns.add(own_column);
  std::vector<AgentRow> rows = scattered(9000, 80, 60);
  for (AgentRow& row : rows) {
    row.goal = row.id * 3;
    row.system_words[0] = -row.id;
    row.phase = row.id % 7 == 0 ? Phase::waiting : Phase::walking;
  }
  for (const Options& options : host_back_ends()) {
    Device device(options.backend, options.isa, options.threads);
    AgentStore store(
        device, {.grid = cell_grid_for({80, 60}, search_radius), .columns = columns, .in_place_from = 0});
    store.append(rows);
    store.sort();
    std::vector<AgentRow> sorted = store.read(0, store.count());
    EXPECT_TRUE(
        std::ranges::is_sorted(sorted, {}, [](const AgentRow& row) { return std::pair(row.cell, row.id); }));
    const auto contents = [](const std::vector<AgentRow>& all) {
      std::set<std::array<int, 6>> found;
      for (const AgentRow& row : all)
        found.insert({row.id, row.x, row.y, row.goal, row.system_words[0], row.phase});
      return found;
    };
    EXPECT_EQ(contents(sorted), contents(rows));
  }
}

/// A CPU copies runs of agents who stay together, and writes a crowd of this size past its cache.
TEST(Sorting, ALargeCrowdThatHasMovedALittleKeepsItsRowsWhole) {
  std::vector<AgentRow> rows = scattered(140'003, 400, 300);
  for (AgentRow& row : rows) row.goal = row.id * 3;
  for (const Options& options : host_back_ends()) {
    if (options.backend != "cpu") continue;
    Device device(options.backend, options.isa, options.threads);
    const CellGrid grid = cell_grid_for({401, 301}, search_radius);
    AgentStore before(device, {.grid = grid});
    before.append(rows);
    before.sort();
    std::vector<AgentRow> moved = before.read(0, before.count());
    for (AgentRow& row : moved) {
      row.x = rows[row.id].x + row.id % 1000;
      row.y = rows[row.id].y + row.id % 777;
      row.cell = -1;
    }
    AgentStore after(device, {.grid = grid});
    after.append(moved);
    after.sort();
    const std::vector<AgentRow> sorted = after.read(0, after.count());
    const std::vector<Body> bodies = device.download(after.crowd().bodies, after.count());
    ASSERT_EQ(sorted.size(), rows.size());
    for (std::size_t k = 0; k < sorted.size(); ++k) {
      const AgentRow& row = sorted[k];
      ASSERT_TRUE(k == 0 || std::pair(sorted[k - 1].cell, sorted[k - 1].id) < std::pair(row.cell, row.id));
      ASSERT_TRUE(row.goal == row.id * 3 && row.x == rows[row.id].x + row.id % 1000 &&
                  row.y == rows[row.id].y + row.id % 777);
      ASSERT_TRUE(bodies[k].x == row.x && bodies[k].y == row.y);
    }
  }
}

/// Keys drift by a cell or a row, some agents leave and others join, in crowds from packed to sparse.
TEST(Sorting, StepAfterStepGivesWhatAFullSortDoes) {
  std::mt19937 random(7);  // NOLINT(bugprone-random-generator-seed)
  for (const auto& [threads, cells] : {std::pair{1, 3'000}, {2, 40'000}, {5, 900'000}}) {
    const std::unique_ptr<Backend> backend = make_cpu_backend(Target::baseline, threads);
    backend->reserve_sort(100'000);
    std::vector<std::pair<int, int>> agents;  // key and id
    for (const int newcomers : {70'001, 0, 1, 300, 0, 20'000, 0}) {
      std::vector<int> old_keys;
      std::vector<int> keys;
      std::vector<int> ids;
      for (auto& [key, id] : agents) {
        constexpr std::array moves{0, 0, 0, 1, -1, 2, -2, 300, -300};
        old_keys.push_back(key);
        key = random() % 500 == 0 ? gone_key
                                  : std::clamp(key % cells + moves.at(random() % moves.size()), 0, cells - 1);
      }
      for (int k = 0; k < newcomers; ++k) agents.emplace_back(random() % cells, agents.size());
      old_keys.resize(agents.size(), -1);
      for (const auto& [key, id] : agents) {
        keys.push_back(key);
        ids.push_back(id);
      }
      std::vector<int> order(agents.size());
      backend->sort({keys.data(), ids.data(), old_keys.data(), order.data(), static_cast<int>(order.size())});
      std::ranges::sort(agents);
      ASSERT_TRUE(std::ranges::equal(order, agents, {},
                                     [&](int index) { return std::pair(keys[index], ids[index]); }));
    }
  }
}

TEST(Neighbors, InACrowd) { expect_brute_force(3001, 50, 50); }
TEST(Neighbors, FewAndFarBetween) { expect_brute_force(1500, 300, 200); }
TEST(Neighbors, Alone) { expect_brute_force(1, 10, 10); }
TEST(Neighbors, OnAMapOneCellWide) { expect_brute_force(400, 0.9, 150); }
TEST(Neighbors, OnAMapTwoCellsWide) { expect_brute_force(400, 1.9, 100); }
TEST(Neighbors, OnAMapOneRowHigh) { expect_brute_force(400, 150, 0.5); }
TEST(Neighbors, InAHeapInOneCell) { expect_brute_force(1200, 0.8, 0.8); }
TEST(Neighbors, AllOnOneSpot) { expect_brute_force(70, 0, 0); }

}  // namespace
}  // namespace throng::test
