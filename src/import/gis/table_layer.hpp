// A table with WKT or coordinates in it, as plain CSV in memory for GDAL to read.
#pragma once
#include "geometry/ogr.hpp"

namespace throng {

class TableLayer {
 public:
  explicit TableLayer(const Geometry& source);
  TableLayer(const TableLayer&) = delete;
  TableLayer& operator=(const TableLayer&) = delete;
  ~TableLayer() { VSIRmdirRecursive(folder_.c_str()); }

  [[nodiscard]] GDALDatasetUniquePtr open() const {
    return open_dataset(plain_, GDAL_OF_VECTOR, options_.List());
  }
  /// Whether its columns are called longitude and latitude.
  [[nodiscard]] bool names_degrees() const { return names_degrees_; }

 private:
  std::string folder_;
  Geometry plain_;
  CPLStringList options_;
  bool names_degrees_ = false;
};

}  // namespace throng
