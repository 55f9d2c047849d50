#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "cli/commands.hpp"
#include "cli/interrupt.hpp"

namespace throng::cli {
namespace {

void add_scenario(CLI::App& command, Arguments& arguments) {
  command.add_option("SCENARIO", arguments.subject, "The scenario, a TOML file")->required();
  command.add_option("--set", arguments.overrides, "Override a key, like population.visitors.count=500")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command
      .add_option_function<std::string>(
          "--seed", [&](const std::string& seed) { arguments.overrides.push_back("seed=" + seed); },
          "Override the seed")
      ->type_name("N");
  command.add_option("--backend", arguments.options.backend, "Where to run; auto takes a GPU if one works")
      ->check(CLI::IsMember({"auto", "cuda", "cpu", "emulated"}));
  command.add_option("--isa", arguments.options.isa, "The instruction set of the cpu back end")
      ->check(CLI::IsMember({"avx512", "avx2", "baseline"}));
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
  command.add_flag("--force", arguments.options.force, "Replace earlier files");
}

int dispatch(int argc, char** argv) {
  CLI::App app("Throng simulates the evacuation of crowds, from a room to a city.", "throng");
  app.set_version_flag("--version", "throng " + version());
  app.require_subcommand(0, 1);
  Arguments arguments;
  int (*chosen)(const Arguments&) = nullptr;
  const auto command = [&](const char* name, const char* meaning,
                           int (*body)(const Arguments&)) -> CLI::App& {
    CLI::App& added = *app.add_subcommand(name, meaning)->callback([&chosen, body] { chosen = body; });
    add_common(added, arguments);
    return added;
  };

  CLI::App& run_command = command("run", "Run one simulation", run);
  add_scenario(run_command, arguments);
  add_output(run_command, arguments, "The folder for the results; default: results/<scenario name>");
  CLI::App& check_command = command("check", "Check a scenario, say what it needs, and draw its map", check);
  add_scenario(check_command, arguments);
  add_output(check_command, arguments,
             "The folder for map.png, or a .png file; default: results/<scenario name>");
  CLI::App& example_command =
      command("example", "List the bundled scenarios, or write one out to edit", example);
  example_command.add_option("NAME", arguments.subject, "The scenario to write out");
  add_output(example_command, arguments, "The folder to write it to; default: the current one");
  command("selftest", "Check that every back end here gives the cpu's results", selftest);

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : status_bad_input;
  }
  if (chosen != nullptr) return chosen(arguments);
  fmt::print(stderr, "{}", app.help());
  return status_bad_input;
}

int report(const char* message, int status) {
  std::fprintf(stderr, "throng: %s\n", message);
  return status;
}

}  // namespace
}  // namespace throng::cli

int main(int argc, char** argv) {
  namespace cli = throng::cli;
  try {
    cli::catch_interrupts();
    return cli::dispatch(argc, argv);
  } catch (const throng::InputError& error) {
    return cli::report(error.what(), cli::status_bad_input);
  } catch (const std::bad_alloc&) {
    return cli::report("out of memory. 'throng check' says how much a scenario needs.", cli::status_failure);
  } catch (const std::exception& error) {
    return cli::report(error.what(), cli::status_failure);
  }
}
