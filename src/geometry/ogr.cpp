#include "geometry/ogr.hpp"

#include <stdexcept>

#include "core/math.hpp"

namespace throng {
namespace {

Path path_of(const OGRSimpleCurve& curve) {
  Path path(curve.getNumPoints());
  for (int k = 0; k < curve.getNumPoints(); ++k) path[k] = {curve.getX(k), curve.getY(k)};
  return path;
}

class ShapeBuilder final : public OGRDefaultConstGeometryVisitor {
 public:
  using OGRDefaultConstGeometryVisitor::visit;
  void visit(const OGRPoint* point) override {
    if (point->IsEmpty() == 0) shape.points.push_back({point->getX(), point->getY()});
  }
  void visit(const OGRLineString* line) override { shape.lines.push_back(path_of(*line)); }
  void visit(const OGRPolygon* polygon) override {
    for (const OGRLinearRing* ring : *polygon) {
      Shape one{{path_of(*ring)}, {}, {}};
      if ((one.area() > 0) != (ring == polygon->getExteriorRing())) std::ranges::reverse(one.rings[0]);
      shape.rings.push_back(std::move(one.rings[0]));
    }
  }

  Shape shape;
};

class PointMover final : public OGRDefaultGeometryVisitor {
 public:
  explicit PointMover(const std::function<Point(Point)>& move) : move_(move) {}
  using OGRDefaultGeometryVisitor::visit;
  void visit(OGRPoint* point) override {
    const Point to = move_({point->getX(), point->getY()});
    point->setX(to.x);
    point->setY(to.y);
  }

 private:
  const std::function<Point(Point)>& move_;
};

template <class Curve>
std::unique_ptr<Curve> curve_of(const Path& path) {
  auto curve = std::make_unique<Curve>();
  for (const Point point : path) curve->addPoint(point.x, point.y);
  return curve;
}

}  // namespace

Geom checked(OGRGeometry* result) {
  if (result == nullptr) throw std::runtime_error("a geometry operation failed: " + QuietGdal::last_error());
  return Geom(result);
}

Geom polygon_within(const Path& ring) {
  auto polygon = std::make_unique<OGRPolygon>();
  polygon->addRingDirectly(curve_of<OGRLinearRing>(ring).release());
  polygon->closeRings();
  return polygon;
}

Geom polygon_of(const Box& box) {
  return polygon_within({box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}});
}

Geom line_of(const Path& path) { return curve_of<OGRLineString>(path); }

Geom disc(Point centre, double radius, int corners) {
  Path ring;
  for (int k = 0; k < corners; ++k) {
    const float angle = 6.2831853f * to_float(k) / to_float(corners);
    ring.push_back(centre + Point{cos<float>(angle), sin<float>(angle)} * radius);
  }
  return polygon_within(ring);
}

Box bounds_of(const OGRGeometry& geometry) {
  if (geometry.IsEmpty() != 0) return {};
  OGREnvelope envelope;
  geometry.getEnvelope(&envelope);
  return {{envelope.MinX, envelope.MinY}, {envelope.MaxX, envelope.MaxY}};
}

Shape shape_of(const OGRGeometry& geometry) {
  ShapeBuilder builder;
  geometry.accept(&builder);
  return std::move(builder.shape);
}

void split_parts(Geom geometry, std::vector<Geom>& parts) {
  std::vector<Geom> pending;
  pending.push_back(std::move(geometry));
  while (!pending.empty()) {
    Geom next = std::move(pending.back());
    pending.pop_back();
    if (next->IsEmpty() != 0) continue;
    if (OGR_GT_IsSubClassOf(next->getGeometryType(), wkbGeometryCollection) == 0) {
      parts.push_back(std::move(next));
      continue;
    }
    OGRGeometryCollection* collection = next->toGeometryCollection();
    for (int k = collection->getNumGeometries() - 1; k >= 0; --k) {
      pending.emplace_back(collection->getGeometryRef(k));
      collection->removeGeometry(k, FALSE);
    }
  }
}

Geom union_of(std::vector<Geom> geometries) {
  std::vector<Geom> parts;
  for (Geom& geometry : geometries) split_parts(std::move(geometry), parts);
  auto polygons = std::make_unique<OGRMultiPolygon>();
  for (Geom& part : parts) {
    if (part->getDimension() == 2) polygons->addGeometryDirectly(part.release());
  }
  return polygons->getNumGeometries() < 2 ? std::move(polygons) : checked(polygons->UnionCascaded());
}

double area_within(const OGRGeometry& polygons, const Shape& shape) {
  const Box bounds = bounds_of(polygons);
  double area = 0;
  for (const Path& ring : shape.rings) {
    const Shape alone{{ring}, {}, {}};
    if (!alone.bounds().overlaps(bounds)) continue;
    const Geom common = checked(polygons.Intersection(polygon_within(ring).get()));
    // A hole runs clockwise, and so has a negative area.
    area += std::copysign(shape_of(*common).area(), alone.area());
  }
  return area;
}

void move_points(OGRGeometry& geometry, const std::function<Point(Point)>& move) {
  PointMover mover(move);
  geometry.accept(&mover);
}

void translate(OGRGeometry& geometry, Point by, double scale) {
  move_points(geometry, [&](Point point) { return point * scale + by; });
}

OGRSpatialReference crs_from_wkt(const std::string& wkt) {
  OGRSpatialReference crs;
  if (!wkt.empty()) crs.importFromWkt(wkt.c_str());
  crs.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  return crs;
}

}  // namespace throng
