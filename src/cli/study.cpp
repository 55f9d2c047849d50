// Implements throng ensemble, throng compare and throng calibrate.
#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/interrupt.hpp"
#include "cli/progress.hpp"
#include "study/calibration/calibration.hpp"

namespace throng::cli {
namespace {

using Study = std::function<StudyReport(const Options&, Communicator&, const StudyProgress&)>;

int run_study(const Study& study, const Arguments& arguments, const Options& options) {
  Communicator& comm = Communicator::world();
  // Rank 0 handles an interrupt, and then stops the other ranks.
  if (!comm.is_root()) defer_interrupts();
  std::optional<ProgressBar> bar;
  const auto update = [&](double done, const std::string& detail) {
    defer_interrupts();
    if (!bar) bar.emplace(!arguments.quiet);
    if (bar->due()) bar->show(done, detail);
    return !interrupted();
  };
  std::vector<std::string> shown;
  const auto warn_once = [&](const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) {
      if (std::ranges::count(shown, warning) == 0) warn({shown.emplace_back(warning)});
    }
  };
  const StudyReport report = study(options, comm, {.update = update, .warn = warn_once});
  bar.reset();
  if (report.interrupted) return report_interruption(options.output);
  warn_once(report.warnings);
  if (!arguments.quiet) note(report.notes);
  if (!arguments.quiet) fmt::print("{}Results are in {}\n", report.text, options.output.string());
  if (!arguments.quiet) print_report_path(options.output);
  return report.failures ? status_failure : 0;
}

}  // namespace

int ensemble(const Arguments& arguments) {
  EnsemblePlan plan = arguments.ensemble;
  plan.source = read_source(arguments.subject, arguments.overrides);
  return run_study(std::bind_front(run_ensemble, plan), arguments, arguments.with_output());
}

int calibrate(const Arguments& arguments) {
  return run_study(std::bind_front(run_calibration, read_source(arguments.subject, arguments.overrides)),
                   arguments, arguments.with_output());
}

int resume_ensemble(const Arguments& arguments, const Options& options) {
  return run_study(throng::resume_ensemble, arguments, options);
}
int resume_calibration(const Arguments& arguments, const Options& options) {
  return run_study(throng::resume_calibration, arguments, options);
}

int compare(const Arguments& arguments) {
  fmt::print("{}", compare_ensembles(arguments.folders, arguments.compared_result));
  return 0;
}

}  // namespace throng::cli
