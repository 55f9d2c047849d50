// Implements throng example.
#include <fmt/core.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "io/text.hpp"
#include "output/folder.hpp"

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

/// Returns the example's file, followed by the bundled files that it refers to, directly or indirectly.
std::vector<BundledFile> files_of(const std::string& example) {
  std::vector<BundledFile> chosen;
  std::vector<std::string> names;
  for (const BundledFile& file : bundled_files()) {
    if (file.name.ends_with(".toml")) names.push_back(stem_of(file));
    if (file.name == example + ".toml") chosen.push_back(file);
  }
  if (chosen.empty()) {
    throw InputError(fmt::format("there is no example '{}'. Did you mean '{}'? 'throng example' lists them.",
                                 example, nearest_word(example, names)));
  }
  for (std::size_t next = 0; next < chosen.size(); ++next) {
    for (const BundledFile& file : bundled_files()) {
      // A scenario refers to numbered files by a wildcard.
      const std::string pattern =
          fmt::format("{}*", file.name.substr(0, file.name.find_first_of("0123456789")));
      const auto mentions = [&](const std::string& text) {
        return chosen[next].contents.find('"' + text) != std::string_view::npos;
      };
      const bool named = mentions(std::string(file.name) + '"') || mentions(pattern);
      if (named && std::ranges::count(chosen, file.name, &BundledFile::name) == 0) chosen.push_back(file);
    }
  }
  return chosen;
}

}  // namespace

int example(const Arguments& arguments) {
  if (arguments.subject.empty()) {
    list_examples();
    return 0;
  }
  const std::filesystem::path& folder = arguments.options.output;
  const std::vector<BundledFile> chosen = files_of(arguments.subject);
  for (const BundledFile& file : chosen) {
    if (arguments.options.force || !std::filesystem::exists(folder / file.name)) continue;
    // Data files may be shared with another example.
    const bool shared = !file.name.ends_with(".toml");
    if (shared && read_text(folder / file.name, {"example"}) == file.contents) continue;
    throw InputError(
        fmt::format("'{}' exists already. Add --force to replace it.", (folder / file.name).string()));
  }
  if (!folder.empty()) std::filesystem::create_directories(folder);
  for (const BundledFile& file : chosen) {
    AtomicFile output(folder / file.name);
    output.write(file.contents);
    output.commit();
  }
  if (!arguments.quiet)
    fmt::print("Wrote {0}. Run it with: throng {1} {0}\n", (folder / chosen[0].name).string(),
               chosen[0].contents.starts_with("# Calibration") ? "calibrate" : "run");
  return 0;
}

}  // namespace throng::cli
