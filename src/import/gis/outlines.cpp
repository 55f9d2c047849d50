#include "import/gis/outlines.hpp"

#include <fstream>

#include "geometry/box_index.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

constexpr double snap_tolerance = 0.05;

bool closes(const Path& path) {
  return path.size() >= 4 && length(path.back() - path.front()) <= snap_tolerance;
}

Geom buffered(const std::vector<Path>& lines, double margin) {
  std::vector<Geom> strips;
  for (const Path& line : lines) strips.push_back(checked(line_of(line)->Buffer(margin, 8)));
  return union_of(std::move(strips));
}

/// Chains lines from `first` on, always to the nearest unused end. Returns the lines that it used, and the
/// joined path.
std::pair<std::vector<int>, Path> chain_from(int first, const std::vector<Path>& lines, const BoxIndex& ends,
                                             std::vector<char>& used) {
  std::vector<int> members{first};
  Path path = lines[first];
  used[first] = 1;
  while (!closes(path)) {
    const int end = ends.nearest(path.back(), snap_tolerance, [&](int number) {
      const Path& line = lines[number / 2];
      return used[number / 2] != 0 ? HUGE_VAL
                                   : length((number % 2 == 0 ? line.front() : line.back()) - path.back());
    });
    if (end < 0) break;
    Path next = lines[members.emplace_back(end / 2)];
    used[end / 2] = 1;
    if (end % 2 == 1) std::ranges::reverse(next);
    path.insert(path.end(), next.begin() + 1, next.end());
  }
  return {members, path};
}

double dxf_unit(const std::string& file) {
  std::ifstream text(file, std::ios::binary);
  std::string word;
  while (text >> word && word != "$INSUNITS" && word != "ENDSEC") {
  }
  int code = 0;
  if (word == "$INSUNITS") text >> code >> code;
  static const std::map<int, double> units = {{1, 0.0254}, {2, 0.3048},  {4, 0.001}, {5, 0.01},
                                              {7, 1000},   {10, 0.9144}, {14, 0.1},  {21, 1200.0 / 3937}};
  return units.contains(code) ? units.at(code) : 1;
}

/// Douglas and Peucker's algorithm: marks the vertices between two kept ones that must be kept too.
void keep_corners(const Path& path, std::size_t first, std::size_t last, std::vector<bool>& kept) {
  constexpr double tolerance = 0.00025;
  const LineSegment chord{path[first], path[last]};
  std::pair<double, std::size_t> farthest{tolerance, last};
  for (std::size_t k = first + 1; k < last; ++k)
    farthest = std::max(farthest, {length(chord.nearest_to(path[k]) - path[k]), k});
  if (farthest.second == last) return;
  kept[farthest.second] = true;
  keep_corners(path, first, farthest.second, kept);
  keep_corners(path, farthest.second, last, kept);
}

/// Works on stretches of a fixed number of vertices, which keeps the worst case linear.
void thin_out_curve(OGRSimpleCurve& curve) {
  constexpr std::size_t stretch = 128;
  constexpr std::size_t many_edges = 1000;
  constexpr double short_edge = 0.05;
  if (curve.getNumPoints() <= static_cast<int>(many_edges)) return;
  Path path;
  std::size_t short_edges = 0;
  for (int k = 0; k < curve.getNumPoints(); ++k) {
    path.push_back({curve.getX(k), curve.getY(k)});
    if (k > 0 && length(path[k] - path[k - 1]) < short_edge) ++short_edges;
  }
  if (short_edges < many_edges) return;
  std::vector<bool> kept(path.size());
  kept.back() = true;
  for (std::size_t first = 0; first + 1 < path.size(); first += stretch) {
    kept[first] = true;
    keep_corners(path, first, std::min(first + stretch, path.size() - 1), kept);
  }
  int count = 0;
  for (std::size_t k = 0; k < path.size(); ++k) {
    if (kept[k]) curve.setPoint(count++, path[k].x, path[k].y);
  }
  curve.setNumPoints(count);
}

}  // namespace

void thin_out(OGRGeometry& geometry) {
  struct Visitor final : OGRDefaultGeometryVisitor {
    using OGRDefaultGeometryVisitor::visit;
    void visit(OGRLineString* line) override { thin_out_curve(*line); }
    void visit(OGRLinearRing* ring) override { thin_out_curve(*ring); }
  } visitor;
  geometry.accept(&visitor);
}

void close_outlines(std::vector<Feature>& features) {
  std::vector<Feature> parts;
  std::vector<Path> lines;
  std::vector<std::size_t> owners;
  BoxIndex ends(1);
  for (Feature& feature : features) {
    std::vector<Geom> own;
    split_parts(std::move(feature.geometry), own);
    for (Geom& part : own) {
      if (part->getDimension() == 1) {
        const Path& line = lines.emplace_back(shape_of(*part).lines[0]);
        ends.add(Box{}.add(line.front()), 2 * static_cast<int>(owners.size()));
        ends.add(Box{}.add(line.back()), 2 * static_cast<int>(owners.size()) + 1);
        owners.push_back(parts.size());
      }
      parts.push_back({std::move(part), feature.fields});
    }
  }
  std::vector<char> used(lines.size());
  for (int first = 0; first < std::ssize(lines); ++first) {
    if (used[first] != 0) continue;
    auto [members, path] = chain_from(first, lines, ends, used);
    if (!closes(path)) continue;
    for (const int member : members) parts[owners[member]].geometry.reset();
    path.back() = path.front();
    parts[owners[first]].geometry = polygon_within(path);
  }
  std::erase_if(parts, [](const Feature& part) { return !part.geometry; });
  features = std::move(parts);
}

std::vector<Path> lines_of(const std::vector<Feature>& features) {
  std::vector<Path> lines;
  for (const Feature& feature : features) {
    const Shape shape = shape_of(*feature.geometry);
    for (const auto* paths : {&shape.rings, &shape.lines})
      std::ranges::copy_if(*paths, std::back_inserter(lines),
                           [](const Path& path) { return path.size() > 1; });
  }
  return lines;
}

Geom enclosed_by(const std::vector<Path>& walls, double gap) {
  std::vector<Geom> filled;
  for (const Path& ring : shape_of(*buffered(walls, gap / 2 + 0.001)).rings) {
    if (Shape{{ring}, {}, {}}.area() > 0) filled.push_back(polygon_within(ring));
  }
  return checked(union_of(std::move(filled))->Buffer(-gap / 2, 8));
}

Geom street_between(const std::vector<Path>& kerbs) {
  constexpr double margin = 0.25;  // This closes small gaps between kerb lines.
  const Geom lines = buffered(kerbs, margin);
  const Geom frame = checked(checked(lines->ConvexHull())->Buffer(-margin, 1));
  std::vector<Geom> parts;
  split_parts(checked(frame->Difference(lines.get())), parts);
  if (parts.empty()) return std::make_unique<OGRPolygon>();
  const auto kerb_along = [&](const Geom& part) {
    return shape_of(*checked(checked(part->Buffer(margin, 2))->Intersection(lines.get()))).area();
  };
  return checked((*std::ranges::max_element(parts, {}, kerb_along))->Buffer(margin, 2));
}

double unit_of(const Geometry& source) {
  static const std::map<std::string, double> units = {{"m", 1},     {"cm", 0.01},   {"mm", 0.001},
                                                      {"km", 1000}, {"ft", 0.3048}, {"in", 0.0254}};
  if (!source.unit.empty()) return units.at(source.unit);
  return lower_case(source.file).ends_with(".dxf") && (source.crs.empty() || source.crs == "none")
             ? dxf_unit(source.file)
             : 1;
}

}  // namespace throng
