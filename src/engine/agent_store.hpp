// The agents on the device, always sorted between steps: those on the map, those waiting, those gone.
#pragma once

#include "engine/device.hpp"
#include "search/spatial_hash.hpp"
#include "world/shape.hpp"

namespace throng {

/// All columns in one allocation.
class ColumnBuffer {
 public:
  ColumnBuffer() = default;
  ColumnBuffer(Device& device, int capacity);

  [[nodiscard]] const Columns& view() const { return view_; }
  void write(int first, std::span<const AgentRow> rows) const;
  [[nodiscard]] std::vector<AgentRow> read(int first, int count) const;

 private:
  Device* device_ = nullptr;
  Buffer<int> words_;
  Columns view_;
};

/// For searches within `radius` on a map that reaches up to `corner`.
HashGrid hash_grid_for(Point corner, double radius);

class AgentStore {
 public:
  struct Counts {
    int present, waiting;
  };

  AgentStore(Device& device, int capacity, const HashGrid& grid, float common_radius);

  [[nodiscard]] Crowd crowd() const { return {sorted_.view(), bodies_.get(), count_, grid_, common_radius_}; }
  [[nodiscard]] int count() const { return count_; }
  /// Words an agent that are free for any use between two sorts.
  [[nodiscard]] int* scratch(int which) const { return which == 0 ? keys_.get() : order_.get(); }

  /// The rows' `cell` must be -1. Sort before the next step.
  void append(std::span<const AgentRow> rows);
  void append(const ColumnBuffer& from, int first, int count);
  void sort();

  /// These wait for the device.
  Counts census();
  [[nodiscard]] std::vector<AgentRow> read(int first, int count) const { return sorted_.read(first, count); }
  /// Forgets the agents from `count` on, who must be gone.
  void truncate(int count) { count_ = count; }

 private:
  Device& device_;
  HashGrid grid_;
  float common_radius_;
  int count_ = 0;
  ColumnBuffer sorted_, spare_;
  Buffer<Body> bodies_;
  Buffer<int> keys_, order_, starts_;
};

}  // namespace throng
