// Reads one GEOMETRY at a time into the working coordinates, as the kind of thing that its key asks for.
#pragma once
#include "import/gis/projection.hpp"
#include "import/layer_stack.hpp"

namespace throng {

enum class LayerKind { osm, walkable, streets, obstacles, raster, walls, kerbs };

class LayerReader {
 public:
  LayerReader(const Projection& projection, int threads, std::vector<std::string>& warnings)
      : projection_(projection), threads_(threads), warnings_(warnings) {}

  [[nodiscard]] FeatureSet features(const Geometry& source) const;
  [[nodiscard]] Geom area(const Geometry& source) const;
  [[nodiscard]] Path points(const Geometry& source) const;
  [[nodiscard]] LineSegment line(const Geometry& source) const;

  /// Walls enclose the ground together with the `doors`, across openings up to `gap` wide.
  void draw(LayerKind kind, FeatureSet set, const std::vector<Path>& doors, double gap,
            Drawing& drawing) const;

 private:
  void prepare(FeatureSet& set, bool outlines, bool report_repairs) const;

  const Projection& projection_;
  int threads_;
  std::vector<std::string>& warnings_;
};

void add_polygons(const OGRGeometry& geometry, std::vector<Shape>& shapes);

}  // namespace throng
