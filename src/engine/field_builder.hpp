// Solves floor fields on the device.
#pragma once

#include "engine/device.hpp"
#include "field/directions.hpp"

namespace throng {

class FieldBuilder {
 public:
  FieldBuilder(Device& device, const MapView& map, float wall_distance, float wall_cost);

  /// `distance` has a word for each node and `pages` has a page for each tile. `density` may be null.
  void solve(const std::vector<Seed>& seeds, const int* density, float* distance, int* pages);

 private:
  void relax(const FieldSolver& solver);

  Device& device_;
  MapView map_;
  FieldCost cost_;
  Buffer<int> wake_, listed_, counters_;
  Buffer<Seed> seeds_;
  std::size_t seed_capacity_ = 0;
};

}  // namespace throng
