// throng report
#include "output/report/report.hpp"

#include "cli/commands.hpp"

namespace throng::cli {

int report(const Arguments& arguments) {
  write_report_again(arguments.subject);
  if (!arguments.quiet) name_report(arguments.subject);
  return 0;
}

void name_report(const std::filesystem::path& folder) {
  if (std::filesystem::exists(folder / "report.html"))
    fmt::print("Open the report: {}\n", (folder / "report.html").string());
}

}  // namespace throng::cli
