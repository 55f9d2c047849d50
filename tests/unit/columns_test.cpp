// Declared columns, the packed row that the state hash is defined over, and scratch arrays.
#include <set>

#include "engine/packed_row.hpp"
#include "geometry/fixed_point.hpp"
#include "support/support.hpp"
#include "systems/shared_columns.hpp"

namespace throng::test {
namespace {

constexpr Column<float> dose_column{"dose", 0.5f};

TEST(Columns, ASharedColumnIsAddedOnceAndTwoOfOneNameAreRefused) {
  ColumnSet columns;
  columns.add(group_column);
  columns.add(group_column);
  EXPECT_EQ(columns.size(), CoreColumn::count + 1);
  static constexpr Column<int> second_group{"group", 0};
  static constexpr Column<int> second_speed{"speed", 0};
  EXPECT_THROW(columns.add(second_group), std::logic_error);
  EXPECT_THROW(columns.add(second_speed), std::logic_error);
}

TEST(Columns, OnlyThoseInUseExistOnTheDevice) {
  Device device("cpu", "", 1);
  StoreLayout layout{.grid = cell_grid_for({10, 10}, 2)};
  layout.columns.add(dose_column);
  AgentStore agents(device, layout);
  agents.append(std::vector{layout.columns.initial_row()});
  agents.sort();
  EXPECT_EQ(agents[group_column], nullptr);
  EXPECT_EQ(device.download(agents[dose_column], 1)[0], 0.5f);
}

/// The sort skips a constant column, and swaps two tables, so both must hold its value.
TEST(Columns, AConstantOneSurvivesSortingAndGrowing) {
  for (const Options& options : host_back_ends()) {
    Device device(options.backend, options.isa, options.threads);
    StoreLayout layout{.grid = cell_grid_for({10, 10}, 2)};
    layout.columns.hold_constant(CoreColumn::radius, as_int(0.25f));
    AgentStore agents(device, layout);
    for (int id = 0; id < 40; ++id) {
      AgentRow row = layout.columns.initial_row();
      row.id = id;
      row.x = to_fixed((40 - id) * 0.2);
      agents.append({&row, 1});
      agents.sort();
      for (const AgentRow& read : agents.read(0, agents.count())) ASSERT_EQ(read.radius, 0.25f) << id;
    }
  }
}

TEST(Columns, LiveScratchArraysNeverOverlapAndFreedOnesAreReused) {
  Device device("cpu", "", 1);
  ScratchPool pool(device);
  pool.resize(100);
  const auto borrow_three = [&] {
    const Scratch<int> first(pool, "first");
    const Scratch<int> second(pool, "second");
    const Scratch<int> third(pool, "third");
    return std::set{first.get(), second.get(), third.get()};
  };
  const std::set<int*> arrays = borrow_three();
  EXPECT_EQ(arrays.size(), 3U);
  EXPECT_EQ(borrow_three(), arrays);
}

TEST(Columns, TheHashSeesEveryColumnButTheCell) {
  ColumnSet columns;
  for (const Column<int>* column : {&group_column, &role_column, &leg_column, &crowding_column})
    columns.add(*column);
  columns.add(dose_column);
  const RowPacker packer(columns);
  for (int column = 0; column < columns.size(); ++column) {
    AgentRow row = columns.initial_row();
    row.phase = column == CoreColumn::exit || column == CoreColumn::exit_step ? Phase::gone : Phase::walking;
    auto changed = std::bit_cast<RowWords>(row);
    ++changed[column];
    EXPECT_EQ(packer.hash(std::bit_cast<AgentRow>(changed)) == packer.hash(row), column == CoreColumn::cell)
        << columns.names()[column];
  }
}

TEST(Columns, ANewOneLeavesTheHashAloneUntilItChanges) {
  const ColumnSet core;
  ColumnSet more;
  more.add(dose_column);
  EXPECT_EQ(RowPacker(more).hash(more.initial_row()), RowPacker(core).hash(core.initial_row()));
}

}  // namespace
}  // namespace throng::test
