#include "output/gis/geotiff.hpp"

#include "output/gis/memory_file.hpp"

namespace throng {
namespace {

/// A north-up raster over the walkable area. Each pixel covers a whole number of grid cells.
class MapRaster {
 public:
  static constexpr float no_data = -1;

  /// Pixel edges fall on multiples of `alignment` nodes, so that no heatmap cell is split.
  explicit MapRaster(const World& world, int alignment = 1)
      : world_(world), range_(world.grid.nodes_in(world.levels.plan.grown(world.grid.cell_size() / 2))) {
    constexpr int longest_side = 2500;
    range_.west -= range_.west % alignment;
    range_.north += alignment - 1 - range_.north % alignment;
    cells_per_pixel_ =
        (std::max(range_.east - range_.west, range_.north - range_.south) / longest_side / alignment + 1) *
        alignment;
    width_ = (range_.east - range_.west) / cells_per_pixel_ + 1;
    height_ = (range_.north - range_.south) / cells_per_pixel_ + 1;
  }

  using Bands = std::vector<std::pair<std::string, std::vector<float>>>;

  /// Returns empty bands with these names, repeated for each floor.
  [[nodiscard]] Bands bands(std::initializer_list<std::string> names) const {
    Bands all;
    for (const Level& level : world_.levels.levels) {
      for (const std::string& name : names) {
        if (level.lower < 0)
          all.emplace_back((world_.levels.is_multilevel() ? level.name + ": " : "") + name,
                           std::vector(static_cast<std::size_t>(width_) * height_, no_data));
      }
    }
    return all;
  }

  [[nodiscard]] double pixel_area() const { return std::pow(cells_per_pixel_ * world_.grid.cell_size(), 2); }

  /// Returns the floor of a point, and the index of its pixel.
  [[nodiscard]] std::pair<std::size_t, std::size_t> pixel_of(Point point) const {
    const BuildingPosition at = world_.levels.locate(point);
    const int i = to_fixed(std::clamp(at.plan.x, 0.0, 261000.0)) / world_.grid.cell;
    const int j = to_fixed(std::clamp(at.plan.y, 0.0, 261000.0)) / world_.grid.cell;
    return {
        at.floor,
        static_cast<std::size_t>(std::clamp((range_.north - j) / cells_per_pixel_, 0, height_ - 1)) * width_ +
            std::clamp((i - range_.west) / cells_per_pixel_, 0, width_ - 1)};
  }

  void write(Bands& bands, AtomicFile& to) const {
    const MemoryFile file("tif");
    const char* options[] = {"COMPRESS=DEFLATE", "ZLEVEL=1", "TILED=YES", "INTERLEAVE=BAND", nullptr};
    GDALDatasetUniquePtr image(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
        file.name(), width_, height_, static_cast<int>(bands.size()), GDT_Float32,
        const_cast<char**>(options)));
    const double cell = world_.grid.cell_size();
    const Point corner =
        world_.origin + world_.grid.point(range_.west, range_.north) + Point{-cell / 2, cell / 2};
    double transform[6] = {corner.x, cells_per_pixel_ * cell, 0, corner.y, 0, -cells_per_pixel_ * cell};
    image->SetGeoTransform(transform);
    if (!world_.crs_wkt.empty()) image->SetProjection(world_.crs_wkt.c_str());
    int number = 0;
    for (auto& [name, values] : bands) {
      GDALRasterBand* band = image->GetRasterBand(++number);
      band->SetDescription(name.c_str());
      band->SetNoDataValue(no_data);
      if (band->RasterIO(GF_Write, 0, 0, width_, height_, values.data(), width_, height_, GDT_Float32, 0,
                         0) != CE_None)
        break;
    }
    image.reset();
    to.write(file.bytes());
  }

 private:
  const World& world_;
  NodeRange range_;
  int cells_per_pixel_, width_, height_;
};

/// Finds the exit that each node drains to, by steepest descent on the distance field with path compression.
/// Exits are numbered from 1, and 0 means none.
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
    path_.clear();
    while (exits_[node] == 0) {
      path_.push_back(node);
      std::pair<double, int> steepest{0, node};
      grid_.for_links(node, [&](int next, double step) {
        steepest = std::min(steepest, {(distances_[next] - distances_[node]) / step, next});
      });
      if (steepest.first == 0) return 0;
      node = steepest.second;
    }
    for (const int passed : path_) exits_[passed] = exits_[node];
    return exits_[node];
  }

 private:
  const Grid& grid_;
  const std::vector<float>& distances_;
  std::vector<int> exits_, path_;
};

}  // namespace

/// Each pixel takes its values from the node in it that is farthest from safety.
void write_safety(const World& world, const std::vector<float>& distances, AtomicFile& file) {
  const MapRaster raster(world);
  MapRaster::Bands bands =
      raster.bands({"distance to safety, m", "exit, by its place in summary.json from 1"});
  Catchments catchments(world, distances);
  for (int node = 0; node < world.grid.node_count(); ++node) {
    if (distances[node] >= unreached) continue;
    const auto [floor, pixel] = raster.pixel_of(world.grid.point(node));
    std::vector<float>& farthest = bands[2 * floor].second;
    const float distance = std::round(std::max(distances[node], 0.0f) * 8) / 8;
    if (distance <= farthest[pixel]) continue;
    farthest[pixel] = distance;
    bands[2 * floor + 1].second[pixel] = static_cast<float>(catchments.at(node));
  }
  raster.write(bands, file);
}

void write_visits(const World& world, const std::vector<std::int64_t>& visits, AtomicFile& file) {
  const MapRaster raster(world);
  MapRaster::Bands bands = raster.bands({"steps for which a cell was taken"});
  for (int node = 0; node < world.grid.node_count(); ++node) {
    float& pixel = bands[0].second[raster.pixel_of(world.grid.point(node)).second];
    if (world.grid.walkable(node)) pixel = std::max(pixel, static_cast<float>(visits[node]));
  }
  raster.write(bands, file);
}

void write_crowding(const World& world, const HeatmapGrid& heatmap, const RecordedFrames& recording,
                    AtomicFile& density, AtomicFile& jam) {
  const MapRaster raster(world, 1 << heatmap.shift);
  MapRaster::Bands peaks = raster.bands({"peak density, people per m2"});
  MapRaster::Bands jams = raster.bands({"time in a jam, person-seconds per m2"});
  std::vector<bool> is_walkable(recording.density.size());
  for (int node = 0; node < world.grid.node_count(); ++node) {
    if (world.grid.walkable(node)) is_walkable[heatmap.of(node)] = true;
  }
  for (int heatmap_cell = heatmap.of(tile_nodes); heatmap_cell < std::ssize(is_walkable); ++heatmap_cell) {
    if (!is_walkable[heatmap_cell] && recording.density[heatmap_cell] == 0) continue;
    const auto [floor, pixel] = raster.pixel_of(world.grid.point(heatmap.corner(heatmap_cell)));
    float& peak = peaks[floor].second[pixel];
    float& jammed = jams[floor].second[pixel];
    peak = std::max(peak, static_cast<float>(per_m2(recording.density[heatmap_cell])));
    jammed =
        std::max(jammed, 0.0f) + static_cast<float>(recording.jammed[heatmap_cell] / raster.pixel_area());
  }
  raster.write(peaks, density);
  raster.write(jams, jam);
}

void write_exit_times(const Results& results, AtomicFile* file) {
  const MapRaster raster(results.world, static_cast<int>(std::ceil(1 / results.world.grid.cell_size())));
  MapRaster::Bands bands;
  if (file != nullptr)
    bands = raster.bands(
        {"the last exit time of those who started here, s", "of those, the people who did not get out"});
  results.gather_outcomes([&](const PersonOutcome& person_outcome) {
    const auto [floor, pixel] = raster.pixel_of(person_outcome.start);
    float& latest = bands[2 * floor].second[pixel];
    float& left = bands[2 * floor + 1].second[pixel];
    const bool out = person_outcome.status == Status::evacuated;
    if (out) latest = std::max(latest, static_cast<float>(person_outcome.time));
    left = std::max(left, 0.0f) + (out ? 0.0f : 1.0f);
  });
  if (file != nullptr) raster.write(bands, *file);
}

}  // namespace throng
