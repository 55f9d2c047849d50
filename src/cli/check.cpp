// Implements throng check.
#include <fmt/core.h>

#include "cli/commands.hpp"

namespace throng::cli {

int check(const Arguments& arguments) {
  const std::filesystem::path output = arguments.with_output().output;
  const std::filesystem::path picture = output.extension() == ".png" ? output : output / "map.png";
  const MapCheck result =
      throng::check(Scenario::load(arguments.subject, arguments.overrides), picture, arguments.options);
  warn(result.warnings);
  if (arguments.quiet) return 0;
  note(result.notes);
  fmt::print("{}picture  {}\n", result.description, picture.string());
  return 0;
}

}  // namespace throng::cli
