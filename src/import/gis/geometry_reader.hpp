// Reads geometry keys into the working coordinates, and checks that each is of the kind that its key needs.
#pragma once
#include "import/gis/projection.hpp"
#include "import/layer_stack.hpp"

namespace throng {

enum class SourceKind { osm, walkable, streets, obstacles, raster, walls, kerbs };

class GeometryReader {
 public:
  GeometryReader(const Projection& projection, int threads, std::vector<std::string>& warnings)
      : projection_(projection), threads_(threads), warnings_(warnings) {}

  [[nodiscard]] FeatureSet features(const Geometry& source) const;
  [[nodiscard]] Geom area(const Geometry& source) const;
  [[nodiscard]] Path points(const Geometry& source) const;
  [[nodiscard]] LineSegment line(const Geometry& source) const;

  /// Adds a source of the map to the stack. Walls enclose the ground together with the `doors`, across
  /// openings up to `gap` wide.
  void add_source(SourceKind kind, FeatureSet set, const std::vector<Path>& doors, double gap,
                  LayerStack& stack) const;

 private:
  void prepare(FeatureSet& set, bool outlines, bool report_repairs) const;

  const Projection& projection_;
  int threads_;
  std::vector<std::string>& warnings_;
};

void add_polygons(const OGRGeometry& geometry, std::vector<Shape>& shapes);

}  // namespace throng
