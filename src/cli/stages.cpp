// Prints the table of --profile.
#include <fmt/core.h>

#include "cli/commands.hpp"

namespace throng::cli {

void print_stages(const Summary::Run& run) {
  double total = 0;
  for (const Summary::Stage& stage : run.stages) total += stage.seconds;
  if (total == 0) return;
  fmt::print("  {:<20}{:>10}{:>9}{:>18}\n", "stage", "seconds", "share", "ns an agent-step");
  for (const auto& [name, seconds] : run.stages) {
    fmt::print("  {:<20}{:>10.3f}{:>7.1f} %{:>18.2f}\n", name, seconds, 100 * seconds / total,
               1e9 * seconds / total * run.stepping_s /
                   static_cast<double>(std::max<std::int64_t>(run.agent_steps, 1)));
  }
}

}  // namespace throng::cli
