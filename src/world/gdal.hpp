// The few things that all users of GDAL here share.
#pragma once

#include <gdal_priv.h>
#include <ogr_geometry.h>

#include <memory>
#include <string>

#include "scenario/scenario.hpp"
#include "world/shape.hpp"

namespace throng {

using Geom = std::unique_ptr<OGRGeometry>;

/// While one lives, this thread's GDAL messages are kept for `last_error` and not printed.
class QuietGdal {
 public:
  QuietGdal();
  QuietGdal(const QuietGdal&) = delete;
  QuietGdal& operator=(const QuietGdal&) = delete;
  ~QuietGdal();

  static std::string last_error();
  /// Whether an error, not a mere warning, was the last message since `CPLErrorReset`.
  static bool failed();
};

void register_drivers();
/// `flags` is GDAL_OF_VECTOR or GDAL_OF_RASTER.
GDALDatasetUniquePtr open_dataset(const Geometry& source, unsigned flags,
                                  const char* const* options = nullptr);

/// Takes the result of a GEOS operation, and throws if there is none.
Geom checked(OGRGeometry* result);
Geom polygon_within(const Path& ring);
Geom polygon_of(const Box& box);
Geom line_of(const Path& path);
/// A disc with `corners` corners.
Geom disc(Point centre, double radius, int corners);
Box bounds_of(const OGRGeometry& geometry);
Shape shape_of(const OGRGeometry& geometry);
/// Moves the polygons, lines and points out of any depth of collections.
void split_parts(Geom geometry, std::vector<Geom>& parts);
/// The union of the polygons among the parts.
Geom union_of(std::vector<Geom> geometries);
/// Scales first.
void translate(OGRGeometry& geometry, Point by, double scale = 1);

}  // namespace throng
