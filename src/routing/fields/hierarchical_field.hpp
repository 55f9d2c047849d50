// The beacons' fields, and the routes over them: see navigation/landmarks.hpp.
#pragma once

#include "navigation/landmarks.hpp"
#include "routing/fields/fields.hpp"
#include "routing/fields/landmarks.hpp"

namespace throng {

class HierarchicalField {
 public:
  /// Collective.
  HierarchicalField(Device& device, Communicator& comm, const World& world, const RoutingSpec& routing);

  [[nodiscard]] LandmarkView view() const;
  /// Each beacon's distance to the nearest of the targets.
  [[nodiscard]] std::vector<float> route_to(const Targets& targets) const;

 private:
  /// Some windows side by side, as a map of their own, so that one solve serves them all.
  struct Atlas {
    int first_landmark, end_landmark, first_page, tiles;
  };

  std::vector<Atlas> lay_out_windows();
  void solve(Device& device, const RoutingSpec& routing, const Atlas& atlas,
             std::vector<std::vector<LandmarkLink>>& links);
  [[nodiscard]] std::vector<int> arrange(const Atlas& atlas, int& across) const;
  void add_seeds(int landmark, const Atlas& atlas, std::vector<Seed>& seeds) const;
  [[nodiscard]] int slot_of(int landmark, int tile) const;

  const World& world_;
  const Grid& grid_;
  LandmarkLayout layout_;
  std::vector<Window> windows_;
  std::vector<int> window_pages_;
  std::vector<std::vector<LandmarkLink>> links_to_;  ///< Per beacon: those from which its field leads to it.
  Buffer<Window> device_windows_;
  Buffer<int> device_window_pages_, pages_, first_patch_, first_link_;
  Buffer<LandmarkLink> links_;
};

}  // namespace throng
