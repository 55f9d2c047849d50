#include "engine/agent_store.hpp"

#include <cstring>

#include "behavior/arrivals.hpp"
#include "world/grid.hpp"

namespace throng {

ColumnBuffer::ColumnBuffer(Device& device, int capacity) : device_(&device) {
  // An odd number of cache lines apart, so that the columns do not compete for the same cache sets.
  const std::size_t stride =
      (static_cast<std::size_t>(capacity) / max_lanes + 2) / 2 * 2 * max_lanes + max_lanes;
  words_ = Buffer<int>(device, stride * column_count);
  int* next = words_.get();
  for_each_column(
      [&](auto*& column) {
        column =
            reinterpret_cast<std::remove_reference_t<decltype(column)>>(std::exchange(next, next + stride));
      },
      view_);
}

void ColumnBuffer::write(int first, std::span<const AgentRow> rows) const {
  std::vector<int> words(rows.size());
  std::size_t offset = 0;
  for_each_column(
      [&](auto* column) {
        for (std::size_t k = 0; k < rows.size(); ++k)
          std::memcpy(&words[k], reinterpret_cast<const char*>(&rows[k]) + offset, sizeof(int));
        device_->upload(reinterpret_cast<int*>(column) + first, words.data(), words.size());
        offset += sizeof(int);
      },
      view_);
}

std::vector<AgentRow> ColumnBuffer::read(int first, int count) const {
  std::vector<AgentRow> rows(count);
  std::size_t offset = 0;
  for_each_column(
      [&](auto* column) {
        const auto values = device_->download(column + first, count);
        for (int k = 0; k < count; ++k)
          std::memcpy(reinterpret_cast<char*>(&rows[k]) + offset, &values[k], sizeof(int));
        offset += sizeof(int);
      },
      view_);
  return rows;
}

HashGrid hash_grid_for(Point corner, double radius) {
  HashGrid grid{static_cast<float>(radius), to_fixed(radius) + 1, 12, 0, 0};
  const std::int64_t rows = to_fixed(corner.y + 1) / grid.row_height + 4;
  // Cells are 1 m wide, or as much wider as keeps the keys of a very large map in range.
  do {
    ++grid.column_shift;
    grid.margin = ((grid.row_height - 1) >> grid.column_shift) + 1;
    grid.columns = (to_fixed(corner.x + 1) >> grid.column_shift) + 1 + 2 * grid.margin;
  } while (rows * grid.columns >= waiting_key - 1);
  return grid;
}

AgentStore::AgentStore(Device& device, int capacity, const HashGrid& grid, float common_radius)
    : device_(device),
      grid_(grid),
      common_radius_(common_radius),
      sorted_(device, capacity),
      spare_(device, capacity),
      bodies_(device, capacity),
      keys_(device, capacity),
      order_(device, capacity),
      starts_(device, 2) {
  device.backend().reserve_sort(std::max(capacity, 1));
  device.check();
}

void AgentStore::append(std::span<const AgentRow> rows) {
  sorted_.write(count_, rows);
  count_ += static_cast<int>(rows.size());
}

void AgentStore::append(const ColumnBuffer& from, int first, int count) {
  device_.run(CopyAgents{{}, from.view(), sorted_.view(), first, count_}, count);
  count_ += count;
}

void AgentStore::sort() {
  if (count_ == 0) return;
  Columns from = sorted_.view();
  device_.run(HashAgents{{}, from, grid_, keys_.get()}, count_);
  device_.backend().sort({keys_.get(), from.id, from.cell, order_.get(), count_});
  from.cell = keys_.get();
  device_.run(Reorder{{}, from, spare_.view(), order_.get(), bodies_.get()}, count_);
  std::swap(sorted_, spare_);
}

AgentStore::Counts AgentStore::census() {
  if (count_ == 0) return {0, 0};
  device_.run(Census{{}, sorted_.view().cell, count_, starts_.get()}, 1);
  const std::vector<int> starts = device_.download(starts_.get(), 2);
  return {starts[0], starts[1] - starts[0]};
}

}  // namespace throng
