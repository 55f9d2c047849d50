#pragma once
#include <string>
#include <tuple>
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
  /// Whether both read the same features, wherever they were written.
  [[nodiscard]] bool same_source(const Geometry& other) const {
    return std::tie(wkt, file, layer, where, crs, field, unit) ==
           std::tie(other.wkt, other.file, other.layer, other.where, other.crs, other.field, other.unit);
  }
  [[nodiscard]] bool is_boundary() const { return wkt == "boundary"; }
  [[nodiscard]] bool is_layout() const { return wkt == "layout"; }
  [[nodiscard]] bool is_buildings() const { return wkt == "buildings"; }
};

/// The files that a path stands for, sorted. Each `*` in its last part matches anything.
std::vector<std::string> matching_files(const std::string& path);

}  // namespace throng
