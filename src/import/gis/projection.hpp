// Brings every source into the working coordinates, which are true metres.
#pragma once

#include "import/gis/features.hpp"

namespace throng {

class Projection {
 public:
  /// `first` is the map's first source, and `focus` the part of it that is used, in its own coordinates.
  Projection(const FeatureSet& first, const Box& focus, std::vector<std::string>& warnings);

  /// A set without a coordinate system is taken to be in that of the first source. Its repairs become
  /// warnings.
  void project(FeatureSet& set) const;

  /// Like "EPSG:32628"; empty if the map has no georeference.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] const OGRSpatialReference& input() const { return input_; }
  [[nodiscard]] const OGRSpatialReference& working() const { return working_; }

 private:
  OGRSpatialReference input_, working_;
  Point centre_;  ///< In degrees.
  std::vector<std::string>& warnings_;
};

/// Empty for none.
std::string wkt_of(const OGRSpatialReference& crs);

}  // namespace throng
