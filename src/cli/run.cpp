// Implements throng run and throng resume.
#include <fmt/core.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/interrupt.hpp"
#include "cli/progress.hpp"
#include "output/checkpoint/records.hpp"
#include "output/folder.hpp"

namespace throng::cli {
namespace {

void print_start(const Summary& start, bool quiet) {
  warn(start.warnings);
  if (quiet) return;
  note(start.notes);
  fmt::print(stderr, "{} people on the {} back end ({}, {} rank(s) of {} thread(s)); set-up took {:.1f} s\n",
             start.people, start.run.backend, start.run.isa, start.run.ranks, start.run.threads,
             start.run.setup_s);
}

/// Returns the messages that were not among those at the start.
std::vector<std::string> added_to(const std::vector<std::string>& at_start, std::vector<std::string> at_end) {
  std::erase_if(at_end, [&](const std::string& text) { return std::ranges::count(at_start, text) > 0; });
  return at_end;
}

void step_to_end(Simulation& simulation, bool quiet) {
  ProgressBar bar(!quiet);
  const auto at_start = static_cast<double>(simulation.people_left());
  while (simulation.step()) {
    if (checkpoint_wanted() || interrupted()) simulation.request_checkpoint(interrupted());
    if (!bar.due()) continue;
    const double done = std::max(simulation.time() / simulation.time_limit(),
                                 1 - static_cast<double>(simulation.people_left()) / at_start);
    bar.show(done,
             fmt::format("{:.0f} s simulated, {} people left", simulation.time(), simulation.people_left()));
  }
}

template <class Finding>
std::string location_of(const Finding& at) {
  return fmt::format("({:.1f}, {:.1f}){}{}", at.x, at.y, at.floor.empty() ? "" : " on ", at.floor);
}

void print_densities(const Summary& summary) {
  if (!summary.peak_density) return;
  const Summary::PeakDensity& peak = *summary.peak_density;
  fmt::print("The peak density was {} people per m2, after {} s at {}.\n", peak.per_m2, peak.time_s,
             location_of(peak));
  for (const auto& [limit, time] : {std::pair{4, summary.above_4}, {6, summary.above_6}}) {
    if (time.people == 0) continue;
    fmt::print("  above {} per m2 for {} s: {} people and {:.0f} person-seconds, most at {}\n", limit,
               time.duration_s, time.people, time.person_s, location_of(time));
  }
}

void print_summary(const Summary& summary, const std::filesystem::path& folder) {
  fmt::print("{} of {} people evacuated in {} s; {} remaining, {} trapped{}.\n", summary.evacuated,
             summary.people, summary.simulated_s, summary.remaining, summary.trapped,
             summary.casualties > 0 ? fmt::format(", {} casualties", summary.casualties) : "");
  for (const auto& [share, time] : {std::pair{50, summary.p50}, {80, summary.p80}, {95, summary.p95}}) {
    if (time) fmt::print("  {} % out after {} s\n", share, *time);
  }
  print_densities(summary);
  fmt::print("Stepping took {:.2f} s. State hash {}. Results are in {}\n", summary.run.stepping_s,
             summary.state_hash, folder.string());
  print_report_path(folder);
}

int run_to_end(Simulation simulation, const Arguments& arguments, const std::filesystem::path& folder) {
  defer_interrupts();
  const Summary start = simulation.summary();
  print_start(start, arguments.quiet);
  step_to_end(simulation, arguments.quiet);
  if (simulation.stopped()) return report_interruption(folder);
  const Summary summary = simulation.summary();
  warn(added_to(start.warnings, summary.warnings));
  if (!arguments.quiet) note(added_to(start.notes, summary.notes));
  if (!arguments.quiet) print_summary(summary, folder);
  if (Communicator::world().is_root()) print_stages(summary.run);
  return 0;
}

}  // namespace

void warn(const std::vector<std::string>& warnings) {
  if (!Communicator::world().is_root()) return;
  for (const std::string& warning : warnings) fmt::print(stderr, "warning: {}\n", warning);
}

void note(const std::vector<std::string>& notes) {
  if (!Communicator::world().is_root()) return;
  for (const std::string& text : notes) fmt::print(stderr, "note: {}\n", text);
}

int report_interruption(const std::filesystem::path& folder) {
  if (Communicator::world().is_root())
    fmt::print(stderr, "throng: interrupted. Go on with: throng resume {}\n", folder.string());
  return status_interrupted;
}

int run(const Arguments& arguments) {
  const Options options = arguments.with_output();
  return run_to_end(Simulation(Scenario::load(arguments.subject, arguments.overrides), options), arguments,
                    options.output);
}

int resume(const Arguments& arguments) {
  Options options = arguments.options;
  options.output = arguments.subject;
  if (!std::filesystem::exists(options.output / checkpoint_name)) {
    if (!std::filesystem::exists(options.output / "summary.json")) {
      throw InputError(
          fmt::format("there is no checkpoint in '{}'. Start the run again, with --checkpoint-every.",
                      arguments.subject));
    }
    if (!arguments.quiet) fmt::print("The run in {} has finished already.\n", arguments.subject);
    return 0;
  }
  const std::optional<RecordHead> head = RecordReader(options.output / checkpoint_name).next();
  if (head && head->name == "ensemble") return resume_ensemble(arguments, options);
  if (head && head->name == "calibration") return resume_calibration(arguments, options);
  return run_to_end(Simulation::resume(options), arguments, options.output);
}

}  // namespace throng::cli
