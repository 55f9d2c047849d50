// Tells the files that Throng wrote from users' files of the same names. Only the former may be replaced.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "output/checkpoint/inputs.hpp"

namespace throng {

/// What every file of one name has in common, in this release and in earlier ones.
struct FileSignature {
  const char* name;
  std::string_view start;     ///< The first bytes.
  std::string_view marker{};  ///< Bytes near the beginning or the end.

  [[nodiscard]] bool matches(const std::filesystem::path& file) const;
  /// Whether the file may be an unfinished one, as a killed run leaves it.
  [[nodiscard]] bool matches_unfinished(const std::filesystem::path& file) const;
};

/// Returns the files that a run or a study may write. The summary comes first.
std::span<const FileSignature> result_files();

/// The results in a folder. The summary lists their checksums. Where it is missing, or from 0.1.0, they are
/// recognised by their signatures.
class EarlierResults {
 public:
  explicit EarlierResults(std::filesystem::path folder);

  /// Whether Throng wrote the file of this name, and nobody has changed it since.
  [[nodiscard]] bool include(const FileSignature& file) const;

 private:
  std::filesystem::path folder_;
  bool has_summary_ = false;
  std::optional<std::map<std::string, Fingerprint>> listed_;
};

/// Whether anything has this name, if only a link that leads nowhere.
bool is_taken(const std::filesystem::path& path);
/// Returns the path, with a number appended if it is taken.
std::filesystem::path unused_path(const std::filesystem::path& path);

/// Fails if one of the `outputs` is an input or its sidecar file, by whatever path or link.
void expect_no_input_among(const std::vector<std::filesystem::path>& outputs,
                           const std::vector<std::string>& inputs);
/// Throws the InputError for a user's file that is in the way.
[[noreturn]] void refuse_to_replace(const std::filesystem::path& file);

/// Returns the scenario's own file and all that it names.
std::vector<std::string> files_read_by(const ScenarioSpec& scenario);

}  // namespace throng
