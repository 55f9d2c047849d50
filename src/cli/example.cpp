// Implements throng example.
#include <fmt/core.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "io/text.hpp"
#include "output/folder.hpp"
#include "output/own_files.hpp"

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

struct ExampleFile {
  std::filesystem::path name;  ///< Relative to the folder of the example.
  std::string_view contents;
};

/// Returns the path by which `referrer` names a bundled file, if it does.
std::optional<std::filesystem::path> path_in(const ExampleFile& referrer, const BundledFile& file) {
  const std::string_view text = referrer.contents;
  const auto mentions = [&](const std::string& name) {
    return text.find('"' + name) != std::string_view::npos;
  };
  // A scenario refers to numbered files by a wildcard.
  const std::string pattern = fmt::format("{}*", file.name.substr(0, file.name.find_first_of("0123456789")));
  if (mentions(fmt::format("{}\"", file.name)) || mentions(pattern))
    return referrer.name.parent_path() / file.name;
  const std::size_t slash = text.find(fmt::format("/{}\"", file.name));
  if (slash == std::string_view::npos) return std::nullopt;
  const std::size_t first = text.rfind('"', slash) + 1;
  return referrer.name.parent_path() / text.substr(first, slash - first) / file.name;
}

/// Returns the example's file, followed by the bundled files that it refers to, directly or indirectly.
std::vector<ExampleFile> files_of(const std::string& example) {
  std::vector<ExampleFile> chosen;
  std::vector<std::string> names;
  for (const BundledFile& file : bundled_files()) {
    if (file.name.ends_with(".toml")) names.push_back(stem_of(file));
    if (file.name == example + ".toml") chosen.push_back({file.name, file.contents});
  }
  if (chosen.empty()) {
    throw InputError(fmt::format("there is no example '{}'. Did you mean '{}'? 'throng example' lists them.",
                                 example, nearest_word(example, names)));
  }
  for (std::size_t next = 0; next < chosen.size(); ++next) {
    for (const BundledFile& file : bundled_files()) {
      const std::optional<std::filesystem::path> path = path_in(chosen[next], file);
      if (path && std::ranges::count(chosen, *path, &ExampleFile::name) == 0)
        chosen.push_back({*path, file.contents});
    }
  }
  return chosen;
}

bool holds_exactly(const std::filesystem::path& path, std::string_view contents) {
  std::error_code irregular;
  if (std::filesystem::file_size(path, irregular) != contents.size()) return false;
  std::string found;
  read_in_chunks(path, 1, [&](std::string_view chunk) { found += chunk; });
  return found == contents;
}

}  // namespace

int example(const Arguments& arguments) {
  if (arguments.subject.empty()) {
    list_examples();
    return 0;
  }
  const std::filesystem::path folder = without_detours(arguments.options.output);
  const std::vector<ExampleFile> chosen = files_of(arguments.subject);
  for (const ExampleFile& file : chosen) {
    const std::filesystem::path path = folder / file.name;
    if (!is_taken(path)) continue;
    if (!holds_exactly(path, file.contents)) refuse_to_replace(path);
    // Data files may be shared with another example.
    if (!arguments.options.force && file.name.extension() == ".toml")
      throw InputError(fmt::format("'{}' exists already. Add --force to use it as it is.", path.string()));
  }
  expect_writable(folder);
  for (const ExampleFile& file : chosen) {
    if (!is_taken(folder / file.name)) write_file(folder / file.name, file.contents);
  }
  if (!arguments.quiet)
    fmt::print("Wrote {0}. Run it with: throng {1} {0}\n", (folder / chosen[0].name).string(),
               chosen[0].contents.starts_with("# Calibration") ? "calibrate" : "run");
  return 0;
}

}  // namespace throng::cli
