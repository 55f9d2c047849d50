// Rooms that are drawn as text, with a character for each square foot (Mirecki and Salvino, 2022).
#pragma once
#include "import/gis/features.hpp"

namespace throng {

/// The room's south-west corner is at (0, 0).
struct Layout {
  Box room;
  std::vector<Box> obstacles, exits;
};

/// Returns the text of the layout file, or of the random room for this seed. It is empty if the map has
/// neither.
std::string layout_text(const ScenarioSpec& scenario);

Layout parse_layout(const std::string& text, const std::string& file);

FeatureSet as_features(const std::vector<Box>& boxes, const Origin& origin);

}  // namespace throng
