#include "io/dataset.hpp"

#include <cpl_http.h>
#include <ogr_srs_api.h>

#include <algorithm>
#include <array>
#include <mutex>

#include "io/text.hpp"

namespace throng {
namespace {

/// The allowed formats all hold their own data. Formats that refer to other sources, such as VRT and WMS, are
/// left out.
constexpr const char* file_drivers[] = {
    "AAIGrid",  "AIG",          "BAG",     "BMP",     "BT",          "CAD",         "COG",
    "CSV",      "DGN",          "DTED",    "DXF",     "EHdr",        "ENVI",        "ESRI Shapefile",
    "ESRIJSON", "FlatGeobuf",   "GIF",     "GML",     "GPKG",        "GPX",         "GRASSASCIIGrid",
    "GRIB",     "GS7BG",        "GSAG",    "GSBG",    "GTiff",       "GeoJSON",     "GeoJSONSeq",
    "HDF5",     "HDF5Image",    "HFA",     "JML",     "JP2OpenJPEG", "JPEG",        "KML",
    "LIBKML",   "MapInfo File", "ODS",     "OGR_GMT", "OSM",         "OpenFileGDB", "PCRaster",
    "PNG",      "PNM",          "Parquet", "RST",     "SAGA",        "SQLite",      "SRTMHGT",
    "TopoJSON", "USGSDEM",      "WEBP",    "XLS",     "XLSX",        "XYZ",         "netCDF",
    nullptr};

constexpr std::pair<const char*, const char*> reading_options[] = {
    {"CPL_VSIL_CURL_ALLOWED_FILENAME", "none"},
    {"CPL_VSIL_CURL_ALLOWED_EXTENSIONS", ".none"},
    {"CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"},
    {"GML_SKIP_RESOLVE_ELEMS", "ALL"},
    {"OGR_XLSX_HEADERS", "DISABLE"},
    {"OGR_XLS_HEADERS", "DISABLE"},
    {"OGR_ODS_HEADERS", "DISABLE"},
    {"OGR_XLSX_FIELD_TYPES", "STRING"},
    {"OGR_XLS_FIELD_TYPES", "STRING"},
    {"OGR_ODS_FIELD_TYPES", "STRING"}};

CPLHTTPResult* refuse_request(const char* /*url*/, CSLConstList options, GDALProgressFunc /*progress*/,
                              void* /*progress_data*/, CPLHTTPFetchWriteFunc /*write*/, void* /*write_data*/,
                              void* /*own_data*/) {
  auto* result = static_cast<CPLHTTPResult*>(CPLCalloc(1, sizeof(CPLHTTPResult)));
  if (CSLFetchNameValue(options, "CLOSE_PERSISTENT") != nullptr) return result;
  result->nStatus = 1;
  result->pszErrBuf = CPLStrdup("Throng does not use the network");
  return result;
}

/// An allow-list in `Open` is not enough, because GDAL opens sidecar masks and overviews with any registered
/// driver.
void drop_other_drivers(GDALDriverManager& drivers) {
  for (int k = drivers.GetDriverCount() - 1; k >= 0; --k) {
    GDALDriver* driver = drivers.GetDriver(k);
    const std::string_view name = driver->GetDescription();
    if (name == "MEM" || name == "Memory" || CSLFindString(file_drivers, driver->GetDescription()) >= 0)
      continue;
    drivers.DeregisterDriver(driver);
    delete driver;
  }
}

/// Returns the /vsizip/ path of the archive's only map file, or of its root if it has none or several.
std::string within_zip(const std::string& file) {
  const std::string root = "/vsizip/{" + file + "}";
  const CPLStringList names(VSIReadDirRecursive(root.c_str()));
  std::vector<std::string> maps;
  for (int k = 0; k < names.size(); ++k) {
    const std::string name = lower_case(names[k]);
    const auto is_one = [&](const char* ending) { return name.ends_with(ending); };
    if (!name.starts_with("__macosx") &&
        std::ranges::any_of(std::array{".shp", ".gpkg", ".geojson", ".dxf", ".tif", ".asc"}, is_one))
      maps.emplace_back(names[k]);
  }
  return maps.size() == 1 ? root + "/" + maps[0] : root;
}

}  // namespace

QuietGdal::QuietGdal() : options_before_(CPLGetThreadLocalConfigOptions()) {
  CPLPushErrorHandler(CPLQuietErrorHandler);
  CPLErrorReset();
  static std::once_flag offline;
  std::call_once(offline, OSRSetPROJEnableNetwork, FALSE);
  CPLHTTPPushFetchCallback(refuse_request, nullptr);
  for (const auto& [name, value] : reading_options) CPLSetThreadLocalConfigOption(name, value);
}

QuietGdal::~QuietGdal() {
  CPLSetThreadLocalConfigOptions(options_before_.List());
  CPLHTTPPopFetchCallback();
  CPLPopErrorHandler();
}

std::string QuietGdal::last_error() {
  std::string message(trim(CPLGetLastErrorMsg()));
  if (message.ends_with('.')) message.pop_back();
  return message.empty() ? "no reason given" : message;
}

bool QuietGdal::failed() { return CPLGetLastErrorType() >= CE_Failure; }

/// A host program that has already set GDAL up keeps all its drivers.
void register_drivers() {
  static std::once_flag registered;
  std::call_once(registered, [] {
    const bool ours = GDALGetDriverCount() == 0;
    GDALAllRegister();

    if (!ours) return;
    drop_other_drivers(*GetGDALDriverManager());
    // A large OpenStreetMap extract spills to a temporary file, which GDAL would put in the current folder.
    std::error_code none;
    const std::string temporary = std::filesystem::temp_directory_path(none);
    if (!none && CPLGetConfigOption("CPL_TMPDIR", nullptr) == nullptr)
      CPLSetConfigOption("CPL_TMPDIR", temporary.c_str());
  });
}

GDALDatasetUniquePtr open_dataset(const Geometry& source, unsigned flags, const char* const* options) {
  register_drivers();
  CPLStringList all(CSLDuplicate(options));
  all.AddString("@WRITE_GFS=NO").AddString("@DOWNLOAD_SCHEMA=NO");
  const auto open = [&](const std::string& path) {
    return GDALDatasetUniquePtr(
        GDALDataset::Open(path.c_str(), flags | GDAL_OF_VERBOSE_ERROR, file_drivers, all.List()));
  };
  GDALDatasetUniquePtr dataset = open(source.file);
  if (!dataset && lower_case(source.file).ends_with(".zip")) dataset = open(within_zip(source.file));
  if (!dataset) {
    source.origin.fail(
        "cannot read '{}' as a {} file ({}). Check that it is whole and opens in a GIS. If it only refers to "
        "other "
        "sources, as a VRT does, save their data as a {}.",
        source.file, flags == GDAL_OF_RASTER ? "raster" : "vector", QuietGdal::last_error(),
        flags == GDAL_OF_RASTER ? "GeoTIFF" : "GeoPackage");
  }
  CPLErrorReset();
  return dataset;
}

}  // namespace throng
