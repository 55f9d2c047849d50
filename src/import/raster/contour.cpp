// Traces the contour of high ground in an elevation raster.
#include <gdal_alg.h>
#include <ogrsf_frmts.h>

#include "import/raster/raster.hpp"

namespace throng {

Shape ground_above(const RasterSamples& heights, double level) {
  const QuietGdal quiet;
  std::vector<float> excess(heights.values.size());
  std::ranges::transform(heights.values, excess.begin(), [&](float height) {
    const double above = height - level;  // A contour exactly through pixel values would be degenerate.
    return std::isnan(above) ? -1000.0f : static_cast<float>(std::abs(above) < 1e-3 ? -1e-3 : above);
  });
  GDALDriverManager& drivers = *GetGDALDriverManager();
  const GDALDatasetUniquePtr image(
      drivers.GetDriverByName("MEM")->Create("", heights.across, heights.up, 1, GDT_Float32, nullptr));
  double geo_transform[6] = {heights.corner.x, heights.pixel.x, 0, heights.corner.y, 0, heights.pixel.y};
  image->SetGeoTransform(geo_transform);
  const GDALDatasetUniquePtr store(
      drivers.GetDriverByName("Memory")->Create("", 0, 0, 0, GDT_Unknown, nullptr));
  OGRLayer* layer = store->CreateLayer("high", nullptr, wkbMultiPolygon, nullptr);
  OGRFieldDefn top("top", OFTReal);
  layer->CreateField(&top);
  const char* options[] = {"FIXED_LEVELS=0,1e9", "POLYGONIZE=YES", "ELEV_FIELD_MAX=0", nullptr};
  GDALRasterBand* band = image->GetRasterBand(1);
  if (band->RasterIO(GF_Write, 0, 0, heights.across, heights.up, excess.data(), heights.across, heights.up,
                     GDT_Float32, 0, 0) != CE_None ||
      GDALContourGenerateEx(GDALRasterBand::ToHandle(band), OGRLayer::ToHandle(layer), options, nullptr,
                            nullptr) != CE_None) {
    throw std::runtime_error("cannot trace the high ground: " + QuietGdal::last_error());
  }
  std::vector<Geom> high;
  for (const OGRFeatureUniquePtr& row : *layer) {
    if (row->GetGeometryRef() == nullptr || row->GetFieldAsDouble(0) <= 0) continue;
    high.push_back(checked(row->GetGeometryRef()->MakeValid()));
  }
  return shape_of(*union_of(std::move(high)));
}

}  // namespace throng
