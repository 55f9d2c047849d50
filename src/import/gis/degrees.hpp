// Detects and repairs common mistakes in geographic coordinates.
#pragma once
#include "import/gis/features.hpp"

namespace throng {

/// Assigns WGS 84 to a set whose columns are called longitude and latitude, if its numbers can be degrees.
void assume_degrees(FeatureSet& set);

/// Swaps the axes if a latitude is impossible, and unwraps features that straddle the antimeridian.
void normalise_degrees(FeatureSet& set);

/// Swaps the axes of a set in degrees if only that brings it near `centre`, the middle of the map.
void swap_axes_if_off_map(FeatureSet& set, Point centre);

/// Fails if the map's first source is so small that it must be in degrees, but has no geographic CRS.
void expect_no_hidden_degrees(const FeatureSet& first);

}  // namespace throng
