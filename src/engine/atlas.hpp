// The beacons' fields, and the routes over them: see behavior/beacons.hpp.
#pragma once

#include "behavior/beacons.hpp"
#include "engine/fields.hpp"
#include "world/beacons.hpp"

namespace throng {

class Atlas {
 public:
  /// Collective.
  Atlas(Device& device, Team& team, const World& world, const RoutingSpec& routing);

  [[nodiscard]] BeaconView view() const;
  /// Each beacon's distance to the nearest of the targets.
  [[nodiscard]] std::vector<float> route_to(const Targets& targets) const;

 private:
  /// Some windows side by side, as a map of their own, so that one solve serves them all.
  struct Sheet {
    int first_beacon, end_beacon, first_page, tiles;
  };

  std::vector<Sheet> lay_out_windows();
  void solve(Device& device, const RoutingSpec& routing, const Sheet& sheet,
             std::vector<std::vector<Lead>>& leads);
  [[nodiscard]] std::vector<int> arrange(const Sheet& sheet, int& across) const;
  void add_seeds(int beacon, const Sheet& sheet, std::vector<Seed>& seeds) const;
  [[nodiscard]] int slot_of(int beacon, int tile) const;

  const World& world_;
  const Grid& grid_;
  BeaconLayout layout_;
  std::vector<Window> windows_;
  std::vector<int> window_pages_;
  std::vector<std::vector<Lead>> leads_to_;  ///< Per beacon: those from which its field leads to it.
  Buffer<Window> device_windows_;
  Buffer<int> device_window_pages_, pages_, first_patch_, first_lead_;
  Buffer<Lead> leads_;
};

}  // namespace throng
