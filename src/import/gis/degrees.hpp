// What goes wrong with longitude and latitude.
#pragma once
#include "import/gis/features.hpp"

namespace throng {

/// For columns called longitude and latitude: WGS 84, if the numbers can be degrees.
void assume_degrees(FeatureSet& set);

/// Swaps axes where a latitude is impossible, and joins what the 180th meridian has parted.
void settle_degrees(FeatureSet& set);

/// For a set in degrees: swaps its axes if only that brings it to the map, whose middle is `centre`.
void swap_onto(FeatureSet& set, Point centre);

/// Fails if the map's first source is so small that it must be in degrees, and does not say so.
void expect_no_hidden_degrees(const FeatureSet& first);

}  // namespace throng
