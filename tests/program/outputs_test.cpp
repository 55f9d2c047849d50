// The files for other tools, read back with GDAL, and the report as a file.
#include <gdal_priv.h>
#include <ogrsf_frmts.h>

#include "support/program.hpp"

namespace throng::test {
namespace {

class Outputs : public Program {
 protected:
  /// Runs an L-shaped hall of 40 x 20 m in UTM zone 28. People start in its north-west and jam at a door in
  /// its east.
  void SetUp() override {
    folder.write("l.wkt",
                 "POLYGON ((458000 3110000, 458040 3110000, 458040 3110006, 458010 3110006, 458010 3110020, "
                 "458000 3110020, 458000 3110000))");
    folder.write("l.toml",
                 "[map]\nwalkable = { file = 'l.wkt', crs = 'EPSG:32628' }\n[[exit]]\narea = 'LINESTRING "
                 "(458040 3110002, 458040 3110003)'\n"
                 "[[population]]\ncount = 120\narea = '" +
                     box(458000, 3110010, 458010, 3110020) + "'");
    ASSERT_EQ(throng("run l.toml -o l"), 0) << folder.read("err");
    GDALAllRegister();
  }
  [[nodiscard]] GDALDatasetUniquePtr open(const std::string& name) const {
    return GDALDatasetUniquePtr(GDALDataset::Open((folder / "l" / name).c_str()));
  }
};

/// Returns the pixel at an offset in metres from the south-west corner of the hall.
float value_at(GDALDataset& image, double east, double north) {
  double transform[6];
  image.GetGeoTransform(transform);
  float value = NAN;
  EXPECT_EQ(image.GetRasterBand(1)->RasterIO(
                GF_Read, static_cast<int>((458000 + east - transform[0]) / transform[1]),
                static_cast<int>((3110000 + north - transform[3]) / transform[5]), 1, 1, &value, 1, 1,
                GDT_Float32, 0, 0),
            CE_None);
  return value;
}

TEST_F(Outputs, TheRastersLieOverTheMap) {
  for (const std::string name : {"density.tif", "jam.tif", "safety.tif"}) {
    const auto image = open(name);
    ASSERT_TRUE(image) << name;
    EXPECT_STREQ(image->GetSpatialRef()->GetAuthorityCode(nullptr), "32628");
    for (const auto& [east, north] : {std::pair{0.3, 0.3}, {9.7, 19.7}, {39.7, 5.7}, {25.0, 5.7}})
      EXPECT_GE(value_at(*image, east, north), 0) << name << " " << east << " " << north;
    for (const auto& [east, north] : {std::pair{10.6, 15.0}, {25.0, 6.6}, {39.0, 19.0}})
      EXPECT_EQ(value_at(*image, east, north), -1) << name << " " << east << " " << north;
  }
  const auto peak = summary("l").at("peak_density");
  double range[2];
  open("density.tif")->GetRasterBand(1)->ComputeRasterMinMax(0, range);
  EXPECT_NEAR(range[1], peak.at("per_m2"), 0.01);
  float at_peak = 0;  // The peak's position is rounded to 1 cm, which may cross a pixel's edge.
  for (const double east : {-458000.005, -457999.995}) {
    for (const double north : {-3110000.005, -3109999.995})
      at_peak = std::max(at_peak, value_at(*open("density.tif"), peak.at("x").get<double>() + east,
                                           peak.at("y").get<double>() + north));
  }
  EXPECT_NEAR(at_peak, range[1], 0.01);
  EXPECT_EQ(value_at(*open("jam.tif"), 1, 1), 0);
  EXPECT_EQ(value_at(*open("exit_time.tif"), 30, 3), -1);
  open("exit_time.tif")->GetRasterBand(1)->ComputeRasterMinMax(0, range);
  EXPECT_NEAR(range[1], summary("l").at("evacuation_s").at("p100"), 0.01);
}

TEST_F(Outputs, TheGeoPackageAgreesWithTheTable) {
  const auto package = open("people.gpkg");
  const auto rows = folder.table("l/agents.csv");
  ASSERT_EQ(package->GetLayerByName("people")->GetFeatureCount(), 120);
  for (const auto& person : package->GetLayerByName("people")) {
    const auto& row = rows[person->GetFieldAsInteger("id") + 1];
    EXPECT_NEAR(person->GetGeometryRef()->toPoint()->getX(), std::stod(row[8]), 0.01);
    EXPECT_NEAR(person->GetGeometryRef()->toPoint()->getY(), std::stod(row[9]), 0.01);
    EXPECT_NEAR(person->GetFieldAsDouble("exit_time"), std::stod(row[7]), 0.01);
  }
  const OGRFeatureUniquePtr door(package->GetLayerByName("exits")->GetNextFeature());
  EXPECT_EQ(door->GetFieldAsInteger("people"), 120);
}

TEST_F(Outputs, TheReportIsWrittenAgainFromTheFilesAndChangesNoResult) {
  const std::string first = folder.read("l/report.html");
  ASSERT_EQ(shell("rm l/report.html && \"$throng\" report l"), 0);
  EXPECT_TRUE(folder.read("l/report.html") == first);
  ASSERT_EQ(throng("run l.toml -o bare --set output.report=false"), 0);
  EXPECT_FALSE(std::filesystem::exists(folder / "bare/report.html"));
  EXPECT_EQ(summary("bare").at("state_hash"), summary("l").at("state_hash"));
  EXPECT_EQ(throng("report ."), 2);
  EXPECT_TRUE(contains(folder.read("err"), "no finished results"));
}

}  // namespace
}  // namespace throng::test
