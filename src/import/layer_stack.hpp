// The map as coats of paint: each coat adds walkable ground or takes it away, on top of those before.
#pragma once

#include <array>

#include "import/gis/features.hpp"
#include "world/streets/graph.hpp"

namespace throng {

/// The even coats add and the odd ones take away.
enum class Coat { open_space, waterway, street, building, ground, obstacle, stub };
constexpr int coat_count = 7;

/// A polygon, or a line with a width.
struct Stroke {
  Geom geometry;
  double width = 0;
};

struct Drawing {
  std::array<std::vector<Stroke>, coat_count> coats;
  std::vector<StreetLine> streets;
  std::vector<Shape> buildings;
  double widen = 0;  ///< Each side of a street, m.

  /// For the graph. It paints nothing.
  void add_street(const Feature& street, const Path& path, bool footway);

  /// Polygons as they are, and lines at `width`. Returns how many parts were neither, or lines without a
  /// width.
  int add(Coat coat, Geom geometry, double width);
  /// Of what is added; without the width of lines if not `wide`.
  [[nodiscard]] Box bounds(bool wide) const;
};

/// From its `width`, or else its lanes, or else its class, m.
double street_width(const Feature& street);
/// Like "3.5", "3,5 m" or "12'", in metres.
std::optional<double> parse_width(const std::string& text);

/// Joins each square and park to the streets that pass within a few metres. Walls and buildings still bar the
/// way.
void link_open_spaces(Drawing& drawing);

/// The features of an OpenStreetMap file that bear on walking, in degrees.
FeatureSet read_osm(const Geometry& source);
/// Takes those features once they are in metres.
void draw_osm(std::vector<Feature> features, Drawing& drawing);

}  // namespace throng
