// The commands. Each returns the exit status.
#pragma once

#include <string_view>

#include "throng/throng.hpp"

namespace throng::cli {

constexpr int status_failure = 1;
constexpr int status_bad_input = 2;
constexpr int status_interrupted = 130;

struct Arguments {
  std::string subject;  ///< The scenario's path, or the example's name.
  std::vector<std::string> overrides;
  Options options;
  bool quiet = false;

  /// -o, or else results/<the scenario's name>.
  [[nodiscard]] std::filesystem::path output_folder() const {
    return options.output.empty() ? "results" / std::filesystem::path(subject).stem() : options.output;
  }
};

int run(const Arguments& arguments);
int check(const Arguments& arguments);
int example(const Arguments& arguments);
int selftest(const Arguments& arguments);

/// A file of scenarios/, built into the program.
struct BundledFile {
  std::string_view name, contents;
};
const std::vector<BundledFile>& bundled_files();

}  // namespace throng::cli
