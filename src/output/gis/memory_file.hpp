// A file in GDAL's /vsimem/ file system. GDAL writes to memory, so that its files can be committed
// atomically.
#pragma once
#include <fmt/format.h>

#include "geometry/ogr.hpp"

namespace throng {

class MemoryFile {
 public:
  explicit MemoryFile(const char* extension)
      : name_(fmt::format("/vsimem/throng/{}.{}", fmt::ptr(this), extension)) {
    register_drivers();
  }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() {
    VSIUnlink(name_.c_str());
    VSIUnlink((name_ + ".aux.xml").c_str());
  }

  [[nodiscard]] const char* name() const { return name_.c_str(); }

  /// Returns the contents, once the dataset is closed. Throws if GDAL has reported an error.
  [[nodiscard]] std::string_view bytes() const {
    vsi_l_offset size = 0;
    const GByte* data = VSIGetMemFileBuffer(name(), &size, FALSE);
    if (data == nullptr || QuietGdal::failed())
      throw std::runtime_error("GDAL cannot write a file: " + QuietGdal::last_error());
    return {reinterpret_cast<const char*>(data), static_cast<std::size_t>(size)};
  }

 private:
  QuietGdal quiet_;
  std::string name_;
};

}  // namespace throng
