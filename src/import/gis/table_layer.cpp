#include "import/gis/table_layer.hpp"

#include <fmt/format.h>

#include "import/gis/outlines.hpp"
#include "io/table.hpp"

namespace throng {

TableLayer::TableLayer(const Geometry& source)
    : folder_(fmt::format("/vsimem/throng/{}", fmt::ptr(this))), csv_source_(source) {
  const Names shapes{"wkt", "geometry", "geom", "the_geom", "wkt_geom"};
  Names expected = east_names();
  expected.insert(expected.end(), shapes.begin(), shapes.end());
  Table table(source, expected);
  if (const int shape = table.column(shapes); shape >= 0) {
    options_.SetNameValue("GEOM_POSSIBLE_NAMES", table.header()[shape].c_str());
  } else if (const int x = table.column(east_names(), Dimension::coordinate),
             y = table.column(north_names(), Dimension::coordinate);
             x >= 0 && y >= 0) {
    if (table.coordinate_unit(x, y).value_or(unit_of(source)) != unit_of(source))
      table.origin().fail(
          R"(the column '{}' is not in the source's unit. State that unit, as in {{ file = "...", unit = "mm" }}.)",
          table.header()[x]);
    options_.SetNameValue("X_POSSIBLE_NAMES", table.header()[x].c_str())
        .SetNameValue("Y_POSSIBLE_NAMES", table.header()[y].c_str());
    has_degree_columns_ = table.header()[x].starts_with('l');
  }
  options_.SetNameValue("@MAX_LINE_SIZE", "-1");
  std::string csv = table.rest_as_csv();
  std::filesystem::path sidecar(source.file);
  std::filesystem::path copy = folder_ / sidecar.filename();
  csv_source_.file = copy.replace_extension("csv");
  VSIMkdir(folder_.c_str(), 0700);
  VSILFILE* file = VSIFOpenL(csv_source_.file.c_str(), "wb");
  if (file == nullptr) throw std::bad_alloc();
  const bool written = VSIFWriteL(csv.data(), 1, csv.size(), file) == csv.size();
  if (VSIFCloseL(file) != 0 || !written) throw std::bad_alloc();
  for (const char* ending : {"prj", "csvt"}) {
    if (exists(sidecar.replace_extension(ending)))
      CPLCopyFile(copy.replace_extension(ending).c_str(), sidecar.c_str());
  }
}

}  // namespace throng
