#include "output/checkpoint/inputs.hpp"

#include <set>

#include "io/text.hpp"
#include "output/checkpoint/records.hpp"

namespace throng {

Fingerprint fingerprint_of(const std::string& path, std::int64_t most) {
  std::ifstream file(path, std::ios::binary);
  Fingerprint print{path, file ? 0 : -1};
  for (std::string piece(1 << 16, '\0'); file && print.bytes < most;) {
    file.read(piece.data(), std::min<std::int64_t>(std::ssize(piece), most - print.bytes));
    print.checksum = checksum_of({piece.data(), static_cast<std::size_t>(file.gcount())}, print.checksum);
    print.bytes += file.gcount();
  }
  return print;
}

std::vector<Fingerprint> fingerprints_of(const std::vector<std::string>& paths) {
  std::set<std::string> files;
  std::error_code ignored;
  for (const std::filesystem::path path : paths) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path, ignored))
      files.insert(entry.path());
    files.insert({path, path.string() + ".aux.xml"});
    for (const char* ending : {"DBF", "SHX", "PRJ", "CPG", "CSVT", "TFW", "PGW", "WLD"}) {
      files.insert({std::filesystem::path(path).replace_extension(ending),
                    std::filesystem::path(path).replace_extension(lower_case(ending))});
    }
  }
  std::vector<Fingerprint> prints;
  for (const std::string& file : files) {
    if (!std::filesystem::is_directory(file, ignored)) prints.push_back(fingerprint_of(file));
  }
  return prints;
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
