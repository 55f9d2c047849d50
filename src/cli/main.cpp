#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "cli/commands.hpp"
#include "cli/interrupt.hpp"
#include "cli/manual.hpp"
#include "scenario/reference/reference.hpp"
#include "study/calibration/calibration.hpp"

namespace throng::cli {
namespace {

void add_backend_options(CLI::App& command, Arguments& arguments) {
  command.add_option("--backend", arguments.options.backend, "Where to run; auto takes a GPU if one works")
      ->check(CLI::IsMember({"auto", "cuda", "cpu", "emulated"}));
  command.add_option("--isa", arguments.options.isa, "The instruction set of the cpu back end")
      ->check(CLI::IsMember({"avx512", "avx2", "baseline"}));
}

void add_overrides(CLI::App& command, Arguments& arguments) {
  command.add_option("--set", arguments.overrides, "Override a key, like population.visitors.count=500")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command
      .add_option_function<std::string>(
          "--seed", [&](const std::string& seed) { arguments.overrides.push_back("seed=" + seed); },
          "Override the seed")
      ->type_name("N");
}

void add_input(CLI::App& command, Arguments& arguments, const char* name = "SCENARIO",
               const char* meaning = "The scenario, a TOML file") {
  command.add_option(name, arguments.subject, meaning)->required();
  add_overrides(command, arguments);
  add_backend_options(command, arguments);
}

void add_bench(CLI::App& command, BenchPlan& plan) {
  const auto add_list = [&](const char* name, auto& values, const char* meaning,
                            const CLI::Validator& check) {
    command.add_option(name, values, meaning)
        ->delimiter(',')
        ->allow_extra_args(false)
        ->check(check)
        ->capture_default_str();
  };
  command.add_option("WORKLOAD", plan.workloads, "Default: all")->check(CLI::IsMember(workload_names()));
  add_list("--model", plan.models, "Motion models", CLI::IsMember(workload_models()));
  add_list("--count", plan.counts, "Numbers of agents", CLI::Range(10, 1'000'000'000));
  add_list("--density", plan.densities, "People a square metre", CLI::Range(0.01, 6.0));
  command.add_option("--seconds", plan.seconds, "To simulate")
      ->check(CLI::Range(0.1, 1e6))
      ->capture_default_str();
  command.add_flag("--json", plan.json, "Print JSON instead of tables");
}

void add_profile(CLI::App& command, Arguments& arguments) {
  command.add_flag("--profile", arguments.options.profile, "Print the time of each stage of the step");
}

void add_checkpoints(CLI::App& command, Arguments& arguments) {
  command
      .add_option("--checkpoint-every", arguments.options.checkpoint_every,
                  "Simulated seconds between checkpoints")
      ->type_name("SECONDS")
      ->check(CLI::PositiveNumber);
}

void add_result(CLI::App& command, Arguments& arguments, const char* meaning) {
  command.add_option("--result", arguments.ensemble.result, meaning)
      ->check(CLI::IsMember(ensemble_results()))
      ->capture_default_str();
}

void add_ensemble(CLI::App& command, Arguments& arguments) {
  EnsemblePlan& plan = arguments.ensemble;
  command.add_option("--runs", plan.runs, "Runs of each variant; with --until, the most")
      ->check(CLI::Range(1, most_runs));
  command.add_option("--vary", plan.varied, "Try each of these values; several give every combination")
      ->type_name("KEY=A,B,C")
      ->allow_extra_args(false);
  command.add_option("--until", plan.until, "Stop when the 95 % interval is within this share of the mean")
      ->type_name("PRECISION")
      ->check(CLI::Range(1e-9, 1.0));
  add_result(command, arguments, "The result that --until and the convergence go by");
}

void add_common(CLI::App& command, Arguments& arguments) {
  command.add_option("--threads", arguments.options.threads, "Default: one for each processor")
      ->check(CLI::Range(1, 1024));
  command.add_flag("-q,--quiet", arguments.quiet, "Print only warnings and errors");
}

void add_output(CLI::App& command, Arguments& arguments, const char* meaning) {
  command
      .add_option_function<std::string>(
          "-o,--output", [&](const std::string& path) { arguments.options.output = path; }, meaning)
      ->type_name("DIR");
  command.add_flag("--force", arguments.options.force, "Replace earlier files that Throng wrote");
}

int print(const CLI::App& app, const std::string& what) {
  fmt::print("{}", what == "schema" ? scenario_schema()
                   : what == "keys" ? scenario_key_reference() + calibration_key_reference()
                   : what == "man"  ? man_page(app)
                                    : bash_completion(app));
  return 0;
}

struct Command {
  std::function<int(const Arguments&)> body;
  bool on_all_ranks = false;
};

void add_commands(CLI::App& app, Arguments& arguments, Command& chosen) {
  constexpr const char* results = "The folder for the results; default: results/<file name>";
  CLI::App* command = nullptr;
  const auto add = [&](const char* name, const char* meaning, const Command& what) {
    command = app.add_subcommand(name, meaning)->callback([&chosen, what] { chosen = what; });
    add_common(*command, arguments);
  };
  add("run", "Run one simulation", {run, true});
  add_input(*command, arguments);
  add_output(*command, arguments, results);
  add_checkpoints(*command, arguments);
  add_profile(*command, arguments);
  add("check", "Check a scenario, say what it needs, and draw its map", {check});
  add_input(*command, arguments);
  add_output(*command, arguments, "The folder for map.png, or a .png file; default: results/<file name>");
  add("resume", "Go on from the last checkpoint, or finish an ensemble or a calibration", {resume, true});
  command->add_option("DIR", arguments.subject, "The folder of its results")->required();
  add_backend_options(*command, arguments);
  add_checkpoints(*command, arguments);
  add_profile(*command, arguments);
  add("ensemble", "Run a scenario with many seeds, and in variants", {ensemble, true});
  add_input(*command, arguments);
  add_output(*command, arguments, results);
  add_ensemble(*command, arguments);
  add("compare", "Say whether ensembles, or the variants of one, differ", {compare});
  command->add_option("DIR", arguments.folders, "Their folders; all are compared with the first")->required();
  command
      ->add_option("--result", arguments.compared_result,
                   "The result that the verdict is about; default: the first ensemble's --result")
      ->check(CLI::IsMember(ensemble_results()));
  add("calibrate", "Fit parameters to observations, or optimise a plan", {calibrate, true});
  add_input(*command, arguments, "FILE", "The calibration, a TOML file");
  add_output(*command, arguments, results);
  add("report", "Write report.html again from the result files", {report});
  command->add_option("DIR", arguments.subject, "Their folder")->required();
  add("example", "List the bundled scenarios, or write one out to edit", {example});
  command->add_option("NAME", arguments.subject, "The scenario to write out");
  add_output(*command, arguments, "The folder to write it to; default: the current one");
  add("bench", "Time built-in workloads; several values, as in --count 1000,2000, give every combination",
      {bench, true});
  add_bench(*command, arguments.bench);
  add_overrides(*command, arguments);
  add_backend_options(*command, arguments);
  add("selftest", "Check that every back end here gives the cpu's results", {selftest});
  add("print", "Print the reference of keys, the JSON Schema, the man page, or the completion for bash",
      {[&app](const Arguments& given) { return print(app, given.subject); }});
  command->add_option("WHAT", arguments.subject, "keys, schema, man or completion")
      ->required()
      ->check(CLI::IsMember({"keys", "schema", "man", "completion"}));
}

int dispatch(int argc, char** argv, const Communicator& comm) {
  CLI::App app("Throng simulates the evacuation of crowds, from a room to a city.", "throng");
  app.set_version_flag("--version", "throng " + version());
  app.require_subcommand(0, 1);
  Arguments arguments;
  Command chosen;
  add_commands(app, arguments, chosen);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return (comm.is_root() ? app.exit(error) : error.get_exit_code()) == 0 ? 0 : status_bad_input;
  }
  arguments.quiet = arguments.quiet || !comm.is_root();
  arguments.options.all_ranks = chosen.on_all_ranks;
  if (chosen.body != nullptr) return chosen.on_all_ranks || comm.is_root() ? chosen.body(arguments) : 0;
  if (comm.is_root()) fmt::print(stderr, "{}", app.help());
  return status_bad_input;
}

int report_failure(Communicator& comm, const char* message, int status) {
  comm.abort(message, status);
  return status;
}

}  // namespace
}  // namespace throng::cli

int main(int argc, char** argv) {
  namespace cli = throng::cli;
  throng::Communicator* comm = &throng::Communicator::self();
  try {
    comm = &throng::Communicator::world();
    cli::catch_interrupts();
    const int status = cli::dispatch(argc, argv, *comm);
    std::fflush(stdout);
    comm->finish();
    return status;
  } catch (const throng::InputError& error) {
    return cli::report_failure(*comm, error.what(), cli::status_bad_input);
  } catch (const std::bad_alloc&) {
    return cli::report_failure(*comm, "out of memory. 'throng check' says how much a scenario needs.",
                               cli::status_failure);
  } catch (const std::exception& error) {
    return cli::report_failure(*comm, error.what(), cli::status_failure);
  }
}
