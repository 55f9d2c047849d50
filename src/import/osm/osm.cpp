// Interprets OpenStreetMap's tags for pedestrians.
#include <ogrsf_frmts.h>

#include <mutex>

#include "import/layer_stack.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

constexpr double barrier_width = 0.2;
constexpr double gate_width = 2;

/// The osmconf.ini for GDAL's driver. GDAL 3.6 ignores any key in the first line that is longer than the last
/// key there.
constexpr std::string_view configuration =
    R"(closed_ways_are_polygons=place,leisure,landuse,natural,amenity,waterway=riverbank,building,public_transport=platform
attribute_name_laundering=yes
[points]
attributes=barrier,entrance,foot,access,locked,width
other_tags=no
[lines]
attributes=highway,foot,access,width,lanes,motorroad,sidewalk,barrier,waterway,intermittent,tunnel,bridge,covered,ford,indoor,name,oneway,junction,motorcar,motor_vehicle,vehicle
other_tags=no
[multipolygons]
attributes=highway,foot,access,width,lanes,barrier,building,leisure,landuse,natural,amenity,place,waterway,tunnel,bridge,covered,location
other_tags=no
[multilinestrings]
other_tags=no
[other_relations]
other_tags=no
)";

bool is(const Feature& feature, const char* tag, std::initializer_list<std::string_view> values) {
  return std::ranges::find(values, feature.field(tag)) != values.end();
}

bool has(const Feature& feature, const char* tag) { return !is(feature, tag, {"", "no"}); }

bool foot_allowed(const Feature& feature) {
  return is(feature, "foot", {"yes", "designated", "permissive", "destination"});
}

/// `foot` is the more specific tag, so it wins over `access`.
bool foot_forbidden(const Feature& feature) {
  return is(feature, "foot", {"no", "private"}) ||
         (is(feature, "access", {"no", "private"}) && !foot_allowed(feature));
}

bool is_highway(const Feature& way) {
  return has(way, "highway") &&
         !is(way, "highway", {"proposed", "construction", "abandoned", "razed", "planned"});
}

bool is_footway(const Feature& way) {
  if (!is_highway(way) || foot_forbidden(way)) return false;
  const bool for_vehicles =
      is(way, "highway", {"motorway", "motorway_link", "raceway", "bus_guideway", "busway"}) ||
      has(way, "motorroad");
  return !for_vehicles || foot_allowed(way) || is(way, "sidewalk", {"both", "left", "right", "yes"});
}

bool passes_through(const Feature& way) {
  return has(way, "tunnel") || has(way, "bridge") || has(way, "covered") || has(way, "ford") ||
         has(way, "indoor") || is(way, "highway", {"corridor"});
}

bool is_open_space(const Feature& area) {
  return !foot_forbidden(area) && (is(area, "highway",
                                      {"pedestrian", "footway", "living_street", "service", "residential",
                                       "path", "steps", "platform"}) ||
                                   is(area, "place", {"square"}) || is(area, "amenity", {"marketplace"}) ||
                                   is(area, "leisure", {"park", "garden", "playground", "common", "pitch"}) ||
                                   is(area, "landuse", {"recreation_ground", "village_green"}));
}

bool is_solid(const Feature& area) {
  const bool building =
      has(area, "building") && !is(area, "building", {"roof"}) && !is(area, "location", {"underground"});
  return building || is(area, "natural", {"water"}) || is(area, "waterway", {"riverbank", "dock"}) ||
         is(area, "landuse", {"reservoir", "basin"}) || is(area, "leisure", {"swimming_pool"}) ||
         is(area, "amenity", {"fountain"});
}

bool is_barrier(const Feature& way) {
  const bool passable = is(way, "barrier",
                           {"kerb", "bollard", "block", "cycle_barrier", "lift_gate", "gate", "entrance",
                            "swing_gate", "sliding_gate"});
  return has(way, "barrier") && (foot_forbidden(way) || !passable) && !(foot_allowed(way));
}

bool is_gate(const Feature& node) { return has(node, "barrier") || has(node, "entrance"); }

bool is_shut(const Feature& gate) {
  return foot_forbidden(gate) || is(gate, "locked", {"yes"}) ||
         (is(gate, "barrier", {"wall", "fence", "hedge", "retaining_wall"}) && !foot_allowed(gate));
}

bool is_waterway(const Feature& way) {
  return is(way, "waterway", {"river", "canal", "stream"}) && !has(way, "tunnel") &&
         !has(way, "intermittent");
}

bool is_relevant(const Feature& feature) {
  if (feature.geometry->getDimension() == 0) return is_gate(feature);
  return is_highway(feature) || is_barrier(feature) || is_waterway(feature) || is_open_space(feature) ||
         is_solid(feature);
}

/// Gates are nodes of the ways that they stand in, so their coordinates match exactly.
using Gates = std::map<std::pair<double, double>, const Feature*>;

const Feature* gate_at(const Gates& gates, Point point) {
  const auto found = gates.find({point.x, point.y});
  return found == gates.end() ? nullptr : found->second;
}

void add_barrier(const Path& path, const Gates& gates, LayerStack& stack) {
  Geom line = line_of(path);
  for (const Point point : path) {
    const Feature* gate = gate_at(gates, point);
    if (gate == nullptr || is_shut(*gate)) continue;
    const double width = std::min(parse_width(gate->field("width")).value_or(gate_width), 50.0);
    line = checked(line->Difference(disc(point, (width + barrier_width) / 2, 32).get()));
  }
  stack.add(MapLayer::building, std::move(line), barrier_width);
}

/// A shut gate blocks the whole width of its street.
void add_walkable_street(const Feature& street, const Path& path, const Gates& gates, LayerStack& stack) {
  const double width = street_width(street) + 2 * stack.widen;
  stack.add(passes_through(street) ? MapLayer::ground : MapLayer::street, line_of(path), width);
  for (std::size_t k = 0; k < path.size(); ++k) {
    const Feature* gate = gate_at(gates, path[k]);
    if (gate == nullptr || !is_shut(*gate)) continue;
    const Point before = path[k] - path[k > 0 ? k - 1 : k];
    const Point after = path[std::min(k + 1, path.size() - 1)] - path[k];
    const Point along =
        before * (1 / std::max(length(before), 1e-9)) + after * (1 / std::max(length(after), 1e-9));
    if (length(along) == 0) continue;
    const Point across = Point{-along.y, along.x} * ((width / 2 + 0.1) / length(along));
    stack.add(MapLayer::obstacle, line_of({path[k] - across, path[k] + across}), barrier_width);
  }
}

void add_way(Feature& way, const Gates& gates, LayerStack& stack) {
  const Shape shape = shape_of(*way.geometry);
  for (const Path& path : shape.rings.empty() ? shape.lines : shape.rings) {
    if (is_barrier(way) && !has(way, "highway")) add_barrier(path, gates, stack);
    if (is_footway(way) && shape.rings.empty()) add_walkable_street(way, path, gates, stack);
    if (is_highway(way) && shape.rings.empty()) stack.add_centre_line(way, path, is_footway(way));
  }
  if (is_solid(way) && has(way, "building")) stack.buildings.push_back(shape);
  if (is_solid(way)) {
    stack.add(MapLayer::building, std::move(way.geometry), 0);
  } else if (is_open_space(way) && !shape.rings.empty()) {
    stack.add(passes_through(way) ? MapLayer::ground : MapLayer::open_space, std::move(way.geometry), 0);
  } else if (is_waterway(way)) {
    const double width = parse_width(way.field("width")).value_or(is(way, "waterway", {"stream"}) ? 2 : 8);
    stack.add(MapLayer::waterway, std::move(way.geometry), std::min(width, 500.0));
  }
}

/// Returns the open option that points GDAL at `configuration`.
const char* configuration_option() {
  static std::once_flag written;
  std::call_once(written, [] {
    auto* bytes = reinterpret_cast<GByte*>(const_cast<char*>(configuration.data()));
    VSIFCloseL(VSIFileFromMemBuffer("/vsimem/throng/osmconf.ini", bytes, configuration.size(), FALSE));
  });
  return "CONFIG_FILE=/vsimem/throng/osmconf.ini";
}

}  // namespace

FeatureSet read_osm(const Geometry& source) {
  const QuietGdal quiet;
  // Editors write nodes in any order and with negative ids, which GDAL's faster index refuses.
  const bool edited = !lower_case(source.file).ends_with(".pbf");
  const char* const options[] = {configuration_option(), edited ? "USE_CUSTOM_INDEXING=NO" : nullptr,
                                 nullptr};
  const GDALDatasetUniquePtr dataset = open_dataset(source, GDAL_OF_VECTOR, options);
  if (std::string_view(dataset->GetDriverName()) != "OSM") {
    source.origin.fail("'{}' is not OpenStreetMap data. Give it to 'streets' or 'walkable' instead.",
                       source.file);
  }
  dataset->ExecuteSQL("SET interest_layers = points,lines,multipolygons", nullptr, nullptr);
  FeatureSet set{source.origin, {}, crs_of(source, dataset->GetLayer(0)->GetSpatialRef())};
  std::string damage;
  for (bool more = true; more;) {
    CPLErrorReset();
    const OGRFeatureUniquePtr row(dataset->GetNextFeature(nullptr, nullptr, nullptr, nullptr));
    // The broken rings of a clipped extract are errors too, but only parse errors lose data silently.
    if (QuietGdal::failed() && lower_case(QuietGdal::last_error()).find("parsing") != std::string::npos)
      damage = QuietGdal::last_error();
    more = row != nullptr;
    Feature feature = more ? take_feature(*row) : Feature{};
    if (feature.geometry && is_relevant(feature)) set.features.push_back(std::move(feature));
  }
  if (!damage.empty()) source.origin.fail("'{}' is damaged ({}). Download it again.", source.file, damage);
  if (set.features.empty())
    source.origin.fail("'{}' has no walkable ground. Use an extract with streets.", source.file);
  return set;
}

void add_osm(std::vector<Feature> features, LayerStack& stack) {
  const QuietGdal quiet;
  Gates gates;
  for (const Feature& node : features) {
    if (node.geometry->getGeometryType() == wkbPoint)
      gates[{node.geometry->toPoint()->getX(), node.geometry->toPoint()->getY()}] = &node;
  }
  for (Feature& way : features) {
    if (way.geometry->getDimension() > 0) add_way(way, gates, stack);
  }
  link_open_spaces(stack);
}

}  // namespace throng
