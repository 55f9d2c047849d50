#include "runtime/agent_store.hpp"

#include <bit>
#include <cstring>
#include <stdexcept>

#include "geometry/fixed_point.hpp"
#include "neighbors/rows.hpp"

namespace throng {
namespace {

constexpr std::uint64_t bit_of(int column) { return std::uint64_t{1} << column; }

/// The number of bits that hold any value below `end`.
int bits_below(unsigned end) { return static_cast<int>(std::bit_width(std::max(end, 1U) - 1)); }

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

AgentStore::AgentStore(Device& device, StoreLayout layout)
    : device_(device), layout_(std::move(layout)), scratch_(device), phase_starts_(device, 3) {
  sorted_.view.count = columns().size();  // A run may start with nobody on the map, and so with no table.
  AgentRow empty = columns().initial_row();
  empty.phase = Phase::dropped;
  empty_row_ = Buffer<int>(device, pack({&empty, 1}));
}

Crowd AgentStore::crowd() const {
  const bool same_radius = (columns().varying() & bit_of(CoreColumn::radius)) == 0;
  return {.agents = core_columns_of(sorted_.view),
          .bodies = bodies_.get(),
          .count = count_,
          .grid = layout_.grid,
          .common_radius = same_radius ? as_float(columns().initial_word(CoreColumn::radius)) : 0,
          .region = region_};
}

AgentStore::Table AgentStore::make_table() {
  // The columns lie an odd number of cache lines apart, so that they do not compete for the same cache sets.
  const std::ptrdiff_t stride = (std::ptrdiff_t{capacity_} / max_lanes + 2) / 2 * 2 * max_lanes + max_lanes;
  Table table{.words = Buffer<int>(device_, stride * columns().size()), .view = {}};
  table.view = {.words = table.words.get(), .stride = stride, .count = columns().size()};
  for (int column = 0; column < columns().size(); ++column) {
    if ((columns().varying() & bit_of(column)) == 0)
      device_.fill(column_of(table.view, column), stride, columns().initial_word(column));
  }
  return table;
}

bool AgentStore::reserve(int capacity) {
  if (capacity <= capacity_) return false;
  capacity_ = capacity_ == 0 ? capacity : capacity + capacity / 8;
  spare_ = {};
  Table larger = make_table();
  for (int column = 0; column < sorted_.view.count; ++column)
    device_.run(CopyWords{.from = column_of(sorted_.view, column), .to = column_of(larger.view, column)},
                count_);
  sorted_ = std::move(larger);
  larger = {};
  if (capacity_ < layout_.in_place_from) spare_ = make_table();
  bodies_ = Buffer<Body>(device_, capacity_);
  scratch_.resize(capacity_);
  staging_.make_room(device_, static_cast<std::size_t>(std::min(capacity_, row_slice)) * columns().size());
  device_.backend().reserve_sort(capacity_);
  device_.check();
  return count_ > 0;
}

int AgentStore::grow(int count) {
  if (count > capacity_ - count_) throw std::logic_error("more agents have come than there was room for");
  return std::exchange(count_, count_ + count);
}

std::vector<int> AgentStore::pack(std::span<const AgentRow> rows) const {
  const std::size_t width = columns().size();
  std::vector<int> words(rows.size() * width);
  for (std::size_t k = 0; k < rows.size(); ++k) std::memcpy(&words[k * width], &rows[k], width * sizeof(int));
  return words;
}

void AgentStore::append(std::span<const AgentRow> rows) {
  reserve(count_ + static_cast<int>(rows.size()));
  for (std::size_t first = 0; first < rows.size(); first += row_slice) {
    const std::size_t count = std::min<std::size_t>(row_slice, rows.size() - first);
    const std::vector<int> words = pack(rows.subspan(first, count));
    device_.upload(staging_.get(), words.data(), words.size());
    append_from_device(staging_.get(), static_cast<int>(count));
  }
}

void AgentStore::append_from_device(const int* rows, int count) {
  device_.run(UnpackRows{.rows = rows, .table = sorted_.view, .first = grow(count)}, count);
}

void AgentStore::sort() {
  if (count_ == 0) return;
  const Scratch keys = borrow<int>("sort keys");
  const Scratch order = borrow<int>("sorted order");
  const Columns agents = core_columns_of(sorted_.view);
  device_.run(AssignCells{.agents = agents,
                          .grid = layout_.grid,
                          .region = region_,
                          .retired_up_to = retired_up_to_,
                          .keys = keys.get()},
              count_);
  device_.backend().sort({.keys = keys.get(),
                          .ids = agents.id,
                          .old_keys = agents.cell,
                          .order = order.get(),
                          .count = count_,
                          .cell_bits = bits_below(layout_.grid.cells),
                          .id_bits = bits_below(layout_.people)});
  const Reorder reorder{.from = sorted_.view,
                        .to = spare_.view,
                        .columns = columns().varying(),
                        .keys = keys.get(),
                        .order = order.get(),
                        .bodies = bodies_.get()};
  if (capacity_ >= layout_.in_place_from) return reorder_in_place(reorder, keys.get());
  device_.run(reorder, count_);
  std::swap(sorted_, spare_);
}

/// The keys go to the `cell` column first. Their array then serves as the buffer for each other column.
void AgentStore::reorder_in_place(Reorder reorder, int* keys) {
  const std::uint64_t others = reorder.columns & ~bit_of(CoreColumn::cell);
  reorder.to = sorted_.view;
  reorder.columns = bit_of(CoreColumn::cell);
  device_.run(reorder, count_);
  reorder.to = {.words = keys, .stride = 0, .count = columns().size()};
  reorder.bodies = nullptr;
  for (int column = 0; column < columns().size(); ++column) {
    reorder.columns = others & bit_of(column);
    if (reorder.columns == 0) continue;
    device_.run(reorder, count_);
    device_.run(CopyWords{.from = keys, .to = column_of(sorted_.view, column)}, count_);
  }
}

AgentStore::Counts AgentStore::count_phases() {
  if (count_ == 0) return {};
  device_.run(
      CountPhases{
          .keys = column_of(sorted_.view, CoreColumn::cell), .count = count_, .starts = phase_starts_.get()},
      1);
  const std::vector<int> starts = device_.download(phase_starts_.get(), 3);
  assert(0 <= starts[0] && starts[0] <= starts[1] && starts[1] <= starts[2] && starts[2] <= count_);
  return {.present = starts[0], .waiting = starts[1] - starts[0], .gone = starts[2] - starts[1]};
}

std::vector<AgentRow> AgentStore::read(int first, int count, const int* listed) {
  assert(count <= 0 || listed != nullptr || (first >= 0 && first + count <= count_));
  const std::size_t width = columns().size();
  std::vector<AgentRow> rows(std::max(count, 0));
  for (int done = 0; done < count; done += row_slice) {
    const int slice = std::min(row_slice, count - done);
    device_.run(
        PackRows{.table = sorted_.view, .listed = listed, .first = first + done, .rows = staging_.get()},
        slice);
    const std::vector<int> words = device_.download(staging_.get(), slice * width);
    for (int k = 0; k < slice; ++k)
      std::memcpy(static_cast<void*>(&rows[done + k]), &words[k * width], width * sizeof(int));
  }
  return rows;
}

}  // namespace throng
