// The one way in which GDAL opens users' files. A scenario may come from a stranger, so nothing in them can
// lead GDAL or PROJ to the network, or to write a file.
#pragma once

#include <gdal_priv.h>

#include <string>

#include "io/geometry.hpp"

namespace throng {

/// While one lives, this thread's GDAL stays off the network, and keeps its messages for `last_error`.
class QuietGdal {
 public:
  QuietGdal();
  QuietGdal(const QuietGdal&) = delete;
  QuietGdal& operator=(const QuietGdal&) = delete;
  ~QuietGdal();

  static std::string last_error();
  /// Whether an error, not a mere warning, was the last message since `CPLErrorReset`.
  static bool failed();

 private:
  CPLStringList options_before_;
};

void register_drivers();
/// `flags` is GDAL_OF_VECTOR or GDAL_OF_RASTER.
GDALDatasetUniquePtr open_dataset(const Geometry& source, unsigned flags,
                                  const char* const* options = nullptr);

}  // namespace throng
