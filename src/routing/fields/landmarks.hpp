// Places the landmarks, and chooses the tiles that each one's field covers: see navigation/landmarks.hpp.
#pragma once

#include "world/world.hpp"

namespace throng {

struct LandmarkLayout {
  /// The node that represents each patch, or 0 if no exit can be reached from it.
  std::vector<int> centres;
  /// The patch of each landmark. The exits are landmarks too, and are numbered after these.
  std::vector<int> patches;
  /// The tiles of each landmark's field, ascending.
  std::vector<std::vector<int>> tiles;
};

/// Each patch belongs to the Voronoi region of its nearest landmark, and a landmark's field covers its own
/// region and the adjacent ones. Wherever a path exists, there is therefore one from field to field.
LandmarkLayout place_landmarks(const World& world, int threads);

}  // namespace throng
