#include "engine/agent_store.hpp"

#include <bit>
#include <stdexcept>

#include "search/halo.hpp"
#include "world/grid.hpp"

namespace throng {

HashGrid hash_grid_for(Point corner, double radius) {
  HashGrid grid{static_cast<float>(radius), to_fixed(radius) + 1, 12, 0, 0};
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

AgentStore::AgentStore(Device& device, const HashGrid& grid, const Constants& constants)
    : device_(device), grid_(grid), constants_(constants), starts_(device, 3) {}

AgentRow AgentStore::empty_row() const {
  AgentRow row;
  row.radius = constants_.radius;
  row.group = -1;
  row.state = Phase::dropped;
  return row;
}

AgentStore::Table AgentStore::make_table(int capacity, const Columns* shares_with) {
  // An odd number of cache lines apart, so that the columns do not compete for the same cache sets.
  const std::size_t stride =
      (static_cast<std::size_t>(capacity) / max_lanes + 2) / 2 * 2 * max_lanes + max_lanes;
  Table table{Buffer<int>(device_, stride * column_count), {}};
  int* next = table.words.get();
  for_each_column(
      [&](auto*& column) {
        column =
            reinterpret_cast<std::remove_reference_t<decltype(column)>>(std::exchange(next, next + stride));
      },
      table.view);
  if (shares_with == nullptr) return table;
  if (constants_.radius > 0) table.view.radius = shares_with->radius;
  if (constants_.no_groups) table.view.group = shares_with->group;
  if (constants_.all_start_at_once) table.view.start = shares_with->start;
  for (int* Columns::*column : {&Columns::part, &Columns::leg, &Columns::mind, &Columns::aim}) {
    if (constants_.no_plans) table.view.*column = shares_with->*column;
  }
  for (int* Columns::*column : {&Columns::trail_a, &Columns::trail_b, &Columns::trail_c}) {
    if (constants_.no_trails) table.view.*column = shares_with->*column;
  }
  return table;
}

bool AgentStore::reserve(int capacity) {
  if (capacity <= capacity_) return false;
  capacity_ = capacity_ == 0 ? capacity : capacity + capacity / 8;
  Table larger = make_table(capacity_, nullptr);
  for_each_column(
      [&](auto* from, auto* to) {
        device_.run(CopyWords{{}, reinterpret_cast<int*>(from), reinterpret_cast<int*>(to)}, count_);
      },
      sorted_.view, larger.view);
  sorted_ = std::move(larger);
  larger = {};
  spare_ = {};
  spare_ = make_table(capacity_, &sorted_.view);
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
  device_.run(HashAgents{{}, from, grid_, region_, out_of_sight_, keys_.get()}, count_);
  const auto bits_below = [](unsigned end) {
    return static_cast<int>(std::bit_width(std::max(end, 1U) - 1));
  };
  device_.backend().sort({keys_.get(), from.id, from.cell, order_.get(), count_, bits_below(grid_.cells),
                          bits_below(constants_.people)});
  from.cell = keys_.get();
  device_.run(Reorder{{}, from, spare_.view, order_.get(), bodies_.get(), headings_.get()}, count_);
  std::swap(sorted_, spare_);
}

AgentStore::Counts AgentStore::census() {
  if (count_ == 0) return {0, 0, 0};
  device_.run(Census{{}, sorted_.view.cell, count_, starts_.get()}, 1);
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
