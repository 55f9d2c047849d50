// Where beacons stand, and which tiles each one's field covers: see navigation/landmarks.hpp.
#pragma once

#include "world/world.hpp"

namespace throng {

struct LandmarkLayout {
  /// Per patch, the node that stands for it; 0 where no exit can be reached.
  std::vector<int> centres;
  /// The patch of each beacon. The exits are beacons too, and come after these.
  std::vector<int> patches;
  /// Per beacon, ascending.
  std::vector<std::vector<int>> tiles;
};

/// Each patch belongs to its nearest beacon, and a field covers the patches of its beacon and of those next
/// to it. So wherever there is a way, there is one from field to field.
LandmarkLayout place_landmarks(const World& world, int threads);

}  // namespace throng
