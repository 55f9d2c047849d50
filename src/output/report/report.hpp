// report.html: the page of page/, with a folder's result files packed into it.
#pragma once
#include "output/folder.hpp"
#include "scenario/spec/scenario.hpp"

namespace throng {

/// Adds the report if it is wanted, and the summary last, and publishes the folder.
void publish_results(OutputFolder& folder, const std::string& summary, bool with_report);

/// Quoted for a POSIX shell if need be.
std::string shell_word(const std::string& text);
/// To be given in the folder of the source's file.
std::string repeating_command(const char* command, const ScenarioSource& source);

/// From the files of a finished run or study. Throws InputError if there is none.
void write_report_again(const std::filesystem::path& folder);

}  // namespace throng
