// Implements throng bench.
#include <fmt/core.h>
#include <malloc.h>
#include <unistd.h>

#include <fstream>

#include "cli/commands.hpp"
#include "output/run_json.hpp"

namespace throng::cli {
namespace {

constexpr int bench_format = 1;

struct Timing {
  Workload workload;
  Summary summary;
  std::int64_t resident_bytes;  ///< The growth of resident memory, summed over all ranks.

  [[nodiscard]] double rate() const {
    return static_cast<double>(summary.run.agent_steps) / summary.run.stepping_s;
  }
  [[nodiscard]] double real_time() const { return summary.simulated_s / summary.run.stepping_s; }
  [[nodiscard]] std::int64_t per_agent(std::int64_t bytes) const { return bytes / workload.count; }
};

std::int64_t resident_bytes() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  std::int64_t size = 0;
  std::int64_t pages = 0;
  std::ifstream("/proc/self/statm") >> size >> pages;
  return pages * sysconf(_SC_PAGESIZE);
}

Timing time_workload(const Workload& workload, const Arguments& arguments) {
  const Scenario scenario = workload.scenario(arguments.bench.seconds, arguments.overrides);
  Options options = arguments.options;
  options.profile = true;
  const std::int64_t before = resident_bytes();
  Simulation simulation(scenario, options);
  while (simulation.step()) {
  }
  const std::int64_t added = Communicator::world().all_reduced(resident_bytes() - before);
  Timing timing{workload, simulation.summary(), added};
  if (timing.summary.run.backend != "cuda") return timing;
  // Profiling waits for each stage, which slows a GPU down, so the speed comes from a second run.
  timing.summary.run.stepping_s = Simulation(scenario, arguments.options).run().run.stepping_s;
  return timing;
}

void print_timing(const Timing& timing) {
  const Workload& workload = timing.workload;
  const Summary::Run& run = timing.summary.run;
  fmt::print("{}, {}: {} agents at {} per m2 on {} ({}, {} rank(s) of {} thread(s))\n", workload.name,
             workload.model, workload.count, workload.density, run.backend, run.isa, run.ranks, run.threads);
  fmt::print("  {:.2f} million agent-steps a second, {:.3g} times real time\n", timing.rate() / 1e6,
             timing.real_time());
  fmt::print("  {} bytes an agent on the host, and {} reserved on the back end\n",
             timing.per_agent(timing.resident_bytes), timing.per_agent(run.backend_bytes));
  print_stages(run);
  fmt::print("\n");
  std::fflush(stdout);
}

Json json_of(const Timing& timing) {
  const Summary::Run& run = timing.summary.run;
  Json json = {{"workload", timing.workload.name},
               {"model", timing.workload.model},
               {"count", timing.workload.count},
               {"density", timing.workload.density},
               {"agent_steps_per_s", timing.rate()},
               {"real_time_factor", timing.real_time()},
               {"bytes_per_agent", timing.per_agent(timing.resident_bytes)},
               {"backend_bytes_per_agent", timing.per_agent(run.backend_bytes)},
               {"state_hash", timing.summary.state_hash}};
  json.update(run_json(run));
  return json;
}

std::vector<Workload> workloads_of(const BenchPlan& plan) {
  std::vector<Workload> workloads;
  for (const std::string& name : plan.workloads) {
    for (const std::string& model : plan.models) {
      for (const std::int64_t count : plan.counts) {
        for (const double density : plan.densities) workloads.push_back({name, model, count, density});
      }
    }
  }
  return workloads;
}

}  // namespace

int bench(const Arguments& arguments) {
  Json results = Json::array();
  for (const Workload& workload : workloads_of(arguments.bench)) {
    const Timing timing = time_workload(workload, arguments);
    if (!arguments.bench.json && !arguments.quiet) print_timing(timing);
    results.push_back(json_of(timing));
  }
  if (arguments.bench.json && Communicator::world().is_root())
    fmt::print("{}", json_text({{"format", bench_format}, {"version", version()}, {"results", results}}));
  return 0;
}

}  // namespace throng::cli
