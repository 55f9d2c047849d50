#include "output/checkpoint/inputs.hpp"

#include <set>

#include "io/text.hpp"
#include "output/checkpoint/records.hpp"

namespace throng {

Fingerprint fingerprint_of(const std::string& path, std::int64_t most_bytes) {
  std::ifstream file(path, std::ios::binary);
  Fingerprint fingerprint{path, file ? 0 : -1};
  for (std::string chunk(1 << 16, '\0'); file && fingerprint.bytes < most_bytes;) {
    file.read(chunk.data(), std::min<std::int64_t>(std::ssize(chunk), most_bytes - fingerprint.bytes));
    fingerprint.checksum =
        checksum_of({chunk.data(), static_cast<std::size_t>(file.gcount())}, fingerprint.checksum);
    fingerprint.bytes += file.gcount();
  }
  return fingerprint;
}

std::vector<std::string> with_sidecars(const std::vector<std::string>& paths) {
  std::set<std::string> files;
  std::error_code ignored;
  for (const std::filesystem::path path : paths) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path, ignored))
      files.insert(entry.path());
    files.insert({path, path.string() + ".aux.xml"});
    for (const char* extension : {"DBF", "SHX", "PRJ", "CPG", "CSVT", "TFW", "PGW", "WLD"}) {
      files.insert({std::filesystem::path(path).replace_extension(extension),
                    std::filesystem::path(path).replace_extension(lower_case(extension))});
    }
  }
  return {files.begin(), files.end()};
}

std::vector<Fingerprint> fingerprints_of(const std::vector<std::string>& paths) {
  std::vector<Fingerprint> fingerprints;
  std::error_code ignored;
  for (const std::string& file : with_sidecars(paths)) {
    if (!std::filesystem::is_directory(file, ignored)) fingerprints.push_back(fingerprint_of(file));
  }
  return fingerprints;
}

void expect_unchanged(const std::vector<Fingerprint>& inputs) {
  for (const Fingerprint& before : inputs) {
    const Fingerprint now = fingerprint_of(before.path);
    if (now == before) continue;
    throw InputError(fmt::format(
        "the input '{}' has {} since this run began. Put it back as it was, or start again with --force.",
        before.path,
        now.bytes < 0      ? "gone"
        : before.bytes < 0 ? "appeared"
                           : "changed"));
  }
}

}  // namespace throng
