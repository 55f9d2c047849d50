// Reads a GEOMETRY of the scenario: inline WKT, a WKT file, or anything that GDAL reads.
#pragma once

#include <ogr_spatialref.h>

#include <map>

#include "geometry/ogr.hpp"
#include "scenario/spec/scenario.hpp"

class OGRFeature;

namespace throng {

struct Feature {
  Geom geometry;                              ///< Flat, and without curves.
  std::map<std::string, std::string> fields;  ///< Those that are set, by lower-case name.

  [[nodiscard]] const std::string& field(const std::string& name) const;
};

struct FeatureSet {
  Origin origin;
  std::vector<Feature> features;
  OGRSpatialReference crs;             ///< Empty if the source has none.
  std::vector<std::string> repairs{};  ///< What the user has yet to be told.

  [[nodiscard]] Box bounds() const;
};

/// Fails if there is no feature.
FeatureSet read_features(const Geometry& source);
/// The walkable cells of a raster, as polygons.
FeatureSet read_walkable_raster(const Geometry& source);

/// The `crs` key if there is one, or else the file's own. Either way x is east.
OGRSpatialReference crs_of(const Geometry& source, const OGRSpatialReference* own);
/// The geometry is null if the row has none.
Feature take_feature(OGRFeature& row);
/// Makes self-crossing polygons valid. Returns how many needed it.
int repair(std::vector<Feature>& features, int threads);

}  // namespace throng
