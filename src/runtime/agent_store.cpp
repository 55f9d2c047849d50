#include "runtime/agent_store.hpp"

#include <bit>
#include <stdexcept>

#include "geometry/fixed_point.hpp"
#include "neighbors/halo.hpp"

namespace throng {
namespace {

constexpr int varies = 0;
constexpr int constant = 1;
constexpr int zero = 2;

/// One of these for each column.
AgentRow kinds_of(const Constants& constants) {
  AgentRow kinds;
  if (constants.radius > 0) kinds.radius = constant;
  if (constants.no_groups) kinds.group = constant;
  if (constants.all_start_at_once) kinds.start = zero;
  if (constants.no_plans) kinds.part = kinds.leg = kinds.mind = kinds.aim = zero;
  if (constants.no_trails) kinds.trail_a = kinds.trail_b = kinds.trail_c = zero;
  return kinds;
}

}  // namespace

CellGrid cell_grid_for(Point corner, double radius) {
  CellGrid grid{static_cast<float>(radius), to_fixed(radius) + 1, 12, 0, 0};
  const std::int64_t rows = to_fixed(corner.y + 1) / grid.row_height + 4;
  // Cells are 1 m wide, or as much wider as keeps the keys of a very large map in range.
  do {
    ++grid.column_shift;
    grid.margin = ((grid.row_height - 1) >> grid.column_shift) + 1;
    grid.columns = (to_fixed(corner.x + 1) >> grid.column_shift) + 1 + 2 * grid.margin;
  } while (rows * grid.columns >= waiting_key - 1);
  grid.cells = static_cast<int>(rows * grid.columns);
  return grid;
}

AgentStore::AgentStore(Device& device, const CellGrid& grid, const Constants& constants, int in_place_from)
    : device_(device),
      grid_(grid),
      constants_(constants),
      in_place_from_(in_place_from),
      starts_(device, 3) {}

AgentRow AgentStore::empty_row() const {
  AgentRow row;
  row.radius = constants_.radius;
  row.group = -1;
  row.state = Phase::dropped;
  return row;
}

AgentStore::Table AgentStore::make_table(const Columns* shares_with) {
  // An odd number of cache lines apart, so that the columns do not compete for the same cache sets.
  const std::size_t stride =
      (static_cast<std::size_t>(capacity_) / max_lanes + 2) / 2 * 2 * max_lanes + max_lanes;
  const AgentRow kinds = kinds_of(constants_);
  const auto is_own = [&](auto kind) {
    return static_cast<int>(kind) <= (shares_with != nullptr ? varies : constant);
  };
  std::size_t slots = 1;  // the first holds the zeros
  for_each_column([&](auto kind) { slots += is_own(kind) ? 1 : 0; }, kinds);
  Table table{Buffer<int>(device_, stride * slots), shares_with != nullptr ? *shares_with : Columns{}};
  int* last = table.words.get();
  for_each_column(
      [&](auto*& column, auto kind) {
        using Column = std::remove_reference_t<decltype(column)>;
        if (is_own(kind)) column = reinterpret_cast<Column>(last += stride);
        if (column == nullptr) column = reinterpret_cast<Column>(table.words.get());
      },
      table.view, kinds);
  return table;
}

bool AgentStore::reserve(int capacity) {
  if (capacity <= capacity_) return false;
  capacity_ = capacity_ == 0 ? capacity : capacity + capacity / 8;
  Table larger = make_table(nullptr);
  for_each_column(
      [&](auto* from, auto* to) {
        device_.run(CopyWords{{}, reinterpret_cast<int*>(from), reinterpret_cast<int*>(to)}, count_);
      },
      sorted_.view, larger.view);
  sorted_ = std::move(larger);
  larger = {};
  spare_ = {};
  if (capacity_ < in_place_from_) spare_ = make_table(&sorted_.view);
  bodies_ = Buffer<Body>(device_, capacity_);
  for (Buffer<int>* words : {&headings_, &keys_, &order_}) *words = Buffer<int>(device_, capacity_);
  staging_.make_room(device_, std::min(capacity_, row_slice));
  device_.backend().reserve_sort(capacity_);
  device_.check();
  return count_ > 0;
}

int AgentStore::grow(int count) {
  if (count > capacity_ - count_) throw std::logic_error("more agents have come than there was room for");
  return std::exchange(count_, count_ + count);
}

void AgentStore::append(std::span<const AgentRow> rows) {
  reserve(count_ + static_cast<int>(rows.size()));
  for (std::size_t first = 0; first < rows.size(); first += row_slice) {
    const std::size_t count = std::min<std::size_t>(row_slice, rows.size() - first);
    device_.upload(staging_.get(), rows.data() + first, count);
    append_from_device(staging_.get(), static_cast<int>(count));
  }
}

void AgentStore::append_from_device(const AgentRow* rows, int count) {
  device_.run(UnpackRows{{}, rows, sorted_.view, grow(count)}, count);
}

void AgentStore::sort() {
  if (count_ == 0) return;
  Columns from = sorted_.view;
  device_.run(AssignCells{{}, from, grid_, region_, out_of_sight_, keys_.get()}, count_);
  const auto bits_below = [](unsigned end) {
    return static_cast<int>(std::bit_width(std::max(end, 1U) - 1));
  };
  device_.backend().sort({keys_.get(), from.id, from.cell, order_.get(), count_, bits_below(grid_.cells),
                          bits_below(constants_.people)});
  from.cell = keys_.get();
  if (capacity_ >= in_place_from_) return reorder_in_place(from);
  device_.run(Reorder{{}, from, spare_.view, order_.get(), bodies_.get(), headings_.get()}, count_);
  std::swap(sorted_, spare_);
}

/// Once the keys are in their column, each other column passes through their place.
void AgentStore::reorder_in_place(const Columns& from) {
  device_.run(Reorder{{}, from, sorted_.view, order_.get(), bodies_.get(), headings_.get()}, count_);
  Columns to = sorted_.view;
  const AgentRow kinds = kinds_of(constants_);
  for_each_column(
      [&](auto*& column, auto kind) {
        int* const words = reinterpret_cast<int*>(column);
        if (static_cast<int>(kind) != varies || words == sorted_.view.cell) return;
        auto* const own =
            std::exchange(column, reinterpret_cast<std::remove_reference_t<decltype(column)>>(keys_.get()));
        device_.run(Reorder{{}, sorted_.view, to, order_.get(), nullptr, nullptr}, count_);
        device_.run(CopyWords{{}, keys_.get(), words}, count_);
        column = own;
      },
      to, kinds);
}

AgentStore::Counts AgentStore::census() {
  if (count_ == 0) return {0, 0, 0};
  device_.run(CountPhases{{}, sorted_.view.cell, count_, starts_.get()}, 1);
  const std::vector<int> starts = device_.download(starts_.get(), 3);
  return {starts[0], starts[1] - starts[0], starts[2] - starts[1]};
}

std::vector<AgentRow> AgentStore::read(int first, int count, const int* listed) {
  std::vector<AgentRow> rows;
  for (int done = 0; done < count; done += row_slice) {
    const int part = std::min(row_slice, count - done);
    device_.run(PackRows{{}, sorted_.view, listed, first + done, staging_.get()}, part);
    std::vector<AgentRow> read = device_.download(staging_.get(), part);
    if (part == count) return read;
    rows.reserve(count);
    rows.insert(rows.end(), read.begin(), read.end());
  }
  return rows;
}

}  // namespace throng
