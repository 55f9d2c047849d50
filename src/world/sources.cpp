#include "world/sources.hpp"

#include "world/raster.hpp"

#include <deque>

namespace throng {
namespace {

constexpr double thin_wall_width = 0.02;
constexpr double default_exit_radius = 1;
/// Fixed point reaches 262 km; the rest is room for the margins.
constexpr double widest_map = 260000;

enum class Kind { osm, walkable, streets, obstacles, raster };

struct Layer {
  Kind kind;
  FeatureSet set;
};

std::deque<Layer> read_layers(const MapSpec& map) {
  std::deque<Layer> layers;
  if (map.osm.given()) layers.push_back({Kind::osm, read_osm(map.osm)});
  if (map.walkable.given()) layers.push_back({Kind::walkable, read_features(map.walkable)});
  if (map.streets.given()) layers.push_back({Kind::streets, read_features(map.streets)});
  if (map.obstacles.given()) layers.push_back({Kind::obstacles, read_features(map.obstacles)});
  if (map.raster.given()) layers.push_back({Kind::raster, read_walkable_raster(map.raster)});
  return layers;
}

Box bbox_of(const MapSpec& map) { return {{map.bbox[0], map.bbox[1]}, {map.bbox[2], map.bbox[3]}}; }

void shift(Path& path, Point by) {
  for (Point& point : path) point = point + by;
}

void shift(Shape& shape, Point by) {
  shift(shape.points, by);
  for (auto* paths : {&shape.rings, &shape.lines}) {
    for (Path& path : *paths) shift(path, by);
  }
}

void add_buildings(const OGRGeometry& geometry, std::vector<Shape>& shapes) {
  std::vector<Geom> parts;
  split_parts(Geom(geometry.clone()), parts);
  for (const Geom& part : parts) {
    if (part->getDimension() == 2) shapes.push_back(shape_of(*part));
  }
}

class SourceReader {
 public:
  SourceReader(const ScenarioSpec& scenario, int threads, World& world)
      : scenario_(scenario),
        threads_(threads),
        world_(world),
        layers_(read_layers(scenario.map)),
        projection_(layers_[0].set,
                    scenario.map.bbox.empty() ? layers_[0].set.bounds() : bbox_of(scenario.map)) {}

  Sources read() {
    world_.crs = projection_.name();
    world_.crs_wkt = wkt_of(projection_.working());
    world_.input_crs_wkt = wkt_of(projection_.input());
    sources_.drawing.widen = scenario_.map.widen;
    if (!scenario_.map.bbox.empty()) read_bbox();
    for (Layer& layer : layers_) draw(layer);
    for (const PopulationSpec& people : scenario_.populations) read_home(people);
    for (std::size_t index = 0; index < scenario_.exits.size(); ++index) read_exit(static_cast<int>(index));
    for (const SlowSpec& slow : scenario_.slow) sources_.slow.push_back(read_area(slow.area));
    for (const MeasureSpec& measure : scenario_.measures) read_measure(measure);
    for (const DebrisSpec& debris : scenario_.debris) read_debris(debris);
    settle_extent();
    for (const PopulationSpec& people : scenario_.populations) read_census(people);
    read_high_ground();
    for (Exit& exit : world_.exits) {
      if (scenario_.exits[exit.spec].area.is_boundary()) exit.shape = boundary();
    }
    move_to_origin();
    return std::move(sources_);
  }

 private:
  void warn(const Origin& origin, const std::string& text) {
    world_.warnings.push_back(origin.text() + ": " + text);
  }

  void prepare(FeatureSet& set, bool report_repairs) {
    projection_.project(set);
    const int repaired = repair(set.features, threads_);
    if (repaired > 0 && report_repairs)
      warn(set.origin, fmt::format("{} polygon(s) crossed themselves and were repaired.", repaired));
  }

  FeatureSet read_prepared(const Geometry& source) {
    FeatureSet set = read_features(source);
    prepare(set, true);
    return set;
  }

  void read_bbox() {
    const Box box = bbox_of(scenario_.map);
    FeatureSet set{scenario_.map.origin, {}, OGRSpatialReference()};
    set.features.push_back({polygon_of(box), {}});
    if (!projection_.name().empty())
      set.features[0].geometry->segmentize(length(box.size()) / 32);  // its sides bend
    projection_.project(set);
    sources_.clip = std::move(set.features[0].geometry);
  }

  void draw(Layer& layer) {
    if (sources_.clip && layer.kind == Kind::osm) {  // spares the projection of a whole country
      const Box near = bbox_of(scenario_.map).grown(0.002);
      std::erase_if(layer.set.features,
                    [&](const Feature& feature) { return !bounds_of(*feature.geometry).overlaps(near); });
    }
    prepare(layer.set, layer.kind != Kind::osm && layer.kind != Kind::raster);
    if (layer.kind == Kind::osm) return draw_osm(std::move(layer.set.features), sources_.drawing);
    const bool blocks = layer.kind == Kind::obstacles;
    int skipped = 0;
    for (Feature& feature : layer.set.features) {
      if (layer.kind == Kind::streets) {
        for (const Path& path : shape_of(*feature.geometry).lines)
          sources_.drawing.add_street(feature, path, true);
      }
      if (blocks) add_buildings(*feature.geometry, sources_.drawing.buildings);
      const double width = layer.kind == Kind::streets ? street_width(feature) + 2 * scenario_.map.widen
                           : blocks                    ? thin_wall_width
                                                       : 0;
      if (blocks) named_extent_.add(bounds_of(*feature.geometry));
      skipped +=
          sources_.drawing.add(blocks ? Coat::obstacle : Coat::ground, std::move(feature.geometry), width);
    }
    if (skipped == 0) return;
    warn(layer.set.origin, fmt::format("{} part(s) were skipped, because only {} count here.", skipped,
                                       layer.kind == Kind::walkable ? "polygons" : "polygons and lines"));
  }

  Shape read_area(const Geometry& source) {
    std::vector<Geom> parts;
    for (Feature& feature : read_prepared(source).features) parts.push_back(std::move(feature.geometry));
    Shape shape = shape_of(*union_of(std::move(parts)));
    if (shape.rings.empty()) source.origin.fail("there is no polygon here. Give an area as polygons.");
    return shape;
  }

  Path read_points(const Geometry& source) {
    Path points;
    for (const Feature& feature : read_prepared(source).features) {
      if (feature.geometry->getDimension() != 0)
        source.origin.fail("this key takes points. Write them like MULTIPOINT (0 0, 5 0).");
      std::ranges::copy(shape_of(*feature.geometry).points, std::back_inserter(points));
    }
    return points;
  }

  void read_debris(const DebrisSpec& debris) {
    std::vector<Shape>& shapes = world_.debris.emplace_back();
    const Geometry& source = debris.area.given() ? debris.area : debris.around;
    if (debris.street.given()) {
      for (const Point point : read_points(debris.street)) shapes.push_back({{}, {}, {point}});
    } else if (debris.around.is_buildings()) {
      shapes = sources_.drawing.buildings;
    } else {
      for (const Feature& feature : read_prepared(source).features) add_buildings(*feature.geometry, shapes);
    }
    if (shapes.empty()) source.origin.fail("there is no polygon or building here. Give debris as polygons.");
  }

  void read_census(const PopulationSpec& people) {
    std::vector<Tract>& tracts = sources_.tracts.emplace_back();
    if (!people.density.given()) return;
    tracts = read_tracts(people.density, projection_,
                         sources_.clip ? *sources_.clip : *polygon_of(sources_.extent.grown(people.snap)));
  }

  void read_high_ground() {
    if (std::ranges::none_of(scenario_.exits, [](const ExitSpec& exit) { return exit.above.has_value(); }))
      return;
    const Geometry& source = scenario_.map.elevation;
    const Samples heights =
        Raster(source, projection_.input()).sample(0, sources_.extent.grown(5), projection_.working(), true);
    float highest = -HUGE_VALF;
    for (const float height : heights.values) highest = height > highest ? height : highest;
    if (std::isinf(highest))
      source.origin.fail("'{}' has no height on the map. Check its coordinates and its 'crs'.", source.file);
    for (Exit& exit : world_.exits) {
      const ExitSpec& spec = scenario_.exits[exit.spec];
      if (spec.above && *spec.above >= highest)
        spec.origin.fail("no ground is above {} m; the highest is at {:.1f} m. Lower 'above'.", *spec.above,
                         highest);
      if (spec.above) exit.shape = ground_above(heights, *spec.above);
    }
  }

  void read_home(const PopulationSpec& people) {
    Home home = people.positions.given() ? read_starts(people, projection_) : Home{};
    if (people.area.given()) home.area = read_area(people.area);
    if (people.route && people.route->via.given()) home.via = read_points(people.route->via);
    named_extent_.add(home.area.bounds());
    for (const Start& start : home.starts) named_extent_.add(Box{start.at, start.at}.grown(1));
    world_.homes.push_back(std::move(home));
  }

  Shape exit_shape(const ExitSpec& spec, Geom geometry) {
    const Shape given = shape_of(*geometry);
    if (!given.points.empty() && !spec.radius) {
      spec.origin.fail("exit '{}' is a point. Give it a 'radius', like radius = {}.", spec.name,
                       default_exit_radius);
    }
    std::vector<Geom> areas;
    for (const Point centre : given.points) areas.push_back(disc(centre, spec.radius.value_or(0), 32));
    areas.push_back(std::move(geometry));
    Shape shape = shape_of(*union_of(std::move(areas)));
    shape.lines = given.lines;
    named_extent_.add(shape.bounds());
    return shape;
  }

  void read_exit(int index) {
    const ExitSpec& spec = scenario_.exits[index];
    std::vector<Feature> features;
    if (spec.area.given() && !spec.area.is_boundary()) features = read_prepared(spec.area).features;
    for (std::size_t k = 0; k < std::max<std::size_t>(features.size(), 1); ++k) {
      Exit exit;
      exit.name = features.size() > 1 ? fmt::format("{}/{}", spec.name, k + 1) : spec.name;
      exit.spec = index;
      if (!features.empty()) exit.shape = exit_shape(spec, std::move(features[k].geometry));
      world_.exits.push_back(std::move(exit));
    }
  }

  void read_measure(const MeasureSpec& measure) {
    if (measure.area.given()) return world_.measures.push_back(read_area(measure.area));
    const FeatureSet set = read_prepared(measure.line);
    const Shape shape = shape_of(*set.features[0].geometry);
    if (set.features.size() > 1 || shape.lines.size() != 1 || shape.edges().size() != 1) {
      measure.line.origin.fail("'line' must be one straight line. Write it like LINESTRING (0 0, 2 0).");
    }
    world_.measures.push_back(shape);
  }

  [[nodiscard]] bool only_obstacles() const {
    return layers_.size() == 1 && layers_[0].kind == Kind::obstacles;
  }

  void settle_extent() {
    const Box clip = sources_.clip ? bounds_of(*sources_.clip) : Box{};
    if (only_obstacles())
      sources_.drawing.add(Coat::ground, polygon_of(sources_.clip ? clip : named_extent_), 0);
    Box& extent = sources_.extent = sources_.drawing.bounds(true);
    if (sources_.clip) {
      extent.low = {std::max(extent.low.x, clip.low.x), std::max(extent.low.y, clip.low.y)};
      extent.high = {std::min(extent.high.x, clip.high.x), std::min(extent.high.y, clip.high.y)};
    }
    const Origin& origin = scenario_.map.origin;
    if (extent.empty() || extent.size().x == 0 || extent.size().y == 0) {
      origin.fail("the map has no walkable ground. {}",
                  sources_.clip ? "Check that 'bbox' is in the coordinates of the map's first source."
                                : "Give 'walkable' polygons, or 'streets' lines.");
    }
    if (std::max(extent.size().x, extent.size().y) > widest_map) {
      origin.fail(
          "the map measures {:.0f} x {:.0f} km, and {:.0f} km is the most. Cut it with 'bbox', or check its "
          "units and 'crs'.",
          extent.size().x / 1000, extent.size().y / 1000, widest_map / 1000);
    }
  }

  /// The edge of the bbox; without one, the outline of a map of polygons, or the sides of a street map's
  /// extent.
  Shape boundary() {
    if (sources_.clip) return {{}, shape_of(*sources_.clip).rings, {}};
    const auto has_streets = [](const Layer& layer) {
      return layer.kind == Kind::osm || layer.kind == Kind::streets;
    };
    Shape shape;
    if (std::ranges::none_of(layers_, has_streets)) {
      std::vector<Geom> ground;
      for (const Stroke& stroke : sources_.drawing.coats[static_cast<int>(Coat::ground)])
        ground.emplace_back(stroke.geometry->clone());
      for (const Path& ring : shape_of(*union_of(std::move(ground))).rings) {
        if (Shape{{ring}, {}, {}}.area() > 0) shape.lines.push_back(ring);
      }
      return shape;
    }
    const Box inner = sources_.drawing.bounds(false);
    const Box& outer = sources_.extent;
    // A single straight street has ends but no sides.
    for (const Point side : {inner.low, inner.high}) {
      if (inner.size().x > outer.size().x / 2)
        shape.lines.push_back({{side.x, outer.low.y}, {side.x, outer.high.y}});
      if (inner.size().y > outer.size().y / 2)
        shape.lines.push_back({{outer.low.x, side.y}, {outer.high.x, side.y}});
    }
    return shape;
  }

  /// The margin keeps a ring of empty tiles round the map. Whole metres keep the shift exact.
  void move_to_origin() {
    const double margin = std::ceil(2.5 * tile_side * std::max(scenario_.map.cell.value_or(1), 1.0));
    world_.origin = {std::round(sources_.extent.low.x) - margin, std::round(sources_.extent.low.y) - margin};
    const Point by = world_.origin * -1;
    for (auto& coat : sources_.drawing.coats) {
      for (Stroke& stroke : coat) translate(*stroke.geometry, by);
    }
    if (sources_.clip) translate(*sources_.clip, by);
    sources_.extent = {sources_.extent.low + by, sources_.extent.high + by};
    for (Exit& exit : world_.exits) shift(exit.shape, by);
    for (Shape& shape : sources_.slow) shift(shape, by);
    for (Shape& shape : world_.measures) shift(shape, by);
    for (StreetLine& street : sources_.drawing.streets) shift(street.path, by);
    for (std::vector<Shape>& shapes : world_.debris) {
      for (Shape& shape : shapes) shift(shape, by);
    }
    for (std::vector<Tract>& tracts : sources_.tracts) {
      for (Tract& tract : tracts) shift(tract.shape, by);
    }
    for (Home& home : world_.homes) {
      shift(home.area, by);
      shift(home.via, by);
      for (Start& start : home.starts) start.at = start.at + by;
    }
  }

  const ScenarioSpec& scenario_;
  int threads_;
  World& world_;
  std::deque<Layer> layers_;
  Projection projection_;
  Sources sources_;
  Box named_extent_;  ///< Of the obstacles, exits and people.
};

}  // namespace

Sources read_sources(const ScenarioSpec& scenario, int threads, World& world) {
  const QuietGdal quiet;
  return SourceReader(scenario, threads, world).read();
}

}  // namespace throng
