// Generates the man page and the bash completion from CLI11's declaration of the commands.
#pragma once
#include <CLI/CLI.hpp>

namespace throng::cli {

std::string man_page(const CLI::App& app);
std::string bash_completion(const CLI::App& app);

}  // namespace throng::cli
