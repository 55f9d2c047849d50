#include "io/unicode_path.hpp"

#include <algorithm>

#include "io/encoding.hpp"

namespace throng {
namespace {

std::filesystem::path stored_name(const std::filesystem::path& folder, const std::filesystem::path& name) {
  std::error_code ignored;
  const std::string wanted = decomposed(name);
  const auto is_ascii = [](char letter) { return static_cast<unsigned char>(letter) < 128; };
  if (std::ranges::all_of(wanted, is_ascii) || std::filesystem::exists(folder / name, ignored)) return name;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (decomposed(entry.path().filename()) == wanted) return entry.path().filename();
  }
  return name;
}

}  // namespace

std::filesystem::path with_stored_normalisation(const std::filesystem::path& path) {
  std::filesystem::path found;
  for (const std::filesystem::path& part : path) found /= stored_name(found, part);
  return found;
}

}  // namespace throng
