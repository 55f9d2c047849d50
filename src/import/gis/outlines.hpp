// Derives walkable polygons from CAD drawings that hold only lines.
#pragma once
#include "import/gis/features.hpp"

namespace throng {

/// Polygonises lines that close, alone or end to end, to within a few centimetres.
void close_outlines(std::vector<Feature>& features);

/// Returns all lines, and the outlines of polygons, since a closed wall is not a solid.
std::vector<Path> lines_of(const std::vector<Feature>& features);

/// Returns the ground that walls enclose across openings up to `gap` wide, by morphological closing.
Geom enclosed_by(const std::vector<Path>& walls, double gap);

/// Kerbs cut their convex hull into parts. Returns the part that borders the most kerb.
Geom street_between(const std::vector<Path>& kerbs);

/// Returns the metres per unit of a source, from its `unit` key or else from a DXF file's header.
double unit_of(const Geometry& source);

/// Drops the vertices of very finely divided lines and rings that lie within a quarter of a millimetre of the
/// rest. The cost of walls grows with the square of the vertices on a metre of them.
void thin_out(OGRGeometry& geometry);

}  // namespace throng
