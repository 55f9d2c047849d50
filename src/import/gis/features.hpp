// Reads the features of a geometry key: inline WKT, a WKT file, or a file that GDAL reads.
#pragma once

#include <ogr_spatialref.h>

#include <map>

#include "geometry/ogr.hpp"
#include "scenario/spec/scenario.hpp"

class OGRFeature;

namespace throng {

struct Feature {
  Geom geometry;                              ///< A 2D geometry whose curves are linearised.
  std::map<std::string, std::string> fields;  ///< The attributes that are set, by lower-case name.

  [[nodiscard]] const std::string& field(const std::string& name) const;
};

struct FeatureSet {
  Origin origin;
  std::vector<Feature> features;
  OGRSpatialReference crs;             ///< The coordinate system, or empty if the source has none.
  std::vector<std::string> repairs{};  ///< Warnings that have not been reported yet.

  [[nodiscard]] Box bounds() const;
};

/// Fails if there is no feature.
FeatureSet read_features(const Geometry& source);
/// Polygonises the walkable cells of a raster.
FeatureSet read_walkable_raster(const Geometry& source);

/// Returns the CRS of the `crs` key if there is one, or else the file's own. Either way, x is the easting.
OGRSpatialReference crs_of(const Geometry& source, const OGRSpatialReference* own);
/// Takes the row's geometry and attributes. The geometry is null if the row has none.
Feature take_feature(OGRFeature& row);
/// Makes self-intersecting polygons valid. Returns how many needed it.
int repair(std::vector<Feature>& features, int threads);

}  // namespace throng
