// The agents in the memory of a back end. Between steps they are sorted by (cell, id): first those on the
// map, then those who wait or drive, and then those who have gone.
#pragma once

#include <limits>
#include <span>
#include <vector>

#include "geometry/shape.hpp"
#include "neighbors/sort.hpp"
#include "runtime/column_set.hpp"
#include "runtime/scratch.hpp"

namespace throng {

/// Rows pass through the host in slices of this many, which bounds the memory that they take there.
constexpr int row_slice = 1 << 13;

/// The cell list's grid, for searches within `radius` on a map that reaches from the origin to `corner`.
CellGrid cell_grid_for(Point corner, double radius);

struct StoreLayout {
  CellGrid grid;
  ColumnSet columns{};
  int people = std::numeric_limits<int>::max();  ///< All ids are below this.
  /// From this capacity on, the store sorts in place. That is a little slower, and saves the second table.
  int in_place_from = 1 << 22;
};

class AgentStore {
 public:
  struct Counts {
    int present, waiting, gone;
  };

  AgentStore(Device& device, StoreLayout layout);

  /// Each sort moves the columns, so take these three anew for each launch.
  [[nodiscard]] Crowd crowd() const;
  [[nodiscard]] const ColumnTable& table() const { return sorted_.view; }
  /// Returns null if the run has no such column.
  template <class T>
  [[nodiscard]] T* operator[](const Column<T>& column) const {
    const int index = layout_.columns.index_of(column);
    return index == ColumnSet::absent ? nullptr : column_of<T>(sorted_.view, index);
  }

  [[nodiscard]] const ColumnSet& columns() const { return layout_.columns; }
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int capacity() const { return capacity_; }
  [[nodiscard]] const FixedBox& region() const { return region_; }
  /// A row on the device that fills a slot until the next sort drops it.
  [[nodiscard]] const int* empty_row() const { return empty_row_.get(); }
  template <class T>
  [[nodiscard]] Scratch<T> borrow(const char* name) {
    return {scratch_, name};
  }

  /// Keeps the agents. Returns true if they must be sorted again.
  bool reserve(int capacity);
  void set_region(const FixedBox& region) { region_ = region; }
  /// From the next sort on, those who left at or before this step are no longer anyone's neighbours.
  void retire_up_to(int exit_step) { retired_up_to_ = exit_step; }

  /// Adds uninitialised slots, and returns the index of the first. After adding agents, sort before the next
  /// step.
  int grow(int count);
  void append(std::span<const AgentRow> rows);
  /// `rows` are on the device, as `pack` lays them out.
  void append_from_device(const int* rows, int count);
  [[nodiscard]] std::vector<int> pack(std::span<const AgentRow> rows) const;
  void sort();
  /// Forgets the agents from index `count` on.
  void truncate(int count) { count_ = std::min(count_, count); }

  /// These two wait for the device.
  Counts count_phases();
  /// `listed` holds indices on the device, or is null for consecutive agents.
  [[nodiscard]] std::vector<AgentRow> read(int first, int count, const int* listed = nullptr);

 private:
  struct Table {
    Buffer<int> words;
    ColumnTable view;
  };
  Table make_table();
  void reorder_in_place(Reorder reorder, int* keys);

  Device& device_;
  StoreLayout layout_;
  FixedBox region_;
  int retired_up_to_ = 0;
  int count_ = 0, capacity_ = 0;
  Table sorted_, spare_;
  ScratchPool scratch_;
  Buffer<Body> bodies_;
  Buffer<int> phase_starts_, empty_row_;
  Buffer<int> staging_;  ///< Rows on their way to or from the host.
};

}  // namespace throng
