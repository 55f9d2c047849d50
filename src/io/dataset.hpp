// Opens users' files with GDAL. A scenario may come from a stranger, so no file may cause GDAL or PROJ to use
// the network or to write a file.
#pragma once

#include <gdal_priv.h>

#include <string>

#include "io/geometry.hpp"

namespace throng {

/// A scope guard. It keeps this thread's GDAL off the network, and stores its messages for `last_error`
/// instead of printing them.
class QuietGdal {
 public:
  QuietGdal();
  QuietGdal(const QuietGdal&) = delete;
  QuietGdal& operator=(const QuietGdal&) = delete;
  ~QuietGdal();

  static std::string last_error();
  /// Whether the last message since `CPLErrorReset` was an error, and not only a warning.
  static bool failed();

 private:
  CPLStringList options_before_;
};

/// Registers GDAL's drivers once, and removes those that could open other sources than the named file.
void register_drivers();
/// Opens a file, or fails with an input error. `flags` is GDAL_OF_VECTOR or GDAL_OF_RASTER.
GDALDatasetUniquePtr open_dataset(const Geometry& source, unsigned flags,
                                  const char* const* options = nullptr);

}  // namespace throng
