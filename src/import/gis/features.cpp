#include "import/gis/features.hpp"

#include <fmt/format.h>
#include <gdal_alg.h>
#include <ogrsf_frmts.h>

#include <atomic>

#include "import/gis/degrees.hpp"
#include "import/gis/outlines.hpp"
#include "import/gis/source_size.hpp"
#include "import/gis/table_layer.hpp"
#include "io/limits.hpp"
#include "io/table.hpp"
#include "io/text.hpp"
#include "parallel/parallel_for.hpp"

namespace throng {
namespace {

Geom normalised(Geom geometry) {
  if (!geometry || geometry->IsEmpty() != 0) return nullptr;
  if (geometry->hasCurveGeometry() != 0) geometry = checked(geometry->getLinearGeometry());
  if (OGR_GT_IsSubClassOf(geometry->getGeometryType(), wkbPolyhedralSurface) != 0) {
    geometry = checked(OGRGeometryFactory::forceToMultiPolygon(geometry.release()));
  }
  geometry->flattenTo2D();
  geometry->closeRings();
  geometry->assignSpatialReference(nullptr);
  return geometry;
}

/// Reads any number of WKT geometries in a row.
void read_wkt(const std::string& text, const Origin& origin, FeatureSet& set) {
  for (const char* rest = text.c_str(); *(rest += std::strspn(rest, " \t\n;")) != '\0';) {
    OGRGeometry* parsed = nullptr;
    const std::string start(rest, strnlen(rest, 40));
    if (OGRGeometryFactory::createFromWkt(&rest, nullptr, &parsed) != OGRERR_NONE) {
      origin.fail(
          "the text from '{}' on is not valid WKT, or is nested over 32 deep. Write it like POLYGON ((0 0, 4 "
          "0, 4 3, 0 0)).",
          start);
    }
    if (Geom geometry = normalised(Geom(parsed))) set.features.push_back({std::move(geometry), {}});
  }
}

std::vector<std::string> layer_names(GDALDataset& dataset) {
  std::vector<std::string> names;
  for (OGRLayer* layer : dataset.GetLayers()) {
    if (layer->GetGeomType() != wkbNone) names.emplace_back(layer->GetName());
  }
  return names;
}

OGRLayer& pick_layer(GDALDataset& dataset, const Geometry& source, bool is_single) {
  const std::vector<std::string> names = layer_names(dataset);
  if (names.empty()) source.origin.fail("'{}' holds no geometry. Name a file that does.", source.file);
  const bool implied = is_single || (source.layer.empty() && names.size() == 1);
  OGRLayer* layer = dataset.GetLayerByName(implied ? names[0].c_str() : source.layer.c_str());
  if (layer == nullptr) {
    source.origin.fail("'{}' has the layers {}. Name one: {{ file = \"...\", layer = \"{}\" }}.", source.file,
                       fmt::join(names, ", "), nearest_word(source.layer, names));
  }
  if (!source.where.empty() && layer->SetAttributeFilter(source.where.c_str()) != OGRERR_NONE) {
    source.origin.fail("cannot apply 'where' ({}). Write it in SQL, on the layer's fields.",
                       QuietGdal::last_error());
  }
  return *layer;
}

/// Selects the layer of a CAD drawing, turns its closed lines into polygons, and drops its text labels.
void adapt_cad_features(const Geometry& source, FeatureSet& set) {
  std::vector<std::string> layers;
  for (const Feature& feature : set.features) {
    if (std::ranges::find(layers, feature.field("layer")) == layers.end())
      layers.push_back(feature.field("layer"));
  }
  std::erase_if(set.features, [&](const Feature& feature) {
    return (!source.layer.empty() && lower_case(feature.field("layer")) != lower_case(source.layer)) ||
           (feature.geometry->getDimension() == 0 && !feature.field("text").empty());
  });
  if (set.features.empty()) {
    source.origin.fail("nothing is drawn on layer '{}' of '{}'. Use one of: {}.", source.layer, source.file,
                       fmt::join(layers, ", "));
  }
  const double tolerance = 0.05 / unit_of(source);
  for (Feature& feature : set.features) {
    std::vector<Geom> parts;  // A DXF block is a collection.
    split_parts(std::move(feature.geometry), parts);
    auto whole = std::make_unique<OGRGeometryCollection>();
    for (Geom& part : parts) {
      Path line = part->getDimension() == 1 ? shape_of(*part).lines[0] : Path();
      const bool closed = line.size() >= 4 && length(line.back() - line.front()) <= tolerance;
      if (closed) line.back() = line.front();
      whole->addGeometryDirectly((closed ? polygon_within(line) : std::move(part)).release());
    }
    feature.geometry = parts.size() == 1 ? Geom(whole->getGeometryRef(0)->clone()) : std::move(whole);
  }
}

void read_rows(OGRLayer& layer, const Geometry& source, const std::string& driver, FeatureSet& set) {
  double bytes = 0;
  int skipped = 0;
  CPLErrorReset();
  while (const OGRFeatureUniquePtr row{layer.GetNextFeature()}) {
    if (QuietGdal::failed() && driver != "OSM") break;
    Feature feature = take_feature(*row);
    bytes += feature.geometry ? static_cast<double>(feature.geometry->WkbSize()) : 0;
    expect_features_to_fit(static_cast<double>(set.features.size()), bytes, source);
    skipped += static_cast<int>(!feature.geometry);
    if (feature.geometry) set.features.push_back(std::move(feature));
    CPLErrorReset();
  }
  if (QuietGdal::failed())
    source.origin.fail("'{}' is damaged ({}). Export it again.", source.file, QuietGdal::last_error());
  if (skipped > 0 && driver != "DXF" && driver != "OSM")
    set.repairs.push_back(
        fmt::format("{} feature(s) have no geometry that can be read, and were skipped.", skipped));
}

void read_dataset(const Geometry& source, FeatureSet& set) {
  std::optional<TableLayer> table;
  if (is_table(source.file)) table.emplace(source);

  const GDALDatasetUniquePtr dataset = table ? table->open() : open_dataset(source, GDAL_OF_VECTOR);
  const std::string driver = dataset->GetDriverName();
  OGRLayer& layer = pick_layer(*dataset, source, driver == "DXF" || table);
  if (driver == "OSM")
    dataset->ExecuteSQL(fmt::format("SET interest_layers = {}", layer.GetName()).c_str(), nullptr, nullptr);
  set.crs = crs_of(source, layer.GetSpatialRef());
  if (driver == "GPKG") expect_package_to_fit(*dataset, layer, source);
  read_rows(layer, source, driver, set);
  if (table && table->has_degree_columns() && source.crs.empty() && set.crs.IsEmpty()) assume_degrees(set);
  if (driver == "DXF") adapt_cad_features(source, set);
}

/// Returns a mask that is 1 where the first band is neither zero nor missing.
GDALDatasetUniquePtr walkable_mask(GDALDataset& raster, const Geometry& source) {
  const int width = raster.GetRasterXSize();
  const double pixels = 1.0 * width * raster.GetRasterYSize();
  if (pixels > most_walkable_pixels)
    source.origin.fail("'{}' has {:.0f} pixels, and {:.0f} is the most. Cut it down.", source.file, pixels,
                       most_walkable_pixels);
  expect_memory(pixels, source.origin, "this raster", "Cut it down.");
  GDALDatasetUniquePtr mask(GetGDALDriverManager()->GetDriverByName("MEM")->Create(
      "", width, raster.GetRasterYSize(), 1, GDT_Byte, nullptr));
  if (!mask || raster.GetRasterCount() == 0)
    source.origin.fail("'{}' is empty or too large. Cut it down.", source.file);
  GDALRasterBand* band = raster.GetRasterBand(1);
  std::vector<double> values(width);
  std::vector<std::uint8_t> flags(width);
  for (int row = 0; row < raster.GetRasterYSize(); ++row) {
    bool read =
        band->RasterIO(GF_Read, 0, row, width, 1, values.data(), width, 1, GDT_Float64, 0, 0) == CE_None &&
        band->GetMaskBand()->RasterIO(GF_Read, 0, row, width, 1, flags.data(), width, 1, GDT_Byte, 0, 0) ==
            CE_None;
    for (int k = 0; k < width; ++k)
      flags[k] = static_cast<std::uint8_t>(flags[k] != 0 && std::abs(values[k]) > 0);
    read = read && mask->GetRasterBand(1)->RasterIO(GF_Write, 0, row, width, 1, flags.data(), width, 1,
                                                    GDT_Byte, 0, 0) == CE_None;
    if (!read)
      source.origin.fail("'{}' is damaged ({}). Export it again.", source.file, QuietGdal::last_error());
  }
  return mask;
}

}  // namespace

const std::string& Feature::field(const std::string& name) const {
  static const std::string none;
  const auto found = fields.find(name);
  return found == fields.end() ? none : found->second;
}

Box FeatureSet::bounds() const {
  Box box;
  for (const Feature& feature : features) box.add(bounds_of(*feature.geometry));
  return box;
}

OGRSpatialReference crs_of(const Geometry& source, const OGRSpatialReference* own) {
  OGRSpatialReference crs;
  if (source.crs.empty() && own != nullptr && (own->IsGeographic() != 0 || own->IsProjected() != 0))
    crs = *own;
  const char* const local_only[] = {"ALLOW_NETWORK_ACCESS=NO", "ALLOW_FILE_ACCESS=NO", nullptr};
  if (!source.crs.empty() && source.crs != "none" &&
      crs.SetFromUserInput(source.crs.c_str(), local_only) != OGRERR_NONE) {
    source.origin.fail(
        "'{}' is not a coordinate system. Write it like \"EPSG:32628\", or \"none\" for plain metres.",
        source.crs);
  }
  crs.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  return crs;
}

Feature take_feature(OGRFeature& row) {
  Feature feature{normalised(Geom(row.StealGeometry())), {}};
  for (int k = 0; k < row.GetFieldCount(); ++k) {
    if (row.IsFieldSetAndNotNull(k))
      feature.fields[lower_case(row.GetFieldDefnRef(k)->GetNameRef())] = row.GetFieldAsString(k);
  }
  return feature;
}

FeatureSet read_features(const Geometry& source) {
  const QuietGdal quiet;
  FeatureSet set{source.origin, {}, crs_of(source, nullptr)};
  if (source.is_boundary()) source.origin.fail("only an exit can be \"boundary\". Give WKT or a file.");
  if (source.is_layout())
    source.origin.fail("only an exit on a map with a layout can be \"layout\". Give WKT or a file.");
  if (source.is_buildings())
    source.origin.fail("only debris can be around \"buildings\". Give WKT or a file.");
  if (source.file.empty()) {
    read_wkt(source.wkt, source.origin, set);
  } else if (lower_case(source.file).ends_with(".wkt")) {
    const std::string text = read_text(source.file, source.origin);
    // In WKT, a comma follows every vertex but the last of a geometry.
    if (static_cast<double>(std::ranges::count(text, ',')) >= most_vertices)
      source.origin.fail("'{}' has over {:.0f} vertices. Cut it down, or simplify it.", source.file,
                         most_vertices);
    read_wkt(text, {source.origin.text() + ": " + source.file}, set);
  } else {
    read_dataset(source, set);
  }
  if (set.features.empty()) {
    source.origin.fail(
        "there is no geometry in '{}'. {}", source.file + source.wkt,
        source.where.empty() ? "Name a source that has some." : "Check the 'where' condition.");
  }
  if (const double unit = unit_of(source); unit != 1) {
    if (!set.crs.IsEmpty())
      source.origin.fail("'{}' has a coordinate system, which says its unit. Remove 'unit'.", source.file);
    for (Feature& feature : set.features) translate(*feature.geometry, {}, unit);
  }
  const Box box = set.bounds();
  if (!std::isfinite(box.size().x + box.size().y))
    source.origin.fail("a coordinate is not a number. Correct it.");
  normalise_degrees(set);
  return set;
}

FeatureSet read_walkable_raster(const Geometry& source) {
  const QuietGdal quiet;
  const GDALDatasetUniquePtr raster = open_dataset(source, GDAL_OF_RASTER);
  const GDALDatasetUniquePtr mask = walkable_mask(*raster, source);
  double transform[6];
  if (raster->GetGeoTransform(transform) != CE_None) {
    source.origin.fail("'{}' does not say how large a pixel is. Georeference it, or add a world file.",
                       source.file);
  }
  mask->SetGeoTransform(transform);
  const GDALDatasetUniquePtr store(
      GetGDALDriverManager()->GetDriverByName("Memory")->Create("", 0, 0, 0, GDT_Unknown, nullptr));
  OGRLayer* layer = store->CreateLayer("walkable", nullptr, wkbPolygon, nullptr);
  GDALRasterBandH band = GDALRasterBand::ToHandle(mask->GetRasterBand(1));
  if (GDALPolygonize(band, band, OGRLayer::ToHandle(layer), -1, nullptr, nullptr, nullptr) != CE_None) {
    throw std::runtime_error("cannot trace the raster: " + QuietGdal::last_error());
  }
  FeatureSet set{source.origin, {}, crs_of(source, raster->GetSpatialRef())};
  for (const OGRFeatureUniquePtr& row : *layer) set.features.push_back(take_feature(*row));
  if (set.features.empty())
    source.origin.fail("'{}' has no walkable ground. Make it non-zero where people can walk.", source.file);
  return set;
}

int repair(std::vector<Feature>& features, int threads) {
  std::atomic<int> repaired = 0;
  parallel_for(features.size(), threads, [&](std::size_t index) {
    Geom& geometry = features[index].geometry;
    if (geometry->getDimension() < 2) return;
    const QuietGdal quiet;
    if (geometry->IsValid() != 0) return;
    // Each part is repaired by itself, because GEOS would turn the overlap of two parts into a hole.
    std::vector<Geom> parts;
    split_parts(std::move(geometry), parts);
    auto whole = std::make_unique<OGRGeometryCollection>();
    bool crossed = false;
    for (Geom& part : parts) {
      crossed = crossed || part->IsValid() == 0;
      Geom valid(part->MakeValid());
      if (valid && part->getDimension() < 2) whole->addGeometry(valid.get());
      part = valid ? std::move(valid) : std::make_unique<OGRPolygon>();
    }
    whole->addGeometryDirectly(union_of(std::move(parts)).release());
    geometry = std::move(whole);
    repaired += static_cast<int>(crossed);
  });
  return repaired;
}

}  // namespace throng
