// throng run
#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/interrupt.hpp"
#include "cli/progress.hpp"

namespace throng::cli {
namespace {

void announce(const Summary& start, bool quiet) {
  for (const std::string& warning : start.warnings) fmt::print(stderr, "warning: {}\n", warning);
  if (quiet) return;
  fmt::print(stderr, "{} people on the {} back end ({}, {} thread(s)); set-up took {:.1f} s\n", start.people,
             start.run.backend, start.run.isa, start.run.threads, start.run.setup_s);
}

/// Returns false if interrupted.
bool step_to_end(Simulation& simulation, bool quiet) {
  ProgressBar bar(!quiet);
  const auto at_start = static_cast<double>(simulation.people_left());
  while (simulation.step()) {
    if (interrupted()) return false;
    if (!bar.due()) continue;
    const double done = std::max(simulation.time() / simulation.time_limit(),
                                 1 - static_cast<double>(simulation.people_left()) / at_start);
    bar.show(done,
             fmt::format("{:.0f} s simulated, {} people left", simulation.time(), simulation.people_left()));
  }
  return true;
}

void conclude(const Summary& summary, const std::filesystem::path& folder) {
  fmt::print("{} of {} people evacuated in {} s; {} remaining, {} trapped.\n", summary.evacuated,
             summary.people, summary.simulated_s, summary.remaining, summary.trapped);
  for (const auto& [share, time] : {std::pair{50, summary.p50}, {80, summary.p80}, {95, summary.p95}}) {
    if (time) fmt::print("  {} % out after {} s\n", share, *time);
  }
  fmt::print("Stepping took {:.2f} s. State hash {}. Results are in {}\n", summary.run.stepping_s,
             summary.state_hash, folder.string());
}

}  // namespace

int run(const Arguments& arguments) {
  Options options = arguments.options;
  options.output = arguments.output_folder();
  Simulation simulation(Scenario::load(arguments.subject, arguments.overrides), options);
  defer_interrupts();
  announce(simulation.summary(), arguments.quiet);
  if (!step_to_end(simulation, arguments.quiet)) {
    fmt::print(stderr, "throng: interrupted at {:.1f} s. No results were written.\n", simulation.time());
    return status_interrupted;
  }
  if (!arguments.quiet) conclude(simulation.summary(), options.output);
  return 0;
}

}  // namespace throng::cli
