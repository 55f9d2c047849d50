// Reads Excel and OpenDocument workbooks through GDAL.
#include <fmt/format.h>
#include <ogrsf_frmts.h>

#include "io/dataset.hpp"
#include "io/table.hpp"
#include "io/text.hpp"

namespace throng {

bool is_workbook(const std::string& file) {
  const std::string name = lower_case(file);
  return name.ends_with(".xlsx") || name.ends_with(".xlsm") || name.ends_with(".xls") ||
         name.ends_with(".ods");
}

std::string read_sheet(const Geometry& source) {
  const QuietGdal quiet;
  const GDALDatasetUniquePtr book = open_dataset(source, GDAL_OF_VECTOR);
  Names names;
  for (OGRLayer* sheet : book->GetLayers()) {
    if (sheet->GetFeatureCount() > 0) names.emplace_back(sheet->GetName());
  }
  if (names.empty()) return {};
  OGRLayer* sheet =
      book->GetLayerByName((source.layer.empty() && names.size() == 1 ? names[0] : source.layer).c_str());
  if (sheet == nullptr) {
    source.origin.fail(R"('{}' has the sheets {}. Name one: {{ file = "...", layer = "{}" }}.)", source.file,
                       fmt::join(names, ", "), nearest_word(source.layer, names));
  }
  std::string text;
  GIntBig line = 1;
  for (const OGRFeatureUniquePtr& row : *sheet) {
    for (; line < row->GetFID(); ++line) text += '\n';  // Blank lines keep the row numbers in errors right.
    Names cells;
    for (int k = 0; k < row->GetFieldCount(); ++k) cells.emplace_back(row->GetFieldAsString(k));
    text += quoted_row(cells);
    ++line;
  }
  return text;
}

}  // namespace throng
