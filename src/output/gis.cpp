#include "output/gis.hpp"

#include <ogrsf_frmts.h>

#include "output/memory_file.hpp"
#include "world/raster.hpp"

namespace throng {
namespace {

/// Its time stamp is fixed, so that one run always gives the same bytes.
class GeoPackage {
 public:
  explicit GeoPackage(const World& world) : crs_(crs_from_wkt(world.crs_wkt)) {
    CPLSetThreadLocalConfigOption("OGR_CURRENT_DATE", "2000-01-01T00:00:00.000Z");
    dataset_.reset(
        GetGDALDriverManager()->GetDriverByName("GPKG")->Create(file_.name(), 0, 0, 0, GDT_Unknown, nullptr));
    if (!dataset_) throw std::runtime_error("cannot make a GeoPackage: " + QuietGdal::last_error());
    dataset_->StartTransaction();
  }

  OGRLayer& add_layer(const char* name, OGRwkbGeometryType type,
                      std::initializer_list<std::pair<const char*, OGRFieldType>> fields) {
    const char* options[] = {"SPATIAL_INDEX=NO", nullptr};
    OGRLayer* layer =
        dataset_->CreateLayer(name, crs_.IsEmpty() ? nullptr : &crs_, type, const_cast<char**>(options));
    for (const auto& [field, kind] : fields) {
      OGRFieldDefn definition(field, kind);
      layer->CreateField(&definition);
    }
    return *layer;
  }

  static void add(OGRLayer& layer, OGRFeature& row, Geom geometry) {
    row.SetGeometryDirectly(geometry.release());
    if (layer.CreateFeature(&row) != OGRERR_NONE)
      throw std::runtime_error("cannot write a GeoPackage: " + QuietGdal::last_error());
  }

  void write(DraftFile& file) {
    dataset_->CommitTransaction();
    dataset_.reset();
    CPLSetThreadLocalConfigOption("OGR_CURRENT_DATE", nullptr);
    file.write(file_.bytes());
  }

 private:
  MemoryFile file_{"gpkg"};
  OGRSpatialReference crs_;
  GDALDatasetUniquePtr dataset_;
};

/// Pixels of a whole number of cells over the walkable ground, north up.
class MapRaster {
 public:
  static constexpr float nothing = -1;

  explicit MapRaster(const World& world) : world_(world), range_(world.grid.nodes_in(world.storeys.plan)) {
    constexpr int longest_side = 2500;
    cells_ = std::max(range_.east - range_.west, range_.north - range_.south) / longest_side + 1;
    width_ = (range_.east - range_.west) / cells_ + 1;
    height_ = (range_.north - range_.south) / cells_ + 1;
  }

  [[nodiscard]] std::vector<float> band() const {
    return std::vector(static_cast<std::size_t>(width_) * height_, nothing);
  }

  /// The floor and the pixel of a node.
  [[nodiscard]] std::pair<std::size_t, std::size_t> pixel_of(int node) const {
    const Whereabouts at = world_.storeys.locate(world_.grid.point(node));
    const int i = to_fixed(at.plan.x) / world_.grid.cell;
    const int j = to_fixed(at.plan.y) / world_.grid.cell;
    return {at.floor,
            static_cast<std::size_t>(std::clamp((range_.north - j) / cells_, 0, height_ - 1)) * width_ +
                std::clamp((i - range_.west) / cells_, 0, width_ - 1)};
  }

  using Bands = std::vector<std::pair<std::string, std::vector<float>>>;

  void write(Bands& bands, DraftFile& to) const {
    const MemoryFile file("tif");
    const char* options[] = {"COMPRESS=DEFLATE", "ZLEVEL=1", "TILED=YES", "INTERLEAVE=BAND", nullptr};
    GDALDatasetUniquePtr image(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
        file.name(), width_, height_, static_cast<int>(bands.size()), GDT_Float32,
        const_cast<char**>(options)));
    const double cell = world_.grid.cell_size();
    const Point corner =
        world_.origin + world_.grid.point(range_.west, range_.north) + Point{-cell / 2, cell / 2};
    double place[6] = {corner.x, cells_ * cell, 0, corner.y, 0, -cells_ * cell};
    image->SetGeoTransform(place);
    if (!world_.crs_wkt.empty()) image->SetProjection(world_.crs_wkt.c_str());
    int number = 0;
    for (auto& [name, values] : bands) {
      GDALRasterBand* layer = image->GetRasterBand(++number);
      layer->SetDescription(name.c_str());
      layer->SetNoDataValue(nothing);
      if (layer->RasterIO(GF_Write, 0, 0, width_, height_, values.data(), width_, height_, GDT_Float32, 0,
                          0) != CE_None)
        break;
    }
    image.reset();
    to.write(file.bytes());
  }

 private:
  const World& world_;
  NodeRange range_;
  int cells_, width_, height_;
};

/// The exit that each node's distance falls towards, from 1.
class Catchments {
 public:
  Catchments(const World& world, const std::vector<float>& distances)
      : grid_(world.grid), distances_(distances), exits_(distances.size()) {
    for (int exit = 0; exit < std::ssize(world.exits); ++exit) {
      for (const Seed& seed : world.exits[exit].seeds) {
        if (seed.distance <= distances[seed.node] + 1e-3f && exits_[seed.node] == 0)
          exits_[seed.node] = exit + 1;
      }
    }
  }

  int at(int node) {
    trail_.clear();
    while (exits_[node] == 0) {
      trail_.push_back(node);
      std::pair<double, int> steepest{0, node};
      grid_.for_links(node, [&](int next, double step) {
        steepest = std::min(steepest, {(distances_[next] - distances_[node]) / step, next});
      });
      if (steepest.first == 0) return 0;
      node = steepest.second;
    }
    for (const int passed : trail_) exits_[passed] = exits_[node];
    return exits_[node];
  }

 private:
  const Grid& grid_;
  const std::vector<float>& distances_;
  std::vector<int> exits_, trail_;
};

}  // namespace

void write_streets(const World& world, const std::vector<StreetUse>& use, double seconds, DraftFile& file) {
  const Graph& graph = world.graph;
  GeoPackage package(world);
  OGRLayer& layer = package.add_layer("streets", wkbLineString,
                                      {{"name", OFTString},
                                       {"width", OFTReal},
                                       {"length", OFTReal},
                                       {"lanes", OFTInteger},
                                       {"people", OFTReal},
                                       {"cars", OFTReal},
                                       {"mean_speed", OFTReal},
                                       {"car_speed", OFTReal}});
  for (std::size_t k = 0; k < use.size(); ++k) {
    const Street& street = graph.streets[k];
    OGRFeature row(layer.GetLayerDefn());
    const auto set = [&](int field, double value) { row.SetField(field, std::round(value * 100) / 100); };
    row.SetField(0, graph.names[street.name].c_str());
    set(1, street.width);
    set(2, street.length);
    row.SetField(3, street.lanes[0] + street.lanes[1]);
    int field = 4;
    for (const auto& [sightings, speeds] :
         {std::pair(use[k].people, use[k].people_speed), {use[k].cars, use[k].car_speed}}) {
      set(field, static_cast<double>(speeds) * 0.001 * seconds / street.length);
      if (sightings > 0) set(field + 2, static_cast<double>(speeds) * 0.001 / static_cast<double>(sightings));
      ++field;
    }
    Path path{world.origin + graph.edge(2 * street.first_piece).from};
    for (int piece = street.first_piece; piece < street.end_piece; ++piece)
      path.push_back(world.origin + graph.edge(2 * piece).to);
    GeoPackage::add(layer, row, line_of(path));
  }
  package.write(file);
}

/// Each pixel tells of its node that is farthest from safety.
void write_safety(const World& world, const std::vector<float>& distances, DraftFile& file) {
  const MapRaster raster(world);
  MapRaster::Bands bands;
  for (const Sheet& sheet : world.storeys.sheets) {
    for (const std::string name : {"distance to safety, m", "exit, by its place in summary.json from 1"}) {
      if (sheet.lower < 0)
        bands.emplace_back((world.storeys.several() ? sheet.name + ": " : "") + name, raster.band());
    }
  }
  Catchments catchments(world, distances);
  for (int node = 0; node < world.grid.node_count(); ++node) {
    if (distances[node] >= unreached) continue;
    const auto [floor, pixel] = raster.pixel_of(node);
    std::vector<float>& farthest = bands[2 * floor].second;
    const float distance = std::round(std::max(distances[node], 0.0f) * 8) / 8;
    if (distance <= farthest[pixel]) continue;
    farthest[pixel] = distance;
    bands[2 * floor + 1].second[pixel] = static_cast<float>(catchments.at(node));
  }
  raster.write(bands, file);
}

void write_visits(const World& world, const std::vector<std::int64_t>& visits, DraftFile& file) {
  const MapRaster raster(world);
  MapRaster::Bands bands{{"steps for which a cell was taken", raster.band()}};
  for (int node = 0; node < world.grid.node_count(); ++node) {
    float& pixel = bands[0].second[raster.pixel_of(node).second];
    if (world.grid.walkable(node)) pixel = std::max(pixel, static_cast<float>(visits[node]));
  }
  raster.write(bands, file);
}

}  // namespace throng
