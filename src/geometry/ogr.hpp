// The few things that all users of GDAL here share.
#pragma once

#include <gdal_priv.h>
#include <ogr_geometry.h>

#include <functional>
#include <memory>
#include <string>

#include "geometry/shape.hpp"
#include "io/dataset.hpp"

namespace throng {

using Geom = std::unique_ptr<OGRGeometry>;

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
void move_points(OGRGeometry& geometry, const std::function<Point(Point)>& move);
/// Scales first.
void translate(OGRGeometry& geometry, Point by, double scale = 1);

/// Empty for empty text. x is east.
OGRSpatialReference crs_from_wkt(const std::string& wkt);

}  // namespace throng
