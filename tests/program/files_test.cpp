// Input files with real-world quirks give the same results as clean ones, or an error that names the cause.
#include <ogrsf_frmts.h>

#include <numbers>

#include "geometry/ogr.hpp"
#include "io/text.hpp"
#include "support/support.hpp"

namespace throng::test {
namespace {

class Files : public testing::Test {
 protected:
  /// Runs a scenario, and returns each person's start, speed, exit and exit time as text.
  [[nodiscard]] std::string outcome(const std::string& text, const Overrides& overrides = {}) {
    Simulation simulation = folder.start(text, overrides);
    summary = simulation.run();
    EXPECT_GT(summary.evacuated, 0);
    std::string rows;
    for (const PersonResult& row : simulation.results())
      rows += fmt::format("{:.3f} {:.3f} {} {} {}\n", row.start_x, row.start_y, row.speed, row.exit,
                          row.exit_time.value_or(-1));
    return rows;
  }

  /// Writes a vector layer with GDAL. `crs` is the coordinate system that the file declares, or empty.
  void write_layer(const std::string& name, const char* driver, const std::vector<std::string>& shapes,
                   const std::string& crs = "") const {
    register_drivers();
    const GDALDatasetUniquePtr file(GetGDALDriverManager()->GetDriverByName(driver)->Create(
        (name.starts_with('/') ? name : (folder / name).string()).c_str(), 0, 0, 0, GDT_Unknown, nullptr));
    OGRSpatialReference reference;
    if (!crs.empty()) reference.SetFromUserInput(crs.c_str());
    reference.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
    OGRLayer* layer = file->CreateLayer("it", crs.empty() ? nullptr : &reference, wkbUnknown, nullptr);
    for (const std::string& wkt : shapes) {
      OGRFeature row(layer->GetLayerDefn());
      OGRGeometry* shape = nullptr;
      OGRGeometryFactory::createFromWkt(wkt.c_str(), nullptr, &shape);
      row.SetGeometryDirectly(shape);
      ASSERT_EQ(layer->CreateFeature(&row), OGRERR_NONE);
    }
  }

  Folder folder;
  Summary summary;
};

class Tables : public Files {
 protected:
  static std::string room(const std::string& door) {
    return "[map]\nwalkable = '" + box(-5, 0, 9, 6) +
           "'\n[[exit]]\nname = 'west'\narea = 'LINESTRING (-5 2, -5 4)'\n[[exit]]\nname = '" + door +
           "'\narea = 'LINESTRING (9 2, 9 4)'\n[[population]]\npositions = 'people.csv'\n";
  }
  std::string with(const std::string& table, const std::string& door = "east") {
    folder.write("people.csv", table);
    return outcome(room(door));
  }
  const std::string clean = "x,y,speed,exit\n-1.5,2.25,1.1,east\n3,4.5,0.9,west\n";
};

TEST_F(Tables, InEveryDialect) {
  const std::string expected = with(clean);
  std::string wide = "\xff\xfe";
  for (const char letter : clean) wide += {letter, '\0'};
  for (const std::string& table : std::vector<std::string>{
           "\xef\xbb\xbf" + clean, wide, wide.substr(2),
           "x,y,speed,exit\r\n-1.5,2.25,1.1,east\r\n3,4.5,0.9,west",
           "x,y,speed,exit\r-1.5,2.25,1.1,east\r3,4.5,0.9,west\r",
           "x;y;speed;exit\n-1,5;2,25;1,1;east\n3;4,5;0,9;west\n",
           "x\ty\tspeed\texit\n-1,5\t2,25\t1,1\teast\n3\t4,5\t0,9\twest\n",
           "x,y,speed,exit\n\"-1,5\",\"2,25\",\"1,1\",east\n3,\"4,5\",\"0,9\",west\n",
           " \"X\" , \"Y\",SPEED ,Exit\n -1.5 ,\u00a02.25,1.1, \"east\"\n3,4.5,0.9,west\n",
           "Easting (m),Northing [m],Speed (m/s),exit\n\u22121.5,2.25,1.1,east\n3,4.5,0.9,west\n",
           "lat,lon,speed,exit\n2.25,-1.5,1.1,east\n4.5,3,0.9,west\n", "Staff; floor 2; \"draft\n\n" + clean,
           "sep=,\n" + clean,
           "name,x,y,speed,exit,,\n\n\"a, b\",-1.5,2.25,1.1,east,,\n,,,,,,\nc,3,4.5,0.9,west,,\n\n"})
    EXPECT_EQ(with(table), expected) << table;
}

TEST_F(Tables, InWindowsCodePages) {
  for (const auto& [name, bytes] : {std::pair{"Säle’s Tür", "S\xe4le\x92s T\xfcr"},
                                    {"Säle", "S\xe4le"},
                                    {"東口", "\x93\x8c\x8c\xfb"},
                                    {"北門", "\x96\x6b\x96\xe5"}})
    EXPECT_EQ(with(fmt::format("x,y,exit\n0,1,{}\n", bytes), name),
              with(fmt::format("x,y,exit\n0,1,{}\n", name), name));
}

TEST_F(Tables, InWorkbooksAndOddPaths) {
  const std::string expected = with(clean);
  register_drivers();
  std::filesystem::create_directory(folder / "Mes données");
  for (const std::string kind : {"XLSX", "ODS"}) {
    GDALDatasetUniquePtr book(
        GetGDALDriverManager()
            ->GetDriverByName(kind.c_str())
            ->Create((folder / ("Mes données/a b." + kind)).c_str(), 0, 0, 0, GDT_Unknown, nullptr));
    OGRLayer* sheet = book->CreateLayer("Sheet1");
    const auto rows = folder.table("people.csv");
    for (const std::string& name : rows[0]) {
      OGRFieldDefn column(name.c_str(), name == "exit" ? OFTString : OFTReal);
      sheet->CreateField(&column);
    }
    for (const auto& row : {rows[1], rows[2]}) {
      OGRFeature cells(sheet->GetLayerDefn());
      for (int k = 0; k < 4; ++k) cells.SetField(k, row[k].c_str());
      ASSERT_EQ(sheet->CreateFeature(&cells), OGRERR_NONE);
    }
    book.reset();
    EXPECT_EQ(outcome(room("east"), {"population.positions=Mes données\\a b." + kind}), expected);
  }
  EXPECT_EQ(outcome(room("east"), {"population.positions=" THRONG_STORED "/../files/people.xls"}), expected);
}

TEST_F(Tables, WithAccentsAsAMacSpellsThem) {
  const std::string expected = with(clean);
  std::filesystem::create_directory(folder / "donne\u0301es");
  folder.write("donne\u0301es/Tür ド.csv", clean);
  EXPECT_EQ(outcome(room("east"), {"population.positions=données/Tu\u0308r ト\u3099.csv"}), expected);
  EXPECT_TRUE(contains(
      input_error_of([&] { (void)outcome(room("east"), {"population.positions=donnèes/Tür ド.csv"}); }),
      "there is no file"));
}

TEST_F(Tables, WhatIsAmbiguousIsRefusedByName) {
  EXPECT_TRUE(contains(input_error_of([&] { with("x,y,speed (min)\n1,1,4\n"); }), "speed (min)"));
  EXPECT_TRUE(contains(input_error_of([&] { with("x;y;delay\n1,5;1;1.200\n"); }), "people.csv:2: '1.200'"));
  EXPECT_TRUE(
      contains(input_error_of([&] { with("Title\nx,y,delay\n1,1,\"1,200\"\n"); }), "people.csv:3: '1,200'"));
}

TEST_F(Files, StreetsInATableWithAnyWidth) {
  const auto with = [&](const std::string& table) {
    folder.write("streets.csv", table);
    return outcome(
        "[map]\nstreets = 'streets.csv'\n[[exit]]\narea = 'LINESTRING (30 -5, 30 5)'\n[[population]]\ncount "
        "= 9");
  };
  const std::string expected = with("WKT,width\n\"LINESTRING (0 0, 30 0)\",3.6576\n");
  for (const char* width : {"3,6576", "3.6576 m", "12'", "12 ft", "365.76cm"}) {
    EXPECT_EQ(with(fmt::format("Stra\xdf"
                               "en\r\n\r\nGeometry; Width\r\nLINESTRING (0 0, 30 0);{}\r\n",
                               width)),
              expected)
        << width;
    EXPECT_TRUE(summary.warnings.empty());
  }
  EXPECT_EQ(with("WKT,Width (ft)\n\"LINESTRING (0 0, 30 0)\",12\n"), expected);
  EXPECT_NE(with("WKT,width\n\"LINESTRING (0 0, 30 0)\",broad\n\"LINE (0 0)\",3\n"), expected);
  EXPECT_TRUE(warns(summary, "1 width(s), such as 'broad'"));
  EXPECT_TRUE(warns(summary, "1 feature(s) have no geometry"));
}

class Maps : public Files {
 protected:
  std::string with(const std::string& walkable, const Overrides& more = {}) {
    Overrides overrides{"map.walkable=" + walkable};
    overrides.insert(overrides.end(), more.begin(), more.end());
    return outcome(scenario(box(0, 0, 1, 1), "LINESTRING (20 2, 20 4)", "count = 12"), overrides);
  }
  /// Returns a scenario for a map of about 30 x 20 m with this south-west corner. One person crosses it
  /// eastwards.
  static std::string in_degrees(double east, double north) {
    return "[map]\nwalkable = 'map.gpkg'\n[[exit]]\narea = '" +
           box(east + 2.5e-4, north, east + 3e-4, north + 2e-4) +
           fmt::format("'\n[[population]]\npositions = 'POINT ({} {})'\n", east + 2e-5, north + 1e-4);
  }
  const std::string hall = box(0, 0, 20, 10);
};

TEST_F(Maps, OfEveryKindOfGeometry) {
  const std::string expected = with(hall);
  for (const std::string& text : std::vector<std::string>{
           "POLYGON Z ((0 0 3, 20 0 3, 20 10 4, 0 10 3, 0 0 3))",
           "POLYGON ZM ((0 0 3 1, 20 0 3 2, 20 10 4 3, 0 10 3 4, 0 0 3 1))",
           "CURVEPOLYGON (COMPOUNDCURVE ((0 0, 20 0, 20 10), (20 10, 0 10, 0 0)))",
           "MULTIPOLYGON (((0 0, 12 0, 12 10, 0 10, 0 0)), ((8 0, 20 0, 20 10, 8 10, 8 0)))",
           "GEOMETRYCOLLECTION (POLYGON EMPTY, GEOMETRYCOLLECTION (" + hall + "))",
           "\xef\xbb\xbfpolygon((0 0,0 10,20 10,20 0))\r\n"}) {
    folder.write("map.wkt", text);
    EXPECT_EQ(with("map.wkt"), expected) << text;
  }
  with("POLYGON ((0 0, 20 10, 20 0, 0 10, 0 0))");
  EXPECT_TRUE(warns(summary, "1 polygon(s) crossed themselves"));
}

/// The exit lies beyond a gap between two round pillars, which a body passes or not by a centimetre.
TEST_F(Maps, AFinelyDividedOutlineOpensAndClosesTheSameGaps) {
  for (const double noise : {0.0, 0.002}) {
    for (const double gap : {0.41, 0.6}) {
      std::string pillars;
      for (const double centre : {2.5 - gap / 2, 7.5 + gap / 2}) {
        std::string ring;
        for (int k = 0; k <= 4000; ++k) {
          const double angle = k % 4000 * std::numbers::pi / 2000;
          const double radius = 2.5 + noise * std::sin(k % 4000 * 2.4);
          ring += fmt::format(",{} {}", 15 + radius * std::cos(angle), centre + radius * std::sin(angle));
        }
        pillars += "POLYGON ((" + ring.substr(1) + "))\n";
      }
      folder.write("pillars.wkt", pillars);
      const Summary result =
          folder
              .start(scenario(hall, "LINESTRING (20 2, 20 4)", "positions = 'POINT (12 5)'"),
                     {"map.obstacles=pillars.wkt", "map.cell=0.125"})
              .run();
      EXPECT_EQ(gap < 0.42 ? result.trapped : result.evacuated, 1) << gap << " " << noise;
    }
  }
}

TEST_F(Maps, ZippedOrInOtherUnits) {
  const std::string expected = with(hall);
  write_layer("map.shp", "ESRI Shapefile", {hall});
  for (const std::string inner : {"", "Export/"}) {
    std::filesystem::remove(folder / "map.zip");
    for (const std::string name : {"map.shp", "map.shx", "map.dbf"})
      CPLCopyFile(fmt::format("/vsizip/{}/{}{}", (folder / "map.zip").string(), inner, name).c_str(),
                  (folder / name).c_str());
    const std::string zip = "map" + std::to_string(inner.size()) + ".zip";
    std::filesystem::rename(folder / "map.zip", folder / zip);
    EXPECT_EQ(with(zip), expected);
  }
  folder.write("mm.wkt", box(0, 0, 20000, 10000));
  EXPECT_EQ(with("{ file = 'mm.wkt', unit = 'mm' }"), expected);
  EXPECT_TRUE(contains(input_error_of([&] { with("mm.wkt"); }),
                       "20.0 x 10.0 km, for 12 people. If it is drawn in millimetres"));
  folder.write("ft.wkt", box(0, 0, 20 / 0.3048, 10 / 0.3048));
  EXPECT_EQ(with("{ file = 'ft.wkt', unit = 'ft' }"), expected);
}

TEST_F(Maps, AsRastersSouthUpAndWithNoData) {
  register_drivers();
  const std::string expected = with("POLYGON ((0 0, 20 0, 20 5, 10 5, 10 10, 0 10, 0 0))");
  for (const bool south_up : {false, true}) {
    GDALDatasetUniquePtr image(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
        (folder / "map.tif").c_str(), 2, 2, 1, GDT_Int32, nullptr));
    double transform[6] = {0, 10, 0, south_up ? 0.0 : 10.0, 0, south_up ? 5.0 : -5.0};
    int values[4] = {1, 1, 1, 1};
    values[south_up ? 3 : 1] = -9999;
    image->SetGeoTransform(transform);
    image->GetRasterBand(1)->SetNoDataValue(-9999);
    ASSERT_EQ(image->GetRasterBand(1)->RasterIO(GF_Write, 0, 0, 2, 2, values, 2, 2, GDT_Int32, 0, 0),
              CE_None);
    image.reset();
    EXPECT_EQ(outcome("[map]\nraster = 'map.tif'\n[[exit]]\narea = 'LINESTRING (20 2, 20 "
                      "4)'\n[[population]]\ncount = 12"),
              expected);
  }
}

TEST_F(Files, AFloodInFeetAndMinutes) {
  register_drivers();
  const auto with = [&](const char* unit, float depth, const char* time_unit, const char* time) {
    GDALDatasetUniquePtr image(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
        (folder / "water.tif").c_str(), 1, 1, 2, GDT_Float32, nullptr));
    double transform[6] = {-50, 300, 0, 50, 0, -100};
    image->SetGeoTransform(transform);
    image->SetMetadataItem("time#units", time_unit);  // GDAL shows a netCDF time axis like this.
    for (const int number : {1, 2}) {
      GDALRasterBand* band = image->GetRasterBand(number);
      band->Fill(number == 1 ? 0 : depth);
      band->SetUnitType(unit);
      band->SetMetadataItem("NETCDF_DIM_time", number == 1 ? "0" : time);
    }
    image.reset();
    return outcome(scenario(box(0, 0, 90, 4), "LINESTRING (90 0, 90 4)", "count = 20"),
                   {"flood.depth=water.tif"});
  };
  const std::string expected = with("m", 0.3048f, "seconds since 2000-01-01", "30");
  EXPECT_EQ(with("ft", 1, "minutes since 2000-01-01", "0.5"), expected);
  EXPECT_EQ(with("m", 0.3048f, "milliseconds since 2000-01-01", "30000"), expected);
  EXPECT_TRUE(contains(input_error_of([&] { (void)with("m", 0.3048f, "months since 2000-01-01", "30"); }),
                       "'months since"));
  EXPECT_NE(with("m", 0.3048f, "seconds since 2000-01-01", "0.5"), expected);
  EXPECT_NE(with("m", 1, "seconds since 2000-01-01", "30"), expected);
  for (const auto& [unit, depth] : std::map<std::string, float>{{"in", 12},
                                                                {"Inches", 12},
                                                                {"dm", 3.048f},
                                                                {"feet above ground", 1},
                                                                {"ft_US", 1},
                                                                {"depth in cm", 30.48f},
                                                                {"m a.s.l.", 0.3048f},
                                                                {"", 0.3048f}}) {
    EXPECT_EQ(with(unit.c_str(), depth, "s", "30"), expected) << unit;
    EXPECT_TRUE(summary.warnings.empty()) << unit;
  }
  for (const std::string unit : {"shaku", "cm/s", "m s-1"}) {
    EXPECT_EQ(with(unit.c_str(), 0.3048f, "s", "30"), expected);
    ASSERT_EQ(summary.warnings.size(), 1);
    EXPECT_TRUE(contains(summary.warnings[0], "'water.tif' are in '" + unit + "'"));
  }
}

TEST_F(Maps, WithAMissingOrWrongProjection) {
  const std::string ground = box(139.7, 35.6, 139.7003, 35.6002);
  write_layer("map.gpkg", "GPKG", {ground}, "EPSG:4326");
  const std::string expected = outcome(in_degrees(139.7, 35.6));
  write_layer("none.shp", "ESRI Shapefile", {ground});
  write_layer("wrong.shp", "ESRI Shapefile", {ground}, "EPSG:32654");
  for (const std::string file : {"none.shp", "wrong.shp"}) {
    EXPECT_TRUE(
        contains(input_error_of([&] { (void)outcome(in_degrees(139.7, 35.6), {"map.walkable=" + file}); }),
                 ".prj is missing or wrong"));
    EXPECT_EQ(outcome(in_degrees(139.7, 35.6), {"map.walkable={ file = '" + file + "', crs = 'EPSG:4326' }"}),
              expected);
  }
  write_layer("swapped.gpkg", "GPKG", {box(35.6, 139.7, 35.6002, 139.7003)}, "EPSG:4326");
  EXPECT_EQ(outcome(in_degrees(139.7, 35.6), {"map.walkable=swapped.gpkg"}), expected);
  EXPECT_TRUE(warns(summary, "swapped"));
}

TEST_F(Maps, WithLayersInDegreesOnAMapInMetres) {
  // (500000, 0) of UTM zone 31 is at 3 degrees east on the equator, where a metre is 8.9867e-6 and 9.0473e-6
  // degrees.
  write_layer("map.gpkg", "GPKG", {box(500000, 0, 500020, 10)}, "EPSG:32631");
  const std::string text =
      "[map]\nwalkable = 'map.gpkg'\n[[exit]]\narea = 'LINESTRING (500020 2, 500020 "
      "4)'\n[[population]]\npositions = 'p.csv'";
  folder.write("p.csv", "x,y\n500004,5\n");
  const std::string expected = outcome(text);
  for (const char* row : {"3.0000359470,0.0000452365", "0.0000452365,3.0000359470"}) {
    folder.write("p.csv", fmt::format("lon,lat\n{}\n", row));
    EXPECT_EQ(outcome(text), expected);
    EXPECT_EQ(summary.warnings.size(), row[0] == '0');
  }
}

TEST_F(Maps, AcrossTheDateLineOrAUtmBorder) {
  for (const double meridian : {180.0, 6.0}) {
    const double west = meridian - 1e-4;
    const double turn = meridian == 180 ? 360 : 0;
    write_layer("map.gpkg", "GPKG", {box(west, -16.8, west + 3e-4, -16.7998)}, "EPSG:4326");
    (void)outcome(in_degrees(west, -16.8));
    const Summary whole = summary;
    write_layer(
        "map.gpkg", "GPKG",
        {box(west, -16.8, meridian, -16.7998), box(meridian - turn, -16.8, west + 3e-4 - turn, -16.7998)},
        "EPSG:4326");
    (void)outcome(in_degrees(west - turn, -16.8));
    EXPECT_EQ(summary.crs, whole.crs);

    EXPECT_NEAR(summary.p100.value_or(0), whole.p100.value_or(-1), 0.11);
    EXPECT_LT(summary.simulated_s, 40);
  }
}

}  // namespace
}  // namespace throng::test
