#include "import/sources.hpp"

#include "import/gis/degrees.hpp"
#include "import/gis/layer_reader.hpp"
#include "import/layout.hpp"
#include "import/map_size.hpp"
#include "import/raster/raster.hpp"
#include "import/stacking.hpp"
#include "io/limits.hpp"

#include <deque>

namespace throng {
namespace {

constexpr double default_exit_radius = 1;

using Kind = LayerKind;

struct Layer {
  Kind kind;
  FeatureSet set;
};

std::deque<Layer> read_layers(const MapSpec& map, const Layout& layout) {
  std::deque<Layer> layers;
  if (map.osm.given()) layers.push_back({Kind::osm, read_osm(map.osm)});
  if (map.walkable.given()) layers.push_back({Kind::walkable, read_features(map.walkable)});
  if (map.streets.given()) layers.push_back({Kind::streets, read_features(map.streets)});
  if (map.obstacles.given()) layers.push_back({Kind::obstacles, read_features(map.obstacles)});
  if (map.raster.given()) layers.push_back({Kind::raster, read_walkable_raster(map.raster)});
  if (map.walls.given()) layers.push_back({Kind::walls, read_features(map.walls)});
  if (map.kerbs.given()) layers.push_back({Kind::kerbs, read_features(map.kerbs)});
  if (map.has_layout()) layers.push_back({Kind::walkable, as_features({layout.room}, map.origin)});
  if (!layout.obstacles.empty())
    layers.push_back({Kind::obstacles, as_features(layout.obstacles, map.origin)});
  if (map.osm.given()) settle_degrees(layers[0].set);
  if (layers.size() > 1 || layers[0].kind != Kind::obstacles) expect_no_hidden_degrees(layers[0].set);
  return layers;
}

Box bbox_of(const MapSpec& map) { return {{map.bbox[0], map.bbox[1]}, {map.bbox[2], map.bbox[3]}}; }

class SourceReader {
 public:
  SourceReader(const ScenarioSpec& scenario, int threads, World& world)
      : scenario_(scenario),
        world_(world),
        layout_(scenario.map.has_layout() ? parse_layout(layout_text(scenario), scenario.map.layout.file)
                                          : Layout{}),
        layers_(read_layers(scenario.map, layout_)),
        projection_(layers_[0].set,
                    scenario.map.bbox.empty() ? layers_[0].set.bounds() : bbox_of(scenario.map),
                    world.warnings),
        reader_(projection_, threads, world.warnings) {}

  Sources read() {
    world_.crs = projection_.name();
    world_.crs_wkt = wkt_of(projection_.working());
    world_.input_crs_wkt = wkt_of(projection_.input());
    sources_.drawing.widen = scenario_.map.widen;
    if (!scenario_.map.bbox.empty()) read_bbox();
    for (std::size_t index = 0; index < scenario_.exits.size(); ++index) read_exit(static_cast<int>(index));
    for (Layer& layer : layers_) draw(layer);
    for (const PopulationSpec& people : scenario_.populations) read_home(people);
    for (const auto& [table, zone] : declared_zones(scenario_))
      world_.zones.push_back({zone, read_area(zone.area)});
    for (const MeasureSpec& measure : scenario_.measures) read_measure(measure);
    for (const DebrisSpec& debris : scenario_.debris) read_debris(debris);

    settle_extent();
    for (const PopulationSpec& people : scenario_.populations) read_census(people);
    read_high_ground();
    for (Exit& exit : world_.exits) {
      if (scenario_.exits[exit.spec].area.is_boundary()) exit.shape = boundary();
    }
    read_floors();
    if (world_.levels.several()) settle_extent();
    move_to_origin();
    put_on_floors(scenario_, sources_, world_);
    return std::move(sources_);
  }

 private:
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
    const std::vector<Stroke>& obstacles = sources_.drawing.coats[static_cast<int>(Coat::obstacle)];
    reader_.draw(layer.kind, std::move(layer.set), doors_on(ground_floor), scenario_.map.gap,
                 sources_.drawing);
    for (std::size_t k = 0; layer.kind == Kind::obstacles && k < obstacles.size(); ++k)
      named_extent_.add(bounds_of(*obstacles[k].geometry));
  }

  [[nodiscard]] std::vector<Path> doors_on(const std::string& floor) const {
    std::vector<Path> doors;
    for (const Exit& exit : world_.exits) {
      if (scenario_.exits[exit.spec].floor != floor) continue;
      for (const LineSegment& edge : exit.shape.edges()) doors.push_back({edge.from, edge.to});
    }
    return doors;
  }

  void read_floors() {
    std::vector<Drawing> floors(scenario_.floors.size());
    for (std::size_t k = 0; k < floors.size(); ++k) {
      const FloorSpec& floor = scenario_.floors[k];
      for (const auto& [kind, source] : {std::pair{Kind::walkable, &floor.walkable},
                                         {Kind::walls, &floor.walls},
                                         {Kind::obstacles, &floor.obstacles}}) {
        if (source->given())
          reader_.draw(kind, read_features(*source), doors_on(floor.name), scenario_.map.gap, floors[k]);
      }
    }
    std::vector<StairPlan> stairs;
    for (const StairSpec& stair : scenario_.stairs)
      stairs.push_back({reader_.area(stair.area), reader_.line(stair.bottom), reader_.line(stair.top)});
    for (const ZoneShape& zone : world_.zones) reach_.add(zone.shape.bounds());
    for (const Shape& shape : world_.measures) reach_.add(shape.bounds());
    world_.levels = stack_floors(scenario_, floors, stairs, reach_.add(named_extent_), sources_.drawing);
  }

  void read_debris(const DebrisSpec& debris) {
    std::vector<Shape>& shapes = world_.debris.emplace_back();
    const Geometry& source = debris.area.given() ? debris.area : debris.around;
    if (debris.street.given()) {
      for (const Point point : reader_.points(debris.street)) shapes.push_back({{}, {}, {point}});
    } else if (debris.around.is_buildings()) {
      shapes = sources_.drawing.buildings;
    } else {
      for (const Feature& feature : reader_.features(source).features)
        add_polygons(*feature.geometry, shapes);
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
    const Raster raster(source, projection_.input());
    raster.warn_of_unit(0, world_.warnings);
    const Samples heights = raster.sample(0, sources_.extent.grown(5), projection_.working(), true);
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
    SpawnArea home = people.positions.given() ? read_starts(people, projection_) : SpawnArea{};
    if (people.area.given()) home.area = read_area(people.area);
    if (people.route && people.route->via.given()) home.via = reader_.points(people.route->via);
    named_extent_.add(home.area.bounds());
    for (const Start& start : home.starts) named_extent_.add(Box{start.at, start.at}.grown(1));
    world_.spawn_areas.push_back(std::move(home));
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
    if (spec.area.is_layout() && scenario_.map.has_layout()) {
      features = as_features(layout_.exits, spec.origin).features;
      if (features.empty())
        spec.origin.fail("the layout has no exit. Mark one with 'h' or 'v', or add an [[exit]].");
    } else if (spec.area.given() && !spec.area.is_boundary()) {
      features = reader_.features(spec.area).features;
    }
    if (world_.exits.size() + features.size() > most_exits)
      spec.origin.fail("there are over {} exits. Merge features, or choose some with 'where'.", most_exits);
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
    const LineSegment line = reader_.line(measure.line);
    world_.measures.push_back({{}, {{line.from, line.to}}, {}});
  }

  [[nodiscard]] Shape read_area(const Geometry& source) const { return shape_of(*reader_.area(source)); }

  [[nodiscard]] bool only_obstacles() const {
    return layers_.size() == 1 && layers_[0].kind == Kind::obstacles;
  }

  void settle_extent() {
    const Box clip = sources_.clip ? bounds_of(*sources_.clip) : Box{};
    if (only_obstacles() && !world_.levels.several())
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
    check_map_size(scenario_, sources_, world_);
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
    if (scenario_.map.has_layout()) world_.origin = Point{1, 1} * (-std::ceil(margin / foot) * foot);
    const Point by = world_.origin * -1;
    Levels& levels = world_.levels;
    levels.south += by.y;
    levels.plan = levels.several() ? Box{levels.plan.low + by, levels.plan.high + by}
                                   : Box{sources_.extent.low + by, sources_.extent.high + by};
    for (Portal& portal : levels.portals) portal.edge = {portal.edge.from + by, portal.edge.to + by};
    for (Level& level : levels.levels) {
      for (LineSegment* edge : {&level.bottom, &level.top}) *edge = {edge->from + by, edge->to + by};
    }
    for (ZoneShape& zone : world_.zones) zone.shape.shift(by);
    for (auto& coat : sources_.drawing.coats) {
      for (Stroke& stroke : coat) translate(*stroke.geometry, by);
    }
    if (sources_.clip) translate(*sources_.clip, by);
    sources_.extent = {sources_.extent.low + by, sources_.extent.high + by};
    for (Exit& exit : world_.exits) exit.shape.shift(by);

    for (Shape& shape : world_.measures) shape.shift(by);
    for (StreetLine& street : sources_.drawing.streets) {
      for (Point& point : street.path) point = point + by;
    }
    for (std::vector<Shape>& shapes : world_.debris) {
      for (Shape& shape : shapes) shape.shift(by);
    }
    for (std::vector<Tract>& tracts : sources_.tracts) {
      for (Tract& tract : tracts) tract.shape.shift(by);
    }
    for (SpawnArea& home : world_.spawn_areas) {
      home.area.shift(by);
      for (Point& point : home.via) point = point + by;
      for (Start& start : home.starts) start.at = start.at + by;
    }
  }

  const ScenarioSpec& scenario_;
  World& world_;
  Layout layout_;
  std::deque<Layer> layers_;
  Projection projection_;
  LayerReader reader_;
  Sources sources_;
  Box reach_;
  Box named_extent_;  ///< Of the obstacles, exits and people.
};

}  // namespace

Sources read_sources(const ScenarioSpec& scenario, int threads, World& world) {
  const QuietGdal quiet;
  return SourceReader(scenario, threads, world).read();
}

}  // namespace throng
