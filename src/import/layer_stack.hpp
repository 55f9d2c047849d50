// The map as a stack of layers. Each layer adds walkable ground or removes it, on top of the layers before
// it.
#pragma once

#include <array>

#include "import/gis/features.hpp"
#include "world/streets/graph.hpp"

namespace throng {

/// Even layers add ground, and odd layers remove it.
enum class MapLayer { open_space, waterway, street, building, ground, obstacle, portal };
constexpr int map_layer_count = 7;

/// A polygon, or a line with a width.
struct LayerItem {
  Geom geometry;
  double width = 0;
};

struct LayerStack {
  std::array<std::vector<LayerItem>, map_layer_count> layers;
  std::vector<StreetLine> streets;
  std::vector<Shape> buildings;
  double widen = 0;  ///< The extra width on each side of a street, m.

  [[nodiscard]] const std::vector<LayerItem>& layer(MapLayer which) const {
    return layers[static_cast<int>(which)];
  }

  /// Adds a centre line for the street graph. It adds no ground.
  void add_centre_line(const Feature& street, const Path& path, bool footway);

  /// Adds polygons as they are, and lines to be buffered to `width`. Returns how many parts it skipped:
  /// points, and lines without a width.
  int add(MapLayer which, Geom geometry, double width);
  /// Returns the bounding box of the layers that add ground. It includes the width of lines only if
  /// `with_widths` is set.
  [[nodiscard]] Box bounds(bool with_widths) const;
};

/// Returns a street's width from its `width` field, or else from its lanes, or else from its class, m.
double street_width(const Feature& street);
/// Parses a width such as "3.5", "3,5 m" or "12'" into metres.
std::optional<double> parse_width(const std::string& text);

/// Joins each square and park to the streets that pass within a few metres. Walls and buildings still bar the
/// way.
void link_open_spaces(LayerStack& stack);

/// Reads the features of an OpenStreetMap file that matter to walking and driving, in degrees.
FeatureSet read_osm(const Geometry& source);
/// Adds the features of `read_osm` to the stack, after they have been projected to metres.
void add_osm(std::vector<Feature> features, LayerStack& stack);

}  // namespace throng
