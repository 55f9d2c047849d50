// Writes report.html, which is the page in page/ with a folder's result files embedded in it.
#pragma once
#include "output/folder.hpp"
#include "scenario/spec/scenario.hpp"

namespace throng {

/// Adds the report if it is wanted, then the summary, and commits the folder.
void commit_results(OutputFolder& folder, const std::string& summary, bool with_report);

/// Quotes text for a POSIX shell, if necessary.
std::string shell_quoted(const std::string& text);
/// Returns the command line that repeats a study, to be run in the folder of its source file.
std::string command_to_repeat(const char* command, const ScenarioSource& source);

/// Rebuilds the report from the files of a finished run or study. Throws InputError if the folder has none.
void regenerate_report(const std::filesystem::path& folder);

}  // namespace throng
