// Presents a table with WKT or coordinate columns to GDAL, as standard CSV in memory.
#pragma once
#include <filesystem>

#include "geometry/ogr.hpp"

namespace throng {

class TableLayer {
 public:
  explicit TableLayer(const Geometry& source);
  TableLayer(const TableLayer&) = delete;
  TableLayer& operator=(const TableLayer&) = delete;
  ~TableLayer() { VSIRmdirRecursive(folder_.c_str()); }

  [[nodiscard]] GDALDatasetUniquePtr open() const {
    return open_dataset(csv_source_, GDAL_OF_VECTOR, options_.List());
  }
  /// Whether its columns are called longitude and latitude.
  [[nodiscard]] bool has_degree_columns() const { return has_degree_columns_; }

 private:
  std::string folder_;
  Geometry csv_source_;
  CPLStringList options_;
  bool has_degree_columns_ = false;
};

}  // namespace throng
