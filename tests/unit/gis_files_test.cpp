// The GeoTIFF and GeoPackage writers, read back with GDAL.
#include "output/gis/geopackage.hpp"
#include "output/gis/geotiff.hpp"
#include "support/grid_dijkstra.hpp"
#include "support/random_results.hpp"

namespace throng::test {
namespace {

class GisFiles : public RandomResults {};

/// One band of a raster, which is addressed through its geotransform as a GIS would.
struct RasterBand {
  RasterBand(GDALDataset& image, int band)
      : width(image.GetRasterXSize()), values(static_cast<std::size_t>(width) * image.GetRasterYSize()) {
    const int height = image.GetRasterYSize();
    EXPECT_STREQ(image.GetSpatialRef()->GetAuthorityCode(nullptr), "32628");
    EXPECT_EQ(image.GetRasterBand(band)->GetNoDataValue(), -1);
    EXPECT_EQ(image.GetGeoTransform(transform.data()), CE_None);
    EXPECT_EQ(image.GetRasterBand(band)->RasterIO(GF_Read, 0, 0, width, height, values.data(), width, height,
                                                  GDT_Float32, 0, 0),
              CE_None);
  }

  [[nodiscard]] std::size_t pixel_at(Point at) const {
    return static_cast<std::size_t>((at.y - transform[3]) / transform[5]) * width +
           static_cast<std::size_t>((at.x - transform[0]) / transform[1]);
  }

  int width;
  std::vector<float> values;
  std::array<double, 6> transform{};
};

TEST_F(GisFiles, EachNodesVisitsLieAtItsMapPositionAndAllElseIsNoData) {
  std::vector<std::int64_t> visits(world.grid.node_count());
  for (std::int64_t& count : visits) count = random.below(1000);
  write("visits.tif", [&](AtomicFile& file) { write_visits(world, visits, file); });
  const RasterBand band(*open_with_gdal("visits.tif"), 1);
  std::vector<float> expected(band.values.size(), -1);
  for (const int node : nodes_where(world.grid, [](Point) { return true; }))
    expected.at(band.pixel_at(world.grid.point(node) + world.origin)) = static_cast<float>(visits[node]);
  EXPECT_GT(std::ranges::max(expected), 990);
  EXPECT_TRUE(band.values == expected);
}

TEST_F(GisFiles, ExitTimesAreTheLatestOfThoseWhoStartedInEachPixel) {
  write("exit_time.tif", [&](AtomicFile& file) { write_exit_times(results(), &file); });
  const auto image = open_with_gdal("exit_time.tif");
  const RasterBand latest(*image, 1);
  std::vector<float> expected_latest(latest.values.size(), -1);
  std::vector<float> expected_left = expected_latest;
  for (int id = 0; id < people; ++id) {
    const std::size_t pixel = latest.pixel_at(start_of(id));
    const bool out = status_of(id) == "evacuated";
    expected_left.at(pixel) = std::max(expected_left.at(pixel), 0.0f) + (out ? 0.0f : 1.0f);
    if (out)
      expected_latest[pixel] =
          std::max(expected_latest[pixel], static_cast<float>(outcomes.people[id].since / 10.0));
  }
  EXPECT_TRUE(latest.values == expected_latest);
  EXPECT_TRUE(RasterBand(*image, 2).values == expected_left);
}

TEST_F(GisFiles, SafetyHoldsTheDistanceToTheNearerExitAndItsNumber) {
  const Grid& grid = world.grid;
  std::array<std::vector<double>, 2> to_exit;
  for (const int exit : {0, 1}) {
    const LineSegment line = world.exits[exit].shape.edges().at(0);
    const auto at_exit = [&](Point at) { return length(line.nearest_to(at) - at) < grid.cell_size(); };
    to_exit.at(exit) = grid_dijkstra(grid, nodes_where(grid, at_exit),
                                     [&](int, int direction) { return link_length(grid, direction); });
  }
  std::vector<float> distances(grid.node_count());
  for (int node = 0; node < grid.node_count(); ++node)
    distances[node] =
        static_cast<float>(std::min({to_exit[0][node] + 0.5, to_exit[1][node] + 0.5, double{unreached}}));
  write("safety.tif", [&](AtomicFile& file) { write_safety(world, distances, file); });
  const auto image = open_with_gdal("safety.tif");
  const RasterBand distance(*image, 1);
  const RasterBand catchment(*image, 2);
  std::array<int, 2> served{};
  for (int node = 0; node < grid.node_count(); ++node) {
    if (distances[node] >= unreached || std::abs(to_exit[0][node] - to_exit[1][node]) < 0.01) continue;
    const std::size_t pixel = distance.pixel_at(grid.point(node) + world.origin);
    const int nearer = int{to_exit[1][node] < to_exit[0][node]};
    ASSERT_NEAR(distance.values.at(pixel), distances[node], 1.0 / 16);
    ASSERT_EQ(catchment.values.at(pixel), nearer + 1);
    ++served.at(nearer);
  }
  EXPECT_GT(std::ranges::min(served), 200);
}

TEST_F(GisFiles, PeopleArePointsAtTheirStartsAndExitsHaveTheirCounts) {
  write("people.gpkg", [&](AtomicFile& file) { write_people(results(), results().summary(), &file); });
  const auto package = open_with_gdal("people.gpkg");
  EXPECT_STREQ(package->GetLayerByName("people")->GetSpatialRef()->GetAuthorityCode(nullptr), "32628");
  std::map<std::string, int> by_exit;
  int id = 0;
  for (const auto& row : package->GetLayerByName("people")) {
    const OGRPoint& point = *row->GetGeometryRef()->toPoint();
    const bool out = status_of(id) == "evacuated";
    EXPECT_EQ(row->GetFieldAsInteger("id"), id);
    EXPECT_LT(length(Point{point.getX(), point.getY()} - start_of(id)), 1e-4);
    EXPECT_EQ(row->GetFieldAsString("population"), population_of(id));
    EXPECT_EQ(row->GetFieldAsString("status"), status_of(id));
    EXPECT_EQ(row->GetFieldAsString("exit"), exit_of(id));
    EXPECT_EQ(row->IsFieldNull(row->GetFieldIndex("exit_time")), !out);
    EXPECT_EQ(row->GetFieldAsDouble("exit_time"), out ? outcomes.people[id].since / 10.0 : 0);
    if (out) ++by_exit[exit_of(id)];
    ++id;
  }
  EXPECT_EQ(id, people);
  std::map<std::string, int> listed;
  for (const auto& row : package->GetLayerByName("exits"))
    listed[row->GetFieldAsString("name")] = row->GetFieldAsInteger("people");
  EXPECT_EQ(listed, by_exit);
}

/// By Edie's definition, the number who passed is the distance that all travelled in the street over its
/// length.
TEST_F(GisFiles, StreetsHaveTheirCentreLinesAndFlows) {
  std::vector<StreetFlow> flows;
  for (const Street& street : world.graph.streets)
    flows.emplace_back(street, StreetUse{40, 40 * 1250, 0, 0}, 2);
  write("streets.gpkg", [&](AtomicFile& file) { write_streets(world, flows, file); });
  const std::map<std::string, LineSegment> drawn{{"Calle Mayor", {{458000, 3110000}, {458030, 3110004}}},
                                                 {"Pasaje", {{458030, 3110004}, {458036, 3110025}}}};
  const auto package = open_with_gdal("streets.gpkg");
  ASSERT_EQ(package->GetLayerByName("streets")->GetFeatureCount(), 2);
  for (const auto& row : package->GetLayerByName("streets")) {
    const LineSegment expected = drawn.at(row->GetFieldAsString("name"));
    const OGRLineString& line = *row->GetGeometryRef()->toLineString();
    for (const OGRPoint& vertex : line) {
      const Point at{vertex.getX(), vertex.getY()};
      EXPECT_LT(length(expected.nearest_to(at) - at), 0.01);
    }
    EXPECT_NEAR(line.get_Length(), length(expected.along()), 0.01);
    EXPECT_NEAR(row->GetFieldAsDouble("people"), 40 * 1.25 * 2 / length(expected.along()), 0.002);
    EXPECT_EQ(row->GetFieldAsDouble("mean_speed"), 1.25);
    EXPECT_TRUE(row->IsFieldNull(row->GetFieldIndex("car_speed")));
  }
}

}  // namespace
}  // namespace throng::test
