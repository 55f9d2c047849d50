// Resamples rasters in any projection onto a grid in the working coordinates.
#pragma once
#include "import/gis/features.hpp"

namespace throng {

/// A resampled raster, row by row from the south. It is NaN where there is no data.
struct RasterSamples {
  Point corner, pixel;  ///< The south-west corner, and a pixel's size.
  int across = 0, up = 0;
  std::vector<float> values;

  [[nodiscard]] float at(Point point) const;
};

class Raster {
 public:
  /// A raster without a CRS is taken to be in `assumed`. `bounds`, unless empty, replace its georeference.
  Raster(const Geometry& source, const OGRSpatialReference& assumed, const std::vector<double>& bounds = {});

  [[nodiscard]] int bands() const { return dataset_->GetRasterCount(); }
  /// Returns a band's time in seconds, from its time dimension. Bands count from 0.
  [[nodiscard]] std::optional<double> time_of(int band) const;
  [[nodiscard]] std::string description(int band) const;
  /// Adds a warning if the band names a unit that `sample` cannot convert.
  void warn_of_unit(int band, std::vector<std::string>& warnings) const;

  /// Returns the heights or depths in `box`, m. Resampling is bilinear if `bilinear` is set, and otherwise
  /// nearest-neighbour.
  [[nodiscard]] RasterSamples sample(int band, const Box& box, const OGRSpatialReference& working,
                                     bool bilinear) const;

  struct Pixel {
    Path outline;  ///< The pixel's ring in the working coordinates.
    double value;
  };
  /// Returns the pixels with a positive value that may lie in `box`.
  [[nodiscard]] std::vector<Pixel> pixels(const Box& box, const OGRSpatialReference& working) const;

 private:
  struct Window;
  [[nodiscard]] Window read(int band, const Path& pixel_points, double unit) const;
  [[nodiscard]] std::string unit_name(int band) const;
  void to_pixels(Path& points, const OGRSpatialReference& working) const;
  void from_pixels(Path& points, const OGRSpatialReference& working) const;
  [[nodiscard]] RasterSamples sample_grid(const Box& box, const OGRSpatialReference& working,
                                          bool bilinear) const;

  Geometry source_;
  GDALDatasetUniquePtr dataset_;
  OGRSpatialReference crs_;
  std::array<double, 6> geo_transform_{}, inverse_transform_{};
};

/// Returns the ground above a height as polygons.
Shape ground_above(const RasterSamples& heights, double level);

}  // namespace throng
