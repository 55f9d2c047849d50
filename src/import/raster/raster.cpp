#include "import/raster/raster.hpp"

#include <ogrsf_frmts.h>

#include "io/limits.hpp"
#include "io/text.hpp"
#include "io/units.hpp"

namespace throng {
namespace {

constexpr double most_samples = 16e6;
constexpr float no_value = std::numeric_limits<float>::quiet_NaN();

bool needs_transform(const OGRSpatialReference& from, const OGRSpatialReference& to) {
  return !from.IsEmpty() && !to.IsEmpty() && from.IsSame(&to) == 0;
}

/// Points that cannot be transformed become infinite.
void transform_points(Path& points, const OGRSpatialReference& from, const OGRSpatialReference& to,
                      const Origin& origin) {
  if (!needs_transform(from, to)) return;
  const std::unique_ptr<OGRCoordinateTransformation> transform(OGRCreateCoordinateTransformation(&from, &to));
  if (!transform)
    origin.fail("there is no way from {} to {}. Give the right 'crs'.", from.GetName(), to.GetName());
  for (Point& point : points) {
    if (transform->Transform(1, &point.x, &point.y) == 0) point = {HUGE_VAL, HUGE_VAL};
  }
}

Point affine(const std::array<double, 6>& terms, Point point) {
  return {terms[0] + terms[1] * point.x + terms[2] * point.y,
          terms[3] + terms[4] * point.x + terms[5] * point.y};
}

Path lattice_over(const Box& box) {
  Path points;
  for (int j = 0; j <= 8; ++j) {
    for (int i = 0; i <= 8; ++i)
      points.push_back(box.low + Point{box.size().x * i / 8, box.size().y * j / 8});
  }
  return points;
}

}  // namespace

/// A rectangle of pixels that has been read into memory.
struct Raster::Window {
  int left = 0, top = 0, width = 0, height = 0;
  std::vector<float> values;

  [[nodiscard]] float at(double column, double row) const {
    const bool inside = column >= left && column < left + width && row >= top && row < top + height;
    return inside
               ? values[static_cast<std::size_t>(row - top) * width + static_cast<std::size_t>(column - left)]
               : no_value;
  }

  [[nodiscard]] float interpolated(Point point) const {
    const Point low{std::floor(point.x - 0.5), std::floor(point.y - 0.5)};
    const Point share = point - low - Point{0.5, 0.5};
    double sum = 0;
    double weights = 0;
    for (const Point corner : {Point{0, 0}, {1, 0}, {0, 1}, {1, 1}}) {
      const float value = at(low.x + corner.x, low.y + corner.y);
      if (std::isnan(value)) continue;
      const double weight = (1 - std::abs(corner.x - share.x)) * (1 - std::abs(corner.y - share.y));
      sum += weight * value;
      weights += weight;
    }
    return weights > 0 ? static_cast<float>(sum / weights) : no_value;
  }
};

float RasterSamples::at(Point point) const {
  const double i = (point.x - corner.x) / pixel.x;
  const double j = (point.y - corner.y) / pixel.y;
  const bool inside = i >= 0 && i < across && j >= 0 && j < up;
  return inside ? values[static_cast<std::size_t>(j) * across + static_cast<std::size_t>(i)] : no_value;
}

Raster::Raster(const Geometry& source, const OGRSpatialReference& assumed, const std::vector<double>& bounds)
    : source_(source) {
  const QuietGdal quiet;
  dataset_ = open_dataset(source, GDAL_OF_RASTER);
  if (bands() == 0)
    source.origin.fail("'{}' has no band, or several variables. Export the one that is meant.", source.file);
  crs_ = crs_of(source, dataset_->GetSpatialRef());
  if (crs_.IsEmpty() && source.crs.empty()) crs_ = assumed;
  const bool georeferenced = dataset_->GetGeoTransform(geo_transform_.data()) == CE_None;
  if (!bounds.empty()) {
    const double height = (bounds[3] - bounds[1]) / dataset_->GetRasterYSize();
    const bool south_up = georeferenced && geo_transform_[5] > 0;
    geo_transform_ = {bounds[0], (bounds[2] - bounds[0]) / dataset_->GetRasterXSize(),
                      0,         bounds[south_up ? 1 : 3],
                      0,         south_up ? height : -height};
  }
  if ((!georeferenced && bounds.empty()) ||
      GDALInvGeoTransform(geo_transform_.data(), inverse_transform_.data()) == 0) {
    source.origin.fail("'{}' does not say where it lies. Georeference it, or for a flood give 'bounds'.",
                       source.file);
  }
}

std::optional<double> Raster::time_of(int band) const {
  GDALRasterBand* layer = dataset_->GetRasterBand(band + 1);
  for (const auto& [name, units] :
       {std::pair{"NETCDF_DIM_time", "time#units"}, {"NETCDF_DIM_t", "t#units"}, {"time", "time#units"}}) {
    const char* text = layer->GetMetadataItem(name);
    if (text == nullptr) continue;
    const char* given = dataset_->GetMetadataItem(units);
    const std::string unit(trim(given != nullptr ? given : ""));
    const std::optional<double> scale = seconds_per(unit);
    if (!scale)
      source_.origin.fail(
          "the times of '{}' are in '{}', which is no unit that Throng knows. List the 'times'.",
          source_.file, unit);
    const std::optional<double> time = parse_number(text);
    return time ? std::optional(*time * scale.value_or(1)) : std::nullopt;
  }
  return std::nullopt;
}

std::string Raster::description(int band) const {
  return as_utf8(dataset_->GetRasterBand(band + 1)->GetDescription());
}

std::string Raster::unit_name(int band) const {
  return as_utf8(dataset_->GetRasterBand(band + 1)->GetUnitType());
}

void Raster::warn_of_unit(int band, std::vector<std::string>& warnings) const {
  if (metres_per(unit_name(band))) return;
  warnings.push_back(
      fmt::format("the values of '{}' are in '{}', which is no length that Throng knows. They are taken as "
                  "metres; if they are not, convert them.",
                  std::filesystem::path(source_.file).filename().string(), unit_name(band)));
}

void Raster::to_pixels(Path& points, const OGRSpatialReference& working) const {
  if (working.IsEmpty() && crs_.IsGeographic() != 0) {
    source_.origin.fail(
        "'{}' is in degrees, and the map has no georeference. Give the map's first source a 'crs'.",
        source_.file);
  }
  transform_points(points, working, crs_, source_.origin);
  for (Point& point : points) point = affine(inverse_transform_, point);
}

void Raster::from_pixels(Path& points, const OGRSpatialReference& working) const {
  for (Point& point : points) point = affine(geo_transform_, point);
  transform_points(points, crs_, working, source_.origin);
}

Raster::Window Raster::read(int band, const Path& pixel_points, double unit) const {
  Box box;
  for (const Point point : pixel_points) {
    if (std::isfinite(point.x + point.y)) box.add(point);
  }
  const auto within = [](double value, int size) {
    return static_cast<int>(std::clamp(value, 0.0, 1.0 * size));
  };
  Window window;
  window.left = within(box.low.x - 2, dataset_->GetRasterXSize());
  window.top = within(box.low.y - 2, dataset_->GetRasterYSize());
  window.width = std::max(within(box.high.x + 3, dataset_->GetRasterXSize()) - window.left, 0);
  window.height = std::max(within(box.high.y + 3, dataset_->GetRasterYSize()) - window.top, 0);
  const std::size_t count = static_cast<std::size_t>(window.width) * window.height;
  if (count == 0) return window;
  if (static_cast<double>(count) > most_pixels_read) {
    source_.origin.fail("'{}' has {} pixels on the map, and {:.0f} is the most. Resample it.", source_.file,
                        count, most_pixels_read);
  }
  window.values.resize(count);
  std::vector<std::uint8_t> valid(count);
  GDALRasterBand* layer = dataset_->GetRasterBand(band + 1);
  const auto load = [&](GDALRasterBand* from, void* to, GDALDataType type) {
    if (from->RasterIO(GF_Read, window.left, window.top, window.width, window.height, to, window.width,
                       window.height, type, 0, 0) == CE_None)
      return;
    source_.origin.fail("'{}' is damaged ({}). Export it again.", source_.file, QuietGdal::last_error());
  };
  load(layer, window.values.data(), GDT_Float32);
  load(layer->GetMaskBand(), valid.data(), GDT_Byte);
  const double scale = layer->GetScale() * unit;
  const double offset = layer->GetOffset() * unit;
  for (std::size_t k = 0; k < count; ++k) {
    window.values[k] = valid[k] != 0 ? static_cast<float>(window.values[k] * scale + offset) : no_value;
  }
  return window;
}

/// Chooses the grid of samples: the raster's own pixels if they are axis-aligned in the working coordinates,
/// and otherwise finer ones.
RasterSamples Raster::sample_grid(const Box& box, const OGRSpatialReference& working, bool bilinear) const {
  Path probe{box.centre(), box.centre() + Point{1, 0}, box.centre() + Point{0, 1}};
  to_pixels(probe, working);
  const double side = 1 / std::max(length(probe[1] - probe[0]), length(probe[2] - probe[0]));
  if (!(side > 0))
    source_.origin.fail("the map has no place in the coordinates of '{}'. Give the right 'crs'.",
                        source_.file);
  RasterSamples samples{box.low, {side / 4, side / 4}, 0, 0, {}};
  if (!bilinear && !needs_transform(crs_, working) && geo_transform_[2] == 0 && geo_transform_[4] == 0) {
    samples.pixel = {std::abs(geo_transform_[1]), std::abs(geo_transform_[5])};
    samples.corner = {
        geo_transform_[0] + std::floor((box.low.x - geo_transform_[0]) / samples.pixel.x) * samples.pixel.x,
        geo_transform_[3] + std::floor((box.low.y - geo_transform_[3]) / samples.pixel.y) * samples.pixel.y};
  }
  if (bilinear)
    samples.corner = samples.corner - samples.pixel;  // Interpolation reaches only to the pixels' centres.
  const Point size = box.high - samples.corner + (bilinear ? samples.pixel : Point{});
  samples.pixel = samples.pixel *
                  std::ceil(std::sqrt(size.x / samples.pixel.x * size.y / samples.pixel.y / most_samples));
  samples.across = static_cast<int>(size.x / samples.pixel.x) + 1;
  samples.up = static_cast<int>(size.y / samples.pixel.y) + 1;
  return samples;
}

/// Only every 32nd sample is projected, and the rest are interpolated, since a projection is nearly linear
/// over that distance.
RasterSamples Raster::sample(int band, const Box& box, const OGRSpatialReference& working,
                             bool bilinear) const {
  constexpr int stride = 32;
  const QuietGdal quiet;
  RasterSamples samples = sample_grid(box, working, bilinear);
  const std::size_t knots = samples.across / stride + 2;
  Path points;
  for (int j = 0; j < samples.up; ++j) {
    for (std::size_t k = 0; k < knots; ++k) {
      points.push_back(samples.corner + Point{(static_cast<double>(k * stride) + 0.5) * samples.pixel.x,
                                              (j + 0.5) * samples.pixel.y});
    }
  }
  to_pixels(points, working);
  const Window window = read(band, points, metres_per(unit_name(band)).value_or(1));
  samples.values.reserve(static_cast<std::size_t>(samples.across) * samples.up);
  for (int j = 0; j < samples.up; ++j) {
    for (int i = 0; i < samples.across; ++i) {
      const Point* knot = &points[j * knots + i / stride];
      const Point point = LineSegment{knot[0], knot[1]}.at(1.0 * (i % stride) / stride);
      samples.values.push_back(bilinear ? window.interpolated(point) : window.at(point.x, point.y));
    }
  }
  return samples;
}

std::vector<Raster::Pixel> Raster::pixels(const Box& box, const OGRSpatialReference& working) const {
  const QuietGdal quiet;
  Path frame = lattice_over(box);
  to_pixels(frame, working);
  const Window window = read(0, frame, 1);
  std::vector<Pixel> found;
  Path corners;
  for (int row = window.top; row < window.top + window.height; ++row) {
    for (int column = window.left; column < window.left + window.width; ++column) {
      if (!(window.at(column, row) > 0)) continue;
      found.push_back({{}, window.at(column, row)});
      for (const Point corner : {Point{0, 0}, {1, 0}, {1, 1}, {0, 1}})
        corners.push_back(corner + Point{1.0 * column, 1.0 * row});
    }
  }
  from_pixels(corners, working);
  for (std::size_t k = 0; k < found.size(); ++k) {
    const Point* own = &corners[4 * k];
    found[k].outline = {own[0], own[1], own[2], own[3], own[0]};
  }
  return found;
}

}  // namespace throng
