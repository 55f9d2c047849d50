// Solves floor fields on the device.
#pragma once

#include "field/directions.hpp"
#include "runtime/device.hpp"
#include "scenario/spec/scenario.hpp"

namespace throng {

class FieldBuilder {
 public:
  FieldBuilder(Device& device, const MapView& map, const RoutingSpec& routing,
               const std::vector<std::array<int, 2>>& portal_nodes = {});

  /// `distance` has a word for each node, and `directions` a padded tile for each tile. `delay` and
  /// `directions` may be null.
  void solve(const std::vector<Seed>& seeds, const int* delay, float* distance, int* directions);

 private:
  void relax(const FieldSolver& solver);

  Device& device_;
  MapView map_;
  FieldCost cost_;
  Buffer<int> activation_, listed_, counters_;
  Buffer<Seed> seeds_;
  int portal_node_count_;
  Buffer<std::array<int, 2>> portal_nodes_;
};

}  // namespace throng
