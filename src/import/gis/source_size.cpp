#include "import/gis/source_size.hpp"

#include <fmt/core.h>

#include "io/limits.hpp"

namespace throng {
namespace {

std::string sql_name(const std::string& name) {
  std::string quoted = "\"";
  for (const char letter : name) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

struct BatchSize {
  double features = 0, bytes = 0;
  GIntBig last = 0;
};

/// Returns zeros if the query fails, since reading the layer then reports the cause.
BatchSize query_size(GDALDataset& package, const std::string& query) {
  OGRLayer* answer = package.ExecuteSQL(query.c_str(), nullptr, nullptr);
  if (answer == nullptr) return {};
  BatchSize batch;
  if (const OGRFeatureUniquePtr sums{answer->GetNextFeature()})
    batch = {sums->GetFieldAsDouble(0), sums->GetFieldAsDouble(1), sums->GetFieldAsInteger64(2)};
  package.ReleaseResultSet(answer);
  return batch;
}

}  // namespace

void expect_features_to_fit(double features, double bytes, const Geometry& source) {
  constexpr double vertex_bytes = 16;
  constexpr double feature_bytes = 250;
  constexpr const char* remedy = "Cut it down, or simplify it.";
  static const double memory = memory_limit();
  if (bytes > most_vertices * vertex_bytes)
    source.origin.fail("'{}' has over {:.0f} vertices. {}", source.file, most_vertices, remedy);
  const double needed = 2 * bytes + features * feature_bytes;
  if (needed > memory) expect_memory(needed, source.origin, "this source", remedy);
}

/// The batches double in size, so that a huge layer is refused after the first few.
void expect_package_to_fit(GDALDataset& package, OGRLayer& layer, const Geometry& source) {
  constexpr double header_bytes = 40;
  if (*layer.GetFIDColumn() == '\0') return;
  double features = 0;
  double bytes = 0;
  GIntBig last = -1;
  for (int rows = 64;; rows = std::min(2 * rows, 1 << 18)) {
    const std::string query = fmt::format(
        "SELECT count(*), total(size), max(id) || '' FROM (SELECT length({0}) AS size, {1} AS id FROM {2} "
        "WHERE {1} > {3} AND ({4}) ORDER BY {1} LIMIT {5})",
        sql_name(layer.GetGeometryColumn()), sql_name(layer.GetFIDColumn()), sql_name(layer.GetName()), last,
        source.where.empty() ? "1" : source.where, rows);
    const BatchSize batch = query_size(package, query);
    features += batch.features;
    bytes += std::max(batch.bytes - batch.features * header_bytes, 0.0);
    expect_features_to_fit(features, bytes, source);
    if (batch.features < rows) return;
    last = batch.last;
  }
}

}  // namespace throng
