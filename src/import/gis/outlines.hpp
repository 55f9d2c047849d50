// Ground from drawings that hold only lines.
#pragma once
#include "import/gis/features.hpp"

namespace throng {

/// Turns lines that close, alone or end to end and to within a few centimetres, into polygons.
void close_outlines(std::vector<Feature>& features);

/// Polygons as their outlines, since a closed wall is no solid.
std::vector<Path> lines_of(const std::vector<Feature>& features);

/// What walls enclose, across openings up to `gap` wide.
Geom enclosed_by(const std::vector<Path>& walls, double gap);

/// Of the pieces that kerbs cut their surroundings into, the one that borders the most kerb.
Geom street_between(const std::vector<Path>& kerbs);

/// In metres: as the source says, or else as a DXF's header does.
double unit_of(const Geometry& source);

}  // namespace throng
