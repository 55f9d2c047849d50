// Conversions between OGR geometries and plain shapes, and common GEOS operations.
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

/// Takes ownership of the result of a GEOS operation, and throws if the operation failed.
Geom checked(OGRGeometry* result);
Geom polygon_within(const Path& ring);
Geom polygon_of(const Box& box);
Geom line_of(const Path& path);
/// Approximates a disc by a regular polygon.
Geom disc(Point centre, double radius, int corners);
Box bounds_of(const OGRGeometry& geometry);
Shape shape_of(const OGRGeometry& geometry);
/// Explodes a geometry: moves its polygons, lines and points out of any depth of collections into `parts`.
void split_parts(Geom geometry, std::vector<Geom>& parts);
/// Returns the union of all polygons. Lines and points are dropped.
Geom union_of(std::vector<Geom> geometries);
/// Returns the area of the part of some polygons that lies within a shape.
double area_within(const OGRGeometry& polygons, const Shape& shape);
void move_points(OGRGeometry& geometry, const std::function<Point(Point)>& move);
/// Multiplies the coordinates by `scale`, and then adds `by`.
void translate(OGRGeometry& geometry, Point by, double scale = 1);

/// Returns the coordinate reference system with x as easting. It is empty if the text is.
OGRSpatialReference crs_from_wkt(const std::string& wkt);

}  // namespace throng
