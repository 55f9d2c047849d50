// The value of a geometry key: where a scenario's points, lines, polygons or rasters come from.
#pragma once
#include <string>
#include <tuple>
#include <vector>

#include "io/origin.hpp"

namespace throng {

/// A geometry is inline WKT, a keyword such as "boundary", or a file with options for reading it.
struct Geometry {
  Origin origin;
  std::string wkt;
  std::string file;  ///< The path is absolute, and its last part may hold a `*`.
  std::string layer, where, crs, field, unit;

  [[nodiscard]] bool given() const { return !wkt.empty() || !file.empty(); }
  /// Whether both read the same features, wherever they were written.
  [[nodiscard]] bool same_source(const Geometry& other) const {
    return std::tie(wkt, file, layer, where, crs, field, unit) ==
           std::tie(other.wkt, other.file, other.layer, other.where, other.crs, other.field, other.unit);
  }
  [[nodiscard]] bool is_boundary() const { return wkt == "boundary"; }
  [[nodiscard]] bool is_layout() const { return wkt == "layout"; }
  [[nodiscard]] bool is_buildings() const { return wkt == "buildings"; }
};

/// Returns the files that a path matches, sorted. Each `*` in its last part is a wildcard.
std::vector<std::string> matching_files(const std::string& path);

}  // namespace throng
