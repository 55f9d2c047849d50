// Builds the landmarks' floor fields, and finds routes over them: see navigation/landmarks.hpp.
#pragma once

#include "navigation/landmarks.hpp"
#include "routing/fields/fields.hpp"
#include "routing/fields/landmarks.hpp"

namespace throng {

class HierarchicalField {
 public:
  /// This is a collective call.
  HierarchicalField(Device& device, Communicator& comm, const World& world, const RoutingSpec& routing);

  [[nodiscard]] LandmarkView view() const;
  /// Returns each landmark's distance to the nearest target, by Dijkstra's algorithm.
  [[nodiscard]] std::vector<float> route_to(const Targets& targets) const;

 private:
  /// Several windows packed into a map of their own, like a texture atlas, so that one solve serves them all.
  struct Atlas {
    int first_landmark, end_landmark, first_tile, tiles;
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
  std::vector<int> window_tiles_;
  /// For each landmark, the landmarks that its field covers.
  std::vector<std::vector<LandmarkLink>> links_to_;
  Buffer<Window> device_windows_;
  Buffer<int> device_window_tiles_, directions_, first_patch_, first_link_;
  Buffer<LandmarkLink> links_;
};

}  // namespace throng
