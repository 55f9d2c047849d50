// Implements throng report.
#include "output/report/report.hpp"

#include "cli/commands.hpp"

namespace throng::cli {

int report(const Arguments& arguments) {
  regenerate_report(arguments.subject);
  if (!arguments.quiet) print_report_path(arguments.subject);
  return 0;
}

void print_report_path(const std::filesystem::path& folder) {
  if (std::filesystem::exists(folder / "report.html"))
    fmt::print("Open the report: {}\n", (folder / "report.html").string());
}

}  // namespace throng::cli
