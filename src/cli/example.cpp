// throng example
#include <fmt/core.h>

#include "cli/commands.hpp"
#include "output/folder.hpp"
#include "scenario/text.hpp"

namespace throng::cli {
namespace {

std::string stem_of(const BundledFile& file) { return std::string(file.name.substr(0, file.name.find('.'))); }

/// Each scenario starts with a comment that says what it shows.
void list_examples() {
  for (const BundledFile& file : bundled_files()) {
    if (file.name.ends_with(".toml"))
      fmt::print("{:<18} {}\n", stem_of(file), file.contents.substr(2, file.contents.find('\n') - 2));
  }
}

}  // namespace

/// A scenario's data files share its name, up to the first dot.
int example(const Arguments& arguments) {
  if (arguments.subject.empty()) {
    list_examples();
    return 0;
  }
  const std::filesystem::path& folder = arguments.options.output;
  std::vector<std::string> names;
  std::vector<BundledFile> chosen;
  for (const BundledFile& file : bundled_files()) {
    names.push_back(stem_of(file));
    if (names.back() != arguments.subject) continue;
    if (!arguments.options.force && std::filesystem::exists(folder / file.name)) {
      throw InputError(
          fmt::format("'{}' exists already. Add --force to replace it.", (folder / file.name).string()));
    }
    chosen.push_back(file);
  }
  if (chosen.empty()) {
    throw InputError(fmt::format("there is no example '{}'. Did you mean '{}'? 'throng example' lists them.",
                                 arguments.subject, nearest_word(arguments.subject, names)));
  }
  if (!folder.empty()) std::filesystem::create_directories(folder);
  for (const BundledFile& file : chosen) {
    DraftFile draft(folder / file.name);
    draft.write(file.contents);
    draft.publish();
  }
  if (!arguments.quiet)
    fmt::print("Wrote {0}. Run it with: throng run {0}\n", (folder / (arguments.subject + ".toml")).string());
  return 0;
}

}  // namespace throng::cli
