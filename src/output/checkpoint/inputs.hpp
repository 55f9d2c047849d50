// Notices when an input file has changed between a run and its resumption.
#pragma once

#include "io/archive.hpp"
#include "scenario/spec/scenario.hpp"

namespace throng {

struct Fingerprint {
  std::string path;
  std::int64_t bytes = -1;  ///< -1 if there is no such file.
  std::uint32_t checksum = 0;

  bool operator==(const Fingerprint&) const = default;
};

/// Of the first `most` bytes.
Fingerprint fingerprint_of(const std::string& path, std::int64_t most = INT64_MAX);
/// Of these files, those beside them that GDAL reads too, and all within those that are folders.
std::vector<Fingerprint> fingerprints_of(const std::vector<std::string>& paths);
/// Throws InputError with the name of the first that differs.
void expect_unchanged(const std::vector<Fingerprint>& inputs);

inline void archive_fields(Archive& archive, Fingerprint& input) {
  archive(input.path, input.bytes, input.checksum);
}
inline void archive_fields(Archive& archive, ScenarioSource& source) {
  archive(source.text, source.file, source.folder, source.overrides);
}

}  // namespace throng
