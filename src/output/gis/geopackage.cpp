#include "output/gis/geopackage.hpp"

#include <ogrsf_frmts.h>

#include "import/raster/raster.hpp"

namespace throng {
namespace {

/// Writes a GeoPackage. Its time stamp is fixed, so that the same run always gives the same bytes.
class GeoPackage {
 public:
  GeoPackage(const World& world, AtomicFile& file)
      : file_(file), temporary_(file), crs_(crs_from_wkt(world.crs_wkt)) {
    register_drivers();
    // GDAL gives this name the srs_id -1. With no system it writes 0, which means unknown degrees.
    if (crs_.IsEmpty()) crs_.SetLocalCS("Undefined Cartesian SRS");
    CPLSetThreadLocalConfigOption("OGR_CURRENT_DATE", "2000-01-01T00:00:00.000Z");
    CPLSetThreadLocalConfigOption("OGR_SQLITE_SYNCHRONOUS", "OFF");
    dataset_.reset(GetGDALDriverManager()->GetDriverByName("GPKG")->Create(temporary_.name(), 0, 0, 0,
                                                                           GDT_Unknown, nullptr));
    CPLSetThreadLocalConfigOption("OGR_SQLITE_SYNCHRONOUS", nullptr);
    expect(dataset_ && dataset_->StartTransaction() == OGRERR_NONE);
  }

  OGRLayer& add_layer(const char* name, OGRwkbGeometryType type,
                      std::initializer_list<std::pair<const char*, OGRFieldType>> fields) {
    const char* options[] = {"SPATIAL_INDEX=NO", nullptr};
    OGRLayer* layer = dataset_->CreateLayer(name, &crs_, type, const_cast<char**>(options));
    expect(layer != nullptr);
    for (const auto& [field, kind] : fields) {
      OGRFieldDefn definition(field, kind);
      expect(layer->CreateField(&definition) == OGRERR_NONE);
    }
    return *layer;
  }

  /// Adds a feature. The values must be in the order of the layer's fields.
  template <class... Values>
  void add(OGRLayer& layer, Geom geometry, const Values&... values) const {
    OGRFeature row(layer.GetLayerDefn());
    int field = 0;
    (set(row, field++, values), ...);
    row.SetGeometryDirectly(geometry.release());
    expect(layer.CreateFeature(&row) == OGRERR_NONE);
  }

  void close() {
    expect(dataset_->CommitTransaction() == OGRERR_NONE);
    dataset_.reset();
    CPLSetThreadLocalConfigOption("OGR_CURRENT_DATE", nullptr);
    expect(!QuietGdal::failed());
    temporary_.copy_to(file_);
  }

 private:
  static void set(OGRFeature& row, int field, const std::string& text) { row.SetField(field, text.c_str()); }
  static void set(OGRFeature& row, int field, std::optional<double> value) {
    if (!value) return row.SetFieldNull(field);
    row.SetField(field, std::round(*value * 1000) / 1000);
  }
  void expect(bool success) const {
    if (!success)
      throw std::runtime_error(
          fmt::format("cannot write '{}': {}.", file_.path().string(), QuietGdal::last_error()));
  }

  QuietGdal quiet_;
  AtomicFile& file_;
  TemporaryFile temporary_;
  OGRSpatialReference crs_;
  GDALDatasetUniquePtr dataset_;
};

/// Returns an exit's polygons and lines as one MultiLineString, in working coordinates.
Geom outline_of(const World& world, const Shape& shape) {
  auto lines = std::make_unique<OGRMultiLineString>();
  for (const std::vector<Path>* paths : {&shape.rings, &shape.lines}) {
    for (Path path : *paths) {
      const Point shift = world.origin - world.levels.shift(world.levels.level_at(path.at(0)));
      for (Point& point : path) point = point + shift;
      lines->addGeometryDirectly(line_of(path).release());
    }
  }
  return lines;
}

}  // namespace

StreetFlow::StreetFlow(const Street& street, const StreetUse& use, double seconds) {
  const auto metres = [](std::int64_t millimetres) { return static_cast<double>(millimetres) * 0.001; };
  people = metres(use.people_speed) * seconds / street.length;
  cars = metres(use.car_speed) * seconds / street.length;
  if (use.people > 0) speed = metres(use.people_speed) / static_cast<double>(use.people);
  if (use.cars > 0) car_speed = metres(use.car_speed) / static_cast<double>(use.cars);
}

Path centre_line(const Graph& graph, const Street& street) {
  Path path{graph.segment(2 * street.first_edge).from};
  for (int edge = street.first_edge; edge < street.end_edge; ++edge)
    path.push_back(graph.segment(2 * edge).to);
  return path;
}

void write_streets(const World& world, const std::vector<StreetFlow>& flows, AtomicFile& file) {
  GeoPackage package(world, file);
  OGRLayer& layer = package.add_layer("streets", wkbLineString,
                                      {{"name", OFTString},
                                       {"width", OFTReal},
                                       {"length", OFTReal},
                                       {"lanes", OFTInteger},
                                       {"people", OFTReal},
                                       {"cars", OFTReal},
                                       {"mean_speed", OFTReal},
                                       {"car_speed", OFTReal}});
  for (std::size_t k = 0; k < flows.size(); ++k) {
    const Street& street = world.graph.streets[k];
    Geom line = line_of(centre_line(world.graph, street));
    translate(*line, world.origin);
    package.add(layer, std::move(line), world.graph.names[street.name], street.width, street.length,
                street.lanes[0] + street.lanes[1], flows[k].people, flows[k].cars, flows[k].speed,
                flows[k].car_speed);
  }
  package.close();
}

void write_people(const Results& results, const Summary& summary, AtomicFile* file) {
  if (file == nullptr) return results.gather_people({});
  const World& world = results.world;
  GeoPackage package(world, *file);
  OGRLayer& people = package.add_layer("people", wkbPoint,
                                       {{"id", OFTInteger},
                                        {"population", OFTString},
                                        {"mode", OFTString},
                                        {"status", OFTString},
                                        {"exit", OFTString},
                                        {"start_time", OFTReal},
                                        {"exit_time", OFTReal},
                                        {"floor", OFTString}});
  results.gather_people([&](const PersonResult& row) {
    package.add(people, std::make_unique<OGRPoint>(row.start_x, row.start_y), static_cast<double>(row.id),
                row.population, row.mode, row.status, row.exit, row.start_time, row.exit_time,
                row.start_floor);
  });
  OGRLayer& exits = package.add_layer("exits", wkbMultiLineString,
                                      {{"name", OFTString}, {"people", OFTInteger}, {"floor", OFTString}});
  for (std::size_t k = 0; k < world.exits.size(); ++k) {
    const Exit& exit = world.exits[k];
    package.add(exits, outline_of(world, exit.shape), exit.name, static_cast<double>(summary.exits[k].people),
                world.levels.is_multilevel() ? results.scenario.exits[exit.spec].floor : std::string());
  }
  package.close();
}

}  // namespace throng
