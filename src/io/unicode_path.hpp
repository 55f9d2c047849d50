// Finds files whatever the Unicode normalisation of their names. An accented letter is one code point (NFC)
// on Windows and Linux, and two (NFD) in the file names of macOS.
#pragma once

#include <filesystem>

namespace throng {

/// Returns the path with each part that does not exist replaced by a canonically equivalent name that does.
std::filesystem::path with_stored_normalisation(const std::filesystem::path& path);

}  // namespace throng
