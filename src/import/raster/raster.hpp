// Rasters in any projection, read onto a grid in the working coordinates.
#pragma once
#include "import/gis/features.hpp"

namespace throng {

/// Row by row from the south. NaN where there is no value.
struct Samples {
  Point corner, pixel;  ///< The south-west corner, and a pixel's size.
  int across = 0, up = 0;
  std::vector<float> values;

  [[nodiscard]] float at(Point point) const;
};

class Raster {
 public:
  /// Without a coordinate system of its own it is in `assumed`. `bounds` may be empty.
  Raster(const Geometry& source, const OGRSpatialReference& assumed, const std::vector<double>& bounds = {});

  [[nodiscard]] int bands() const { return dataset_->GetRasterCount(); }
  /// From the band's description or its time dimension; from 0.
  [[nodiscard]] std::optional<double> time_of(int band) const;
  /// If the band names a unit that `sample` cannot convert.
  void warn_of_unit(int band, std::vector<std::string>& warnings) const;

  /// The heights or depths in `box`, m. Without `smooth` each point has the value of the pixel that it is in.
  [[nodiscard]] Samples sample(int band, const Box& box, const OGRSpatialReference& working,
                               bool smooth) const;

  struct Pixel {
    Path outline;  ///< In the working coordinates.
    double value;
  };
  /// The pixels above zero that may lie in `box`.
  [[nodiscard]] std::vector<Pixel> pixels(const Box& box, const OGRSpatialReference& working) const;

 private:
  struct Window;
  [[nodiscard]] Window read(int band, const Path& pixel_points, double unit) const;
  [[nodiscard]] std::string unit_name(int band) const;
  void to_pixels(Path& points, const OGRSpatialReference& working) const;
  void from_pixels(Path& points, const OGRSpatialReference& working) const;
  [[nodiscard]] Samples lay_out(const Box& box, const OGRSpatialReference& working, bool smooth) const;

  Geometry source_;
  GDALDatasetUniquePtr dataset_;
  OGRSpatialReference crs_;
  std::array<double, 6> forward_{}, inverse_{};
};

/// The ground above a height, as polygons.
Shape ground_above(const Samples& heights, double level);

}  // namespace throng
