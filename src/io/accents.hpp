// An accented letter is one character on Windows and Linux, and two in the file names of a Mac.
#pragma once

#include <filesystem>

namespace throng {

/// The path, with each part that does not exist replaced by a name that differs from it only in that way.
std::filesystem::path with_accents_as_stored(const std::filesystem::path& path);

}  // namespace throng
