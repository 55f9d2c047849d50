// What throng check says and draws, and the limits that the manual states.
#include <gdal_priv.h>

#include "io/dataset.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"
#include "output/gis/canvas.hpp"
#include "study/ensemble/ensemble.hpp"
#include "support/support.hpp"
#include "traffic/cars.hpp"

namespace throng::test {
namespace {

class Check : public testing::Test {
 protected:
  /// Returns the description, and reads the picture into `pixels`.
  std::string check_of(const std::string& toml) {
    const std::string description =
        check(Scenario::parse(toml, folder / "it.toml"), folder / "map.png", one_thread()).description;
    const GDALDatasetUniquePtr image(GDALDataset::Open((folder / "map.png").c_str(), GDAL_OF_RASTER));
    width = image->GetRasterXSize();
    const int height = image->GetRasterYSize();
    pixels.resize(static_cast<std::size_t>(width) * height);
    EXPECT_EQ(image->GetRasterBand(1)->RasterIO(GF_Read, 0, 0, width, height, pixels.data(), width, height,
                                                GDT_Byte, 0, 0),
              CE_None);
    return description;
  }
  /// Returns the runs of one colour in a row of the picture.
  [[nodiscard]] std::vector<std::pair<Paint, int>> runs_in(int row) const {
    std::vector<std::pair<Paint, int>> runs;
    for (const Paint paint : std::span(pixels).subspan(static_cast<std::size_t>(row) * width, width)) {
      if (runs.empty() || runs.back().first != paint) runs.emplace_back(paint, 0);
      ++runs.back().second;
    }
    return runs;
  }
  [[nodiscard]] int rows() const { return static_cast<int>(pixels.size()) / width; }

  Folder folder;
  std::vector<Paint> pixels;
  int width = 0;
};

TEST_F(Check, GivesFloorsAndStairsTheirTrueSizesAndListsTheColumns) {
  folder.write("people.csv", "Name,x,y,floor,delay (min),count\na,5,4,up,0.5,7\nb,15,8,,1,2\n");
  const std::string text =
      check_of(scenario(box(0, 0, 20, 12), "LINESTRING (20 5, 20 6.5)",
                        "positions = 'people.csv'\n[[floor]]\nname = 'up'\nheight = 3\nwalkable = '" +
                            box(0, 0, 12, 6) + "'\n[[stair]]\nupper = 'up'\narea = '" + box(3, 0, 9, 2) +
                            "'\nbottom = 'LINESTRING (9 0, 9 2)'\ntop = 'LINESTRING (3 0, 3 2)'"));
  for (const char* line : {"map      20.0 x 12.0 m", "ground   300 m2",
                           "ground: at a height of 0 m, 20.0 x 12.0 m, 228 m2, 2 people",
                           "up: at a height of 3 m, 12.0 x 6.0 m, 60 m2, 7 people",
                           "from ground to up, 2.00 m wide, 6.0 m long in plan, rising 3 m (27 degrees)",
                           "a line of 1.50 m", "set out at 30.0 to 60.0 s",
                           "columns read: x, y, floor, delay (min), count", "columns passed over: Name"})
    EXPECT_TRUE(contains(text, line));
}

TEST_F(Check, GivesTheHazardsTimesAndThePlacesInShelters) {
  for (const auto& [name, depth] : {std::pair{"w_0min.asc", 0}, {"w_10min.asc", 2}})
    folder.write(name,
                 fmt::format("ncols 1\nnrows 1\nxllcorner -50\nyllcorner -50\ncellsize 100\n{}\n", depth));
  const std::string text =
      check_of("[map]\nwalkable = '" + box(0, 0, 20, 12) +
               "'\n[[exit]]\narea = 'MULTIPOINT (2 2); POINT (18 2)'\nradius = 1\ncapacity = 20\n"
               "[[population]]\ncount = 50\n[flood]\ndepth = 'w_*.asc'\n[earthquake]\narrives = 5\nlasts = "
               "20\n[[debris]]\ntime = 12\narea = '" +
               box(9, 9, 11, 11) + "'");
  for (const char* line : {"shelters 40 places in 2 exit(s) for 50 people; 10 find no place",
                           "2 raster(s) from 0 to 600 s, first water at 600 s", "600 s: w_10min.asc",
                           "shaking from 5 to 25 s", "debris   at 12 s, on 1 polygon"})
    EXPECT_TRUE(contains(text, line));
}

TEST_F(Check, CountsThePlacesThatEachShelterHasOfItsOwn) {
  folder.write("shelters.csv", "x,y,places\n2,2,7\n18,2,30\n");
  EXPECT_TRUE(
      contains(check_of("[map]\nwalkable = '" + box(0, 0, 20, 12) +
                        "'\n[[exit]]\narea = 'shelters.csv'\nradius = 1\nfields = { capacity = 'places' }\n"
                        "[[population]]\ncount = 30"),
               "37 places in 2 exit(s) for 30 people; 7 to spare"));
}

TEST_F(Check, DrawsAThinWallAPersonAndATrueScaleOnALargeMap) {
  check_of("[map]\nwalkable = '" + box(0, 0, 900, 300) +
           "'\ncell = 1\nobstacles = 'LINESTRING (300 20, 300 280)'\n[[exit]]\narea = 'LINESTRING (900 0, "
           "900 9)'\n"
           "[[population]]\npositions = 'POINT (600 150)'");
  const auto person = std::ranges::find(pixels, Paint::person) - pixels.begin();
  const auto runs = runs_in(static_cast<int>(person / width) + 3);
  std::vector<Paint> paints;
  for (const auto& [paint, count] : runs) paints.push_back(paint);
  ASSERT_EQ(paints, (std::vector{Paint::paper, Paint::solid, Paint::walkable, Paint::wall, Paint::walkable,
                                 Paint::person, Paint::walkable, Paint::solid, Paint::paper}));
  EXPECT_GE(runs[5].second, 5);
  int bar = 0;
  for (int row = 0; row < rows(); ++row) {
    if (runs_in(row).size() > 1 && runs_in(row)[1].first == Paint::wall)
      bar = std::max(bar, runs_in(row)[1].second);
  }
  EXPECT_NEAR(bar, runs[2].second / 3.0, 1.5) << "the bar is 100 m, and the wall is 300 m from the west side";
}

TEST(Limits, TheManualStatesThoseOfTheCode) {
  const std::string page = read_text(THRONG_STORED "/../../docs/reference/limits.md", {"test"});
  const auto millions = [](double count) { return fmt::format("{:.0f} million", std::floor(count / 1e6)); };
  const auto thousands = [](double count) { return fmt::format("{:.0f},000", count / 1e3); };
  for (const auto& [input, limit] : std::map<std::string, std::string>{
           {"People", millions(most_people)},
           {"People in cars, on one rank", millions(CarLists::max_cars)},
           {"Populations", thousands(most_populations)},
           {"Exits", thousands(most_exits)},
           {"The side of the map", fmt::format("{} km", widest_map / 1000)},
           {"Cells of walkable ground", millions(most_cells)},
           {"Tiles of 16 × 16 cells that have ground", millions(most_tiles)},
           {"Tiles in the map's bounding box", millions(most_directory_entries)},
           {"Vertices in one source", millions(most_vertices)},
           {"A text file or a table", fmt::format("{} GB", most_file_bytes / 1e9)},
           {"A raster of walkable ground", fmt::format("{} billion", most_walkable_pixels / 1e9)},
           {"The part of any other raster that is on the map", millions(most_pixels_read)},
           {"Parts of a TOML key", fmt::to_string(deepest_key)},
           {"Steps", fmt::format("{} billion", most_steps / 1e9)},
           {"Runs of each variant", millions(most_runs)}})
    EXPECT_TRUE(contains(page, fmt::format("| {} | {} ", input, limit)));
}

}  // namespace
}  // namespace throng::test
