// The times of a flood, as its rasters' names give them.
#include <gdal_priv.h>

#include "import/raster/named_times.hpp"
#include "io/dataset.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

using Series = std::vector<std::string>;

TEST(NamedTimes, UnitsAndDatesAreRead) {
  for (const auto& [names, seconds] : std::vector<std::pair<Series, std::vector<double>>>{
           {{"30", "600"}, {30, 600}},
           {{"run7_10_v2", "run7_20_v2"}, {10, 20}},
           {{"2d_500yr_0600_depth", "2d_500yr_1200_depth"}, {600, 1200}},
           {{"h-12.5", "h-60"}, {12.5, 60}},
           {{"t_-30", "t_30"}, {-30, 30}},
           {{"depth_0", "depth_90s", "depth_10min", "depth_1.5h", "depth_2d"}, {0, 90, 600, 5400, 172800}},
           {{"Depth 5 Minutes", "Depth 1 hour"}, {300, 3600}},
           {{"00h10m30s", "1h30", "2h_15min", "5m30s"}, {630, 5400, 8100, 330}},
           {{"hour_01", "hour_02"}, {3600, 7200}},
           {{"d_202603110546", "d_202603110556"}, {0, 600}},
           {{"2024-03-01T00-10-30Z", "2024-02-28T23-50-00Z"}, {86400 + 1230, 0}},
           {{"20261231_2355", "20270101_0005"}, {0, 600}},
           {{"2026031105", "2026031107"}, {0, 7200}},
           {{"Depth (11MAR2026 05 46 00)", "Depth (11MAR2026 06 00 00)"}, {0, 840}},
           {{"20110311_30", "20110311_600", "20110311_1200"}, {30, 600, 1200}},
           {{"20110311_10min", "20110311_20min"}, {600, 1200}}}) {
    const NamedTimes times = times_in_names(names);
    EXPECT_EQ(times.seconds, seconds) << names[0];
    EXPECT_EQ(times.problem + times.doubt, "") << names[0];
  }
}

TEST(NamedTimes, AnythingElseIsRefused) {
  for (const Series& names : std::vector<Series>{{"max_500yr"},
                                                 {"max_100_years", "max_500_years"},
                                                 {"depth_10m", "depth_20m"},
                                                 {"rp100", "rp500"},
                                                 {"step_003", "step_006"},
                                                 {"depth_10", "depth_20min"},
                                                 {"depth_60s", "depth_1min"},
                                                 {"depth_10", "depth_max"},
                                                 {"t_00-10-00", "t_00-20-00"},
                                                 {"t05_46", "t05_56"},
                                                 {"1,0h", "1,5h"},
                                                 {"d_2,5min", "d_7,5min"},
                                                 {"d_2_5min", "d_120_5min"},
                                                 {"11-03-2026_0546", "11-03-2026_0556"},
                                                 {"2026-03-11 11.50 AM", "2026-03-11 01.10 PM"},
                                                 {"a1_10", "a2_20"},
                                                 {"Band 1", "Band 2"},
                                                 {"1e3", "2e3"}}) {
    const NamedTimes times = times_in_names(names);
    EXPECT_TRUE(times.seconds.empty() && !times.problem.empty()) << names[0];
  }
  EXPECT_TRUE(contains(times_in_names({"w1", "w2", "w3"}).doubt, "may only count"));
  EXPECT_TRUE(contains(times_in_names({"depth_60", "velocity_90"}).doubt, "two series"));
}

class FloodSeries : public testing::Test {
 protected:
  void write(const std::string& name, double depth) const {
    folder.write(name,
                 fmt::format("ncols 1\nnrows 1\nxllcorner -50\nyllcorner -50\ncellsize 100\n{}\n", depth));
  }
  /// Returns when the one person, who never sets out, drowns, or -1.
  double drowning_time(const std::string& depth, Overrides overrides = {}) {
    overrides.push_back("flood.depth=" + depth);
    Simulation simulation =
        folder.start(scenario(box(0, 0, 4, 4), "LINESTRING (4 0, 4 4)",
                              "count = 1\narrival = 1e6\n[time]\nlimit = 700\nstep = 0.2"),
                     overrides);
    summary = simulation.run();
    return std::floor(simulation.results()[0].casualty_time.value_or(-1));
  }

  Folder folder;
  Summary summary;
};

TEST_F(FloodSeries, TheWaterComesWhenTheNamesSay) {
  write("depth_0min.asc", 0);
  write("depth_10min.asc", 2);
  write("d_202603110546.asc", 0);
  write("d_202603110556.asc", 2);
  write("max_500yr.asc", 2);
  const Summary room = folder
                           .start(scenario(box(0, 0, 20, 12), "LINESTRING (20 5, 20 6.5)",
                                           "count = 60\n[flood]\ndepth = 'depth_*.asc'"))
                           .run();
  EXPECT_EQ(room.evacuated, 60);
  EXPECT_EQ(drowning_time("depth_*.asc"), 600);
  EXPECT_EQ(drowning_time("d_*.asc"), 600);
  EXPECT_TRUE(contains(summary.notes.at(0), "named by dates"));
  EXPECT_TRUE(
      contains(input_error_of([&] { drowning_time("max_*.asc"); }), "'500yr' in 'max_500yr' is no time"));
  EXPECT_EQ(drowning_time("max_*.asc", {"flood.times=[20]"}), 20);
  EXPECT_EQ(drowning_time("depth_10min.asc"), 0);
  EXPECT_TRUE(warns(summary, "give times = [600]"));
}

TEST_F(FloodSeries, ListedTimesFollowTheOrderOfTheNamesTimes) {
  write("w_90s.asc", 0);
  write("w_2min.asc", 2);
  EXPECT_EQ(drowning_time("w_*.asc", {"flood.times=[10, 30]"}), 30);
}

TEST_F(FloodSeries, BandsAreDescribedAsFilesAreNamed) {
  register_drivers();
  GDALDatasetUniquePtr image(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
      (folder / "w_60.tif").c_str(), 1, 1, 2, GDT_Float32, nullptr));
  double transform[6] = {-50, 100, 0, 50, 0, -100};
  image->SetGeoTransform(transform);
  for (const int band : {1, 2}) {
    image->GetRasterBand(band)->Fill(band - 1);
    image->GetRasterBand(band)->SetDescription(fmt::format("depth after {} min", band).c_str());
  }
  image.reset();
  EXPECT_EQ(drowning_time("w_60.tif"), 120);
  drowning_time("w_*.tif");
  EXPECT_TRUE(warns(summary, "only the first is read"));
}

TEST_F(FloodSeries, OneThatMissesTheRunIsAWarning) {
  write("w_0.asc", 0);
  write("w_1h.asc", 0.1);
  drowning_time("w_*.asc");
  EXPECT_TRUE(warns(summary, "misses the run: its first water comes at 3600 s"));
  drowning_time("w_*.asc", {"flood.time_offset=-5000"});
  EXPECT_TRUE(warns(summary, "series misses the run"));
  drowning_time("w_0.asc");
  EXPECT_TRUE(warns(summary, "dry in every raster"));
  drowning_time("w_*.asc", {"flood.time_offset=-3000"});
  EXPECT_FALSE(warns(summary, "misses"));
}

}  // namespace
}  // namespace throng::test
