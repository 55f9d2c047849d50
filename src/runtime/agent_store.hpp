// The agents on the device, always sorted between steps: those on the map, those waiting, those gone.
#pragma once

#include <span>
#include <vector>

#include "geometry/shape.hpp"
#include "neighbors/cell_list.hpp"
#include "runtime/device.hpp"

namespace throng {

/// Rows pass through the host in slices of this many, so that they never all sit there at once.
constexpr int row_slice = 1 << 16;

/// For searches within `radius` on a map that reaches up to `corner`.
CellGrid cell_grid_for(Point corner, double radius);

/// Columns in which all agents have one value are never sorted, and those that are all zero share their
/// memory.
struct Constants {
  float radius = 0;  ///< 0 if they differ.
  bool no_groups = false;
  bool all_start_at_once = false;
  bool no_plans = false, no_trails = false;
  int people = std::numeric_limits<int>::max();  ///< Ids are below this.
};

class AgentStore {
 public:
  struct Counts {
    int present, waiting, gone;
  };

  /// From `in_place_from` agents on, it keeps no second table to sort into: a little slower, a third smaller.
  AgentStore(Device& device, const CellGrid& grid, const Constants& constants, int in_place_from = 1 << 22);

  [[nodiscard]] Crowd crowd() const {
    return {sorted_.view, bodies_.get(), headings_.get(), count_, grid_, constants_.radius, region_};
  }
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int capacity() const { return capacity_; }
  /// Two words an agent that are free for any use between two sorts.
  [[nodiscard]] int* scratch(int which) const { return which == 0 ? keys_.get() : order_.get(); }
  /// Fills a slot until the next sort.
  [[nodiscard]] AgentRow empty_row() const;

  /// Keeps the agents. Returns true if they must be sorted again.
  bool reserve(int capacity);
  void set_region(const FixedBox& region) { region_ = region; }

  /// From the next sort on, those who left up to this step count as gone.
  void lose_sight_of(int step) { out_of_sight_ = step; }

  /// After any of these, sort before the next step. Returns the index of the first new agent.
  int grow(int count);
  void append(std::span<const AgentRow> rows);
  void append_from_device(const AgentRow* rows, int count);
  void sort();

  /// These wait for the device.
  Counts census();
  /// `listed` is on the device, or null for the agents in their order.
  [[nodiscard]] std::vector<AgentRow> read(int first, int count, const int* listed = nullptr);

  /// Forgets the agents from `count` on.
  void truncate(int count) { count_ = std::min(count_, count); }

 private:
  struct Table {
    Buffer<int> words;
    Columns view;
  };
  Table make_table(const Columns* shares_with);
  void reorder_in_place(const Columns& from);

  Device& device_;
  CellGrid grid_;
  Constants constants_;
  int in_place_from_;
  FixedBox region_;
  int out_of_sight_ = 0;
  int count_ = 0, capacity_ = 0;
  Table sorted_, spare_;
  Buffer<Body> bodies_;
  Buffer<int> headings_, keys_, order_, starts_;
  Buffer<AgentRow> staging_;
};

}  // namespace throng
