// The sort of agents by (cell, id), against std::sort.
#include <set>

#include "support/device_crowd.hpp"

namespace throng::test {
namespace {

TEST(Sorting, InPlaceGivesTheOrderOfCellAndId) {
  static constexpr Column<int> own_column{"own", 0};
  ColumnSet columns;
  columns.add(own_column);
  Sampler random(1);
  std::vector<AgentRow> rows = random_agents(random, 9000, {{0, 0}, {80, 60}});
  for (AgentRow& row : rows) {
    row.goal = row.id * 3;
    row.system_words[0] = -row.id;
    row.phase = row.id % 7 == 0 ? Phase::waiting : Phase::walking;
  }
  for (const Options& options : host_back_ends()) {
    Device device(options.backend, options.isa, options.threads);
    AgentStore store(device, {.grid = cell_grid_for({80, 60}, 3), .columns = columns, .in_place_from = 0});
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

/// A CPU copies runs of agents who stay adjacent, and writes a crowd of this size with non-temporal stores.
TEST(Sorting, ALargeCrowdThatHasMovedALittleKeepsItsRowsWhole) {
  Sampler random(1);
  std::vector<AgentRow> rows = random_agents(random, 140'003, {{0, 0}, {400, 300}});
  for (AgentRow& row : rows) row.goal = row.id * 3;
  for (const Options& options : host_back_ends()) {
    if (options.backend != "cpu") continue;
    Device device(options.backend, options.isa, options.threads);
    const CellGrid grid = cell_grid_for({401, 301}, 3);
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

/// This tests the CPU's incremental sort. Keys drift by a cell or a row, some agents leave and others join.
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

/// Moves the agents between sorts, as a step does. The sizes lie on both sides of the SIMD widths and block
/// size.
TEST(Sorting, EveryColumnFollowsItsAgentIntoTheOrderOfItsNewCell) {
  const CellGrid grid = cell_grid_for({100, 100}, 1.6);
  const auto row_column_id = [&](const AgentRow& row) {
    return std::tuple(row.y / grid.row_height, row.x >> grid.column_shift, row.id);
  };
  const auto without_cell = [](AgentRow row) {
    row.cell = 0;
    return std::bit_cast<std::array<int, CoreColumn::count>>(AgentState{row});
  };
  for (const int count : {1, 3, 17, 63, 257, 1031, 4099}) {
    for (const Options& options : host_back_ends()) {
      Sampler random(count);
      DeviceCrowd crowd(random_agents(random, count, {{5, 5}, {8 + count / 100.0, 20}}), options);
      std::vector<AgentRow> expected = crowd.before;
      for (const double stride : {0.0, 0.05, 0.3, 4.0}) {
        std::vector<int> xs;
        std::vector<int> ys;
        for (AgentRow& row : expected) {
          const Point move = random.direction() * stride;
          xs.push_back(row.x += to_fixed(move.x));
          ys.push_back(row.y += to_fixed(move.y));
        }
        crowd.device.upload(crowd.store.crowd().agents.x, xs.data(), xs.size());
        crowd.device.upload(crowd.store.crowd().agents.y, ys.data(), ys.size());
        crowd.store.sort();
        std::ranges::sort(expected, {}, row_column_id);
        ASSERT_TRUE(std::ranges::equal(crowd.read(), expected, {}, without_cell, without_cell))
            << count << " agents on " << options.backend << " " << options.isa << ", stride " << stride;
      }
    }
  }
}

}  // namespace
}  // namespace throng::test
