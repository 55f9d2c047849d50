#include "world/source_size.hpp"

#include <fmt/core.h>

#include "scenario/limits.hpp"

namespace throng {
namespace {

std::string sql_name(const std::string& name) {
  std::string quoted = "\"";
  for (const char letter : name) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

}  // namespace

void expect_features_to_fit(double features, double bytes, const Geometry& source) {
  constexpr double vertex_bytes = 16;
  constexpr double feature_bytes = 150;
  constexpr const char* remedy = "Cut it down, or simplify it.";
  static const double memory = memory_limit();
  if (bytes > most_vertices * vertex_bytes)
    source.origin.fail("'{}' has over {:.0f} vertices. {}", source.file, most_vertices, remedy);
  const double needed = 2 * bytes + features * feature_bytes;
  if (needed > memory) expect_memory(needed, source.origin, "this source", remedy);
}

/// In growing parts, so that a huge layer is refused after its first few. Rows that a 'where' passes over do
/// not count.
void expect_package_to_fit(GDALDataset& package, OGRLayer& layer, const Geometry& source) {
  constexpr double header_bytes = 40;
  for (std::int64_t rows = 1 << 12;; rows *= 4) {
    const std::string query = fmt::format(
        "SELECT count(*), total(size) FROM (SELECT length({}) AS size FROM {} WHERE ({}) LIMIT {})",
        sql_name(layer.GetGeometryColumn()), sql_name(layer.GetName()),
        source.where.empty() ? "1" : source.where, rows);
    OGRLayer* answer = package.ExecuteSQL(query.c_str(), nullptr, nullptr);
    if (answer == nullptr) return;  // reading it will say what is wrong
    OGRFeatureUniquePtr sums(answer->GetNextFeature());
    const double features = sums ? sums->GetFieldAsDouble(0) : 0;
    const double bytes = sums ? sums->GetFieldAsDouble(1) : 0;
    sums.reset();
    package.ReleaseResultSet(answer);
    expect_features_to_fit(features, std::max(bytes - features * header_bytes, 0.0), source);
    if (features < static_cast<double>(rows)) return;
  }
}

}  // namespace throng
