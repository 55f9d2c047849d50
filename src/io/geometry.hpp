#pragma once
#include <string>
#include <vector>

#include "io/origin.hpp"

namespace throng {

/// Inline WKT, a keyword, or a file and what to take from it.
struct Geometry {
  Origin origin;
  std::string wkt;
  std::string file;  ///< Absolute. Its last part may hold a `*`.
  std::string layer, where, crs, field, unit;

  [[nodiscard]] bool given() const { return !wkt.empty() || !file.empty(); }
  [[nodiscard]] bool is_boundary() const { return wkt == "boundary"; }
  [[nodiscard]] bool is_layout() const { return wkt == "layout"; }
  [[nodiscard]] bool is_buildings() const { return wkt == "buildings"; }
};

/// The files that a path stands for, sorted. Each `*` in its last part matches anything.
std::vector<std::string> matching_files(const std::string& path);

}  // namespace throng
