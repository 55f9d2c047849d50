// Projects every source into the working coordinate system, whose unit is a true metre: that of the map's
// first source if it qualifies, and otherwise the UTM zone.
#pragma once

#include "import/gis/features.hpp"

namespace throng {

class Projection {
 public:
  /// `first` is the map's first source, and `focus` the part of it that is used, in its own coordinates.
  Projection(const FeatureSet& first, const Box& focus, std::vector<std::string>& warnings);

  /// A set without a coordinate system is taken to be in that of the first source. Its repairs are reported
  /// as warnings.
  void project(FeatureSet& set) const;

  /// Returns a name such as "EPSG:32628", or "" if the map has no georeference.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] const OGRSpatialReference& input() const { return input_; }
  [[nodiscard]] const OGRSpatialReference& working() const { return working_; }

 private:
  OGRSpatialReference input_, working_;
  Point centre_;  ///< The middle of the map, in degrees.
  std::vector<std::string>& warnings_;
};

/// Returns "" for an empty CRS.
std::string wkt_of(const OGRSpatialReference& crs);

}  // namespace throng
