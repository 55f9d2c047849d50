// Files that cmake/Embed.cmake builds into the program.
#pragma once
#include <string_view>
#include <vector>

namespace throng {

struct BundledFile {
  std::string_view name, contents;
};

/// Returns the files of scenarios/.
const std::vector<BundledFile>& bundled_files();
/// Returns the files of src/output/report/page/.
const std::vector<BundledFile>& page_files();

}  // namespace throng
