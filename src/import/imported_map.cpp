#include "import/imported_map.hpp"

#include "import/gis/degrees.hpp"
#include "import/gis/exit_fields.hpp"
#include "import/gis/geometry_reader.hpp"
#include "import/layout.hpp"
#include "import/map_size.hpp"
#include "import/raster/raster.hpp"
#include "import/stacking.hpp"
#include "import/tracked_starts.hpp"
#include "io/limits.hpp"

#include <deque>

namespace throng {
namespace {

constexpr double default_exit_radius = 1;

using Kind = SourceKind;

struct MapSource {
  Kind kind;
  FeatureSet set;
};

std::deque<MapSource> read_map_sources(const MapSpec& map, const Layout& layout) {
  std::deque<MapSource> map_sources;
  if (map.osm.given()) map_sources.push_back({Kind::osm, read_osm(map.osm)});
  if (map.walkable.given()) map_sources.push_back({Kind::walkable, read_features(map.walkable)});
  if (map.streets.given()) map_sources.push_back({Kind::streets, read_features(map.streets)});
  if (map.obstacles.given()) map_sources.push_back({Kind::obstacles, read_features(map.obstacles)});
  if (map.raster.given()) map_sources.push_back({Kind::raster, read_walkable_raster(map.raster)});
  if (map.walls.given()) map_sources.push_back({Kind::walls, read_features(map.walls)});
  if (map.kerbs.given()) map_sources.push_back({Kind::kerbs, read_features(map.kerbs)});
  if (map.has_layout()) map_sources.push_back({Kind::walkable, as_features({layout.room}, map.origin)});
  if (!layout.obstacles.empty())
    map_sources.push_back({Kind::obstacles, as_features(layout.obstacles, map.origin)});
  if (map.osm.given()) normalise_degrees(map_sources[0].set);
  if (map_sources.size() > 1 || map_sources[0].kind != Kind::obstacles)
    expect_no_hidden_degrees(map_sources[0].set);
  return map_sources;
}

Box bbox_of(const MapSpec& map) { return {{map.bbox[0], map.bbox[1]}, {map.bbox[2], map.bbox[3]}}; }

class MapReader {
 public:
  MapReader(const ScenarioSpec& scenario, int threads, World& world)
      : scenario_(scenario),
        world_(world),
        layout_(scenario.map.has_layout() ? parse_layout(layout_text(scenario), scenario.map.layout.file)
                                          : Layout{}),
        map_sources_(read_map_sources(scenario.map, layout_)),
        projection_(map_sources_[0].set,
                    scenario.map.bbox.empty() ? map_sources_[0].set.bounds() : bbox_of(scenario.map),
                    world.warnings),
        reader_(projection_, threads, world.warnings) {}

  ImportedMap read() {
    world_.crs = projection_.name();
    world_.crs_wkt = wkt_of(projection_.working());
    world_.input_crs_wkt = wkt_of(projection_.input());
    imported_.stack.widen = scenario_.map.widen;
    if (!scenario_.map.bbox.empty()) read_bbox();
    for (std::size_t index = 0; index < scenario_.exits.size(); ++index) read_exit(static_cast<int>(index));
    for (MapSource& source : map_sources_) add_source(source);
    for (const PopulationSpec& people : scenario_.populations) read_spawn_area(people);
    for (const auto& [table, zone] : declared_zones(scenario_))
      world_.zones.push_back({zone, read_area(zone.area)});
    for (const MeasureSpec& measure : scenario_.measures) read_measure(measure);
    for (const DebrisSpec& debris : scenario_.debris) read_debris(debris);

    update_extent();
    for (const PopulationSpec& people : scenario_.populations) read_census(people);
    read_high_ground();
    for (Exit& exit : world_.exits) {
      if (scenario_.exits[exit.spec].area.is_boundary()) exit.shape = boundary();
    }
    for (std::size_t index = 0; index < scenario_.populations.size(); ++index) {
      if (scenario_.populations[index].has_tracked_exits())
        assign_tracked_exits(scenario_, index, track_ends_[index], world_);
    }
    read_floors();
    if (world_.levels.is_multilevel()) update_extent();
    move_to_origin();
    move_to_levels(scenario_, imported_, world_);
    return std::move(imported_);
  }

 private:
  void read_bbox() {
    const Box box = bbox_of(scenario_.map);
    FeatureSet set{scenario_.map.origin, {}, OGRSpatialReference()};
    set.features.push_back({polygon_of(box), {}});
    // The box's sides curve when it is projected, so they need more vertices.
    if (!projection_.name().empty()) set.features[0].geometry->segmentize(length(box.size()) / 32);
    projection_.project(set);
    imported_.clip = std::move(set.features[0].geometry);
  }

  void add_source(MapSource& source) {
    if (imported_.clip && source.kind == Kind::osm) {
      // Dropping distant features first avoids projecting a whole country.
      const Box near = bbox_of(scenario_.map).grown(0.002);
      std::erase_if(source.set.features,
                    [&](const Feature& feature) { return !bounds_of(*feature.geometry).overlaps(near); });
    }
    const std::vector<LayerItem>& obstacles = imported_.stack.layer(MapLayer::obstacle);
    reader_.add_source(source.kind, std::move(source.set), doors_on(ground_floor), scenario_.map.gap,
                       imported_.stack);
    for (std::size_t k = 0; source.kind == Kind::obstacles && k < obstacles.size(); ++k)
      content_extent_.add(bounds_of(*obstacles[k].geometry));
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
    std::vector<LayerStack> floors(scenario_.floors.size());
    for (std::size_t k = 0; k < floors.size(); ++k) {
      const FloorSpec& floor = scenario_.floors[k];
      for (const auto& [kind, source] : {std::pair{Kind::walkable, &floor.walkable},
                                         {Kind::walls, &floor.walls},
                                         {Kind::obstacles, &floor.obstacles}}) {
        if (source->given())
          reader_.add_source(kind, read_features(*source), doors_on(floor.name), scenario_.map.gap,
                             floors[k]);
      }
    }
    std::vector<StairPlan> stairs;
    for (const StairSpec& stair : scenario_.stairs)
      stairs.push_back({reader_.area(stair.area), reader_.line(stair.bottom), reader_.line(stair.top)});
    for (const ZoneShape& zone : world_.zones) level_extent_.add(zone.shape.bounds());
    for (const Shape& shape : world_.measures) level_extent_.add(shape.bounds());
    world_.levels =
        lay_out_levels(scenario_, floors, stairs, level_extent_.add(content_extent_), imported_.stack);
  }

  void read_debris(const DebrisSpec& debris) {
    std::vector<Shape>& shapes = world_.debris.emplace_back();
    const Geometry& source = debris.area.given() ? debris.area : debris.around;
    if (debris.street.given()) {
      for (const Point point : reader_.points(debris.street)) shapes.push_back({{}, {}, {point}});
    } else if (debris.around.is_buildings()) {
      shapes = imported_.stack.buildings;
    } else {
      for (const Feature& feature : reader_.features(source).features)
        add_polygons(*feature.geometry, shapes);
    }
    if (shapes.empty()) source.origin.fail("there is no polygon or building here. Give debris as polygons.");
  }

  void read_census(const PopulationSpec& people) {
    std::vector<Tract>& tracts = imported_.tracts.emplace_back();
    if (!people.density.given()) return;
    tracts = read_tracts(people.density, projection_,
                         imported_.clip ? *imported_.clip : *polygon_of(imported_.extent.grown(people.snap)));
  }

  void read_high_ground() {
    if (std::ranges::none_of(scenario_.exits, [](const ExitSpec& exit) { return exit.above.has_value(); }))
      return;
    const Geometry& source = scenario_.map.elevation;
    const Raster raster(source, projection_.input());
    raster.warn_of_unit(0, world_.warnings);
    const RasterSamples heights = raster.sample(0, imported_.extent.grown(5), projection_.working(), true);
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

  void read_spawn_area(const PopulationSpec& people) {
    SpawnArea spawn_area = people.positions.given() ? read_starts(people, projection_, world_) : SpawnArea{};
    Path& ends = track_ends_.emplace_back();
    if (people.tracks.given()) spawn_area = read_tracked_starts(people, projection_, ends);
    if (people.area.given()) spawn_area.area = read_area(people.area);
    if (people.route && people.route->via.given()) spawn_area.via = reader_.points(people.route->via);
    content_extent_.add(spawn_area.area.bounds());
    for (const ListedStart& start : spawn_area.starts) content_extent_.add(Box{start.at, start.at}.grown(1));
    world_.spawn_areas.push_back(std::move(spawn_area));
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
    content_extent_.add(shape.bounds());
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
      exit.has_points = !features.empty() && !shape_of(*features[k].geometry).points.empty();
      if (!features.empty()) exit.shape = exit_shape(spec, std::move(features[k].geometry));
      world_.exits.push_back(std::move(exit));
    }
    read_exit_fields(spec, features, std::span(world_.exits).last(features.size()), world_.warnings);
  }

  void read_measure(const MeasureSpec& measure) {
    if (measure.area.given()) return world_.measures.push_back(read_area(measure.area));
    const LineSegment line = reader_.line(measure.line);
    world_.measures.push_back({{}, {{line.from, line.to}}, {}});
  }

  [[nodiscard]] Shape read_area(const Geometry& source) const { return shape_of(*reader_.area(source)); }

  [[nodiscard]] bool only_obstacles() const {
    return map_sources_.size() == 1 && map_sources_[0].kind == Kind::obstacles;
  }

  void update_extent() {
    const Box clip = imported_.clip ? bounds_of(*imported_.clip) : Box{};
    if (only_obstacles() && !world_.levels.is_multilevel())
      imported_.stack.add(MapLayer::ground, polygon_of(imported_.clip ? clip : content_extent_), 0);
    Box& extent = imported_.extent = imported_.stack.bounds(true);
    if (imported_.clip) {
      extent.low = {std::max(extent.low.x, clip.low.x), std::max(extent.low.y, clip.low.y)};
      extent.high = {std::min(extent.high.x, clip.high.x), std::min(extent.high.y, clip.high.y)};
    }
    const Origin& origin = scenario_.map.origin;
    if (extent.empty() || extent.size().x == 0 || extent.size().y == 0) {
      origin.fail("the map has no walkable ground. {}",
                  imported_.clip ? "Check that 'bbox' is in the coordinates of the map's first source."
                                 : "Give 'walkable' polygons, or 'streets' lines.");
    }
    check_map_size(scenario_, imported_, world_);
  }

  /// Returns the exit "boundary": the edge of the bbox if there is one, or else the outline of a map of
  /// polygons, or the sides of a street map's extent.
  Shape boundary() {
    if (imported_.clip) return {{}, shape_of(*imported_.clip).rings, {}};
    const auto has_streets = [](const MapSource& source) {
      return source.kind == Kind::osm || source.kind == Kind::streets;
    };
    Shape shape;
    if (std::ranges::none_of(map_sources_, has_streets)) {
      std::vector<Geom> ground;
      for (const LayerItem& item : imported_.stack.layer(MapLayer::ground))
        ground.emplace_back(item.geometry->clone());
      for (const Path& ring : shape_of(*union_of(std::move(ground))).rings) {
        if (Shape{{ring}, {}, {}}.area() > 0) shape.lines.push_back(ring);
      }
      return shape;
    }
    const Box inner = imported_.stack.bounds(false);
    const Box& outer = imported_.extent;
    // A single straight street has ends but no sides.
    for (const Point side : {inner.low, inner.high}) {
      if (inner.size().x > outer.size().x / 2)
        shape.lines.push_back({{side.x, outer.low.y}, {side.x, outer.high.y}});
      if (inner.size().y > outer.size().y / 2)
        shape.lines.push_back({{outer.low.x, side.y}, {outer.high.x, side.y}});
    }
    return shape;
  }

  /// Shifts everything into map coordinates. The margin leaves a ring of empty tiles round the map, and a
  /// shift by whole metres is exact.
  void move_to_origin() {
    const double margin = std::ceil(2.5 * tile_side * std::max(scenario_.map.cell.value_or(1), 1.0));
    world_.origin = {std::round(imported_.extent.low.x) - margin,
                     std::round(imported_.extent.low.y) - margin};
    if (scenario_.map.has_layout()) world_.origin = Point{1, 1} * (-std::ceil(margin / foot) * foot);
    const Point by = world_.origin * -1;
    Levels& levels = world_.levels;
    levels.south += by.y;
    levels.plan = levels.is_multilevel() ? Box{levels.plan.low + by, levels.plan.high + by}
                                         : Box{imported_.extent.low + by, imported_.extent.high + by};
    for (Portal& portal : levels.portals) portal.edge = {portal.edge.from + by, portal.edge.to + by};
    for (Level& level : levels.levels) {
      for (LineSegment* edge : {&level.bottom, &level.top}) *edge = {edge->from + by, edge->to + by};
    }
    for (ZoneShape& zone : world_.zones) zone.shape.shift(by);
    for (auto& layer : imported_.stack.layers) {
      for (LayerItem& item : layer) translate(*item.geometry, by);
    }
    if (imported_.clip) translate(*imported_.clip, by);
    imported_.extent = {imported_.extent.low + by, imported_.extent.high + by};
    for (Exit& exit : world_.exits) exit.shape.shift(by);

    for (Shape& shape : world_.measures) shape.shift(by);
    for (StreetLine& street : imported_.stack.streets) {
      for (Point& point : street.path) point = point + by;
    }
    for (std::vector<Shape>& shapes : world_.debris) {
      for (Shape& shape : shapes) shape.shift(by);
    }
    for (std::vector<Tract>& tracts : imported_.tracts) {
      for (Tract& tract : tracts) tract.shape.shift(by);
    }
    for (SpawnArea& spawn_area : world_.spawn_areas) {
      spawn_area.area.shift(by);
      for (Point& point : spawn_area.via) point = point + by;
      for (ListedStart& start : spawn_area.starts) start.at = start.at + by;
    }
  }

  const ScenarioSpec& scenario_;
  World& world_;
  Layout layout_;
  std::deque<MapSource> map_sources_;
  Projection projection_;
  GeometryReader reader_;
  ImportedMap imported_;
  std::vector<Path> track_ends_;  ///< Where the tracked people of each population were last seen.
  Box level_extent_;
  Box content_extent_;  ///< The bounding box of the obstacles, exits and people.
};

}  // namespace

ImportedMap read_map(const ScenarioSpec& scenario, int threads, World& world) {
  const QuietGdal quiet;
  return MapReader(scenario, threads, world).read();
}

}  // namespace throng
