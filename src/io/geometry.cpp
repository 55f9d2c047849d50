#include "io/geometry.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <filesystem>

namespace throng {

std::vector<std::string> matching_files(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored)) return {path};
  std::string pattern;
  for (const char letter : std::filesystem::path(path).filename().string()) {
    if (letter == '[' || letter == '?' || letter == '\\') pattern += '\\';
    pattern += letter;
  }
  std::vector<std::string> files;
  for (const auto& entry :
       std::filesystem::directory_iterator(std::filesystem::path(path).parent_path(), ignored)) {
    if (fnmatch(pattern.c_str(), entry.path().filename().c_str(), FNM_PERIOD) == 0)
      files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace throng
