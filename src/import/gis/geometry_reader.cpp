#include "import/gis/geometry_reader.hpp"

#include "import/gis/outlines.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

constexpr double thin_wall_width = 0.02;

void add_enclosing_lines(SourceKind kind, const FeatureSet& set, const std::vector<Path>& doors, double gap,
                         LayerStack& stack) {
  std::vector<Path> lines = lines_of(set.features);
  for (const Path& line : kind == SourceKind::walls ? lines : std::vector<Path>())
    stack.add(MapLayer::obstacle, line_of(line), thin_wall_width);
  if (kind == SourceKind::walls) lines.insert(lines.end(), doors.begin(), doors.end());
  Geom ground = kind == SourceKind::walls ? enclosed_by(lines, gap) : street_between(lines);
  if (shape_of(*ground).area() < 1)
    set.origin.fail(
        "these lines enclose no ground. Check their unit, or raise map.gap above the widest opening in the "
        "outer walls.");
  stack.add(MapLayer::ground, std::move(ground), 0);
}

void warn_of_widths(const FeatureSet& set, std::vector<std::string>& warnings) {
  const auto unread = [](const Feature& street) {
    const std::string& text = street.field("width");
    return !trim(text).empty() && parse_number(text) != 0 && parse_width(text) != street_width(street);
  };
  const auto first = std::ranges::find_if(set.features, unread);
  if (first == set.features.end()) return;
  warnings.push_back(
      fmt::format("{}: {} width(s), such as '{}', are no street's, so lanes or class stand in for them.",
                  set.origin.text(), std::ranges::count_if(set.features, unread), first->field("width")));
}

}  // namespace

void add_polygons(const OGRGeometry& geometry, std::vector<Shape>& shapes) {
  std::vector<Geom> parts;
  split_parts(Geom(geometry.clone()), parts);
  for (const Geom& part : parts) {
    if (part->getDimension() == 2) shapes.push_back(shape_of(*part));
  }
}

void GeometryReader::prepare(FeatureSet& set, bool outlines, bool report_repairs) const {
  projection_.project(set);
  const auto has_lines = [](const Feature& feature) { return !shape_of(*feature.geometry).lines.empty(); };
  if (outlines && std::ranges::any_of(set.features, has_lines)) close_outlines(set.features);
  for (Feature& feature : set.features) thin_out(*feature.geometry);
  const int repaired = repair(set.features, threads_);
  if (repaired > 0 && report_repairs)
    warnings_.push_back(
        fmt::format("{}: {} polygon(s) crossed themselves and were repaired.", set.origin.text(), repaired));
}

FeatureSet GeometryReader::features(const Geometry& source) const {
  FeatureSet set = read_features(source);
  prepare(set, false, true);
  return set;
}

Geom GeometryReader::area(const Geometry& source) const {
  FeatureSet set = read_features(source);
  prepare(set, true, true);
  std::vector<Geom> parts;
  for (Feature& feature : set.features) parts.push_back(std::move(feature.geometry));
  Geom whole = union_of(std::move(parts));
  if (whole->IsEmpty() != 0) source.origin.fail("there is no polygon here. Give an area as polygons.");
  return whole;
}

Path GeometryReader::points(const Geometry& source) const {
  Path found;
  for (const Feature& feature : features(source).features) {
    if (feature.geometry->getDimension() != 0)
      source.origin.fail("this key takes points. Write them like MULTIPOINT (0 0, 5 0).");
    std::ranges::copy(shape_of(*feature.geometry).points, std::back_inserter(found));
  }
  return found;
}

LineSegment GeometryReader::line(const Geometry& source) const {
  const FeatureSet set = features(source);
  const Shape shape = shape_of(*set.features[0].geometry);
  if (set.features.size() > 1 || shape.lines.size() != 1 || shape.edges().size() != 1) {
    source.origin.fail("this must be one straight line. Write it like LINESTRING (0 0, 2 0).");
  }
  return shape.edges()[0];
}

void GeometryReader::add_source(SourceKind kind, FeatureSet set, const std::vector<Path>& doors, double gap,
                                LayerStack& stack) const {
  prepare(set, kind == SourceKind::walkable, kind != SourceKind::osm && kind != SourceKind::raster);
  if (const Box drawn = stack.bounds(true);
      kind == SourceKind::obstacles && !drawn.empty() && !set.bounds().overlaps(drawn))
    warnings_.push_back(
        set.origin.text() +
        ": these obstacles are all off the walkable area. Check their 'crs' and their 'unit'.");
  if (kind == SourceKind::osm) return add_osm(std::move(set.features), stack);
  if (kind == SourceKind::walls || kind == SourceKind::kerbs)
    return add_enclosing_lines(kind, set, doors, gap, stack);
  const bool blocks = kind == SourceKind::obstacles;
  if (kind == SourceKind::streets) warn_of_widths(set, warnings_);
  int skipped = 0;
  for (Feature& feature : set.features) {
    if (kind == SourceKind::streets) {
      for (const Path& path : shape_of(*feature.geometry).lines) stack.add_centre_line(feature, path, true);
    }
    if (blocks) add_polygons(*feature.geometry, stack.buildings);
    const double width = kind == SourceKind::streets ? street_width(feature) + 2 * stack.widen
                         : blocks                    ? thin_wall_width
                                                     : 0;
    skipped += stack.add(blocks ? MapLayer::obstacle : MapLayer::ground, std::move(feature.geometry), width);
  }
  if (skipped == 0) return;
  warnings_.push_back(
      fmt::format("{}: {} part(s) were skipped, because only {} count here.", set.origin.text(), skipped,
                  kind == SourceKind::walkable ? "polygons and closed outlines" : "polygons and lines"));
}

}  // namespace throng
