// Detects whether an input file has changed between a run and its resumption.
#pragma once

#include "io/archive.hpp"
#include "scenario/spec/scenario.hpp"

namespace throng {

struct Fingerprint {
  std::string path;
  std::int64_t bytes = -1;  ///< The size, or -1 if there is no such file.
  std::uint32_t checksum = 0;

  bool operator==(const Fingerprint&) const = default;
};

/// Returns the size and checksum of a file, or of its first `most_bytes`.
Fingerprint fingerprint_of(const std::string& path, std::int64_t most_bytes = INT64_MAX);
/// Returns these files, the sidecar files that GDAL would read with them, and the contents of any folders
/// among them.
std::vector<std::string> with_sidecars(const std::vector<std::string>& paths);
/// Fingerprints the files of `with_sidecars`.
std::vector<Fingerprint> fingerprints_of(const std::vector<std::string>& paths);
/// Throws an InputError that names the first file that has changed.
void expect_unchanged(const std::vector<Fingerprint>& inputs);

inline void archive_fields(Archive& archive, Fingerprint& input) {
  archive(input.path, input.bytes, input.checksum);
}
inline void archive_fields(Archive& archive, ScenarioSource& source) {
  archive(source.text, source.file, source.folder, source.overrides);
}

}  // namespace throng
