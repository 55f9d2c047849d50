// Implements throng selftest.
#include <fmt/core.h>

#include <algorithm>

#include "backend/launcher.hpp"
#include "cli/commands.hpp"

namespace throng::cli {
namespace {

struct TestCase {
  std::string example;
  std::vector<std::string> overrides;
};

Options options_for(const char* backend, const char* isa, int threads) {
  return {.backend = backend, .isa = isa, .threads = threads, .output = {}};
}

std::vector<Scenario> test_scenarios() {
  const TestCase tests[] = {{"room", {"time.limit=20"}},
                            {"room", {"time.limit=10", "model.rules=plain"}},
                            {"square", {"time.limit=3"}},
                            {"stadium", {"time.limit=5"}},
                            {"town", {"time.limit=2", "population.count=10000"}}};
  std::vector<Scenario> scenarios;
  for (const TestCase& test : tests) {
    const std::string name = test.example + ".toml";
    const auto file = std::ranges::find(bundled_files(), name, &BundledFile::name);
    scenarios.push_back(Scenario::parse(std::string(file->contents), name, test.overrides));
  }
  return scenarios;
}

std::vector<std::string> hashes_of(const std::vector<Scenario>& scenarios, const Options& options) {
  std::vector<std::string> hashes(scenarios.size());
  std::ranges::transform(scenarios, hashes.begin(), [&](const Scenario& scenario) {
    return Simulation(scenario, options).run().state_hash;
  });
  return hashes;
}

}  // namespace

int selftest(const Arguments& arguments) {
  const int threads = arguments.options.threads;
  const std::vector<Scenario> scenarios = test_scenarios();
  // A build for one machine has only that machine's best instruction set.
  const char* reference = is_built(Target::baseline) ? "baseline" : "";
  const std::vector<std::string> expected = hashes_of(scenarios, options_for("cpu", reference, 1));
  const std::pair<const char*, const char*> others[] = {
      {"cpu", "baseline"}, {"cpu", "avx2"}, {"cpu", "avx512"}, {"emulated", ""}, {"cuda", ""}};
  bool all_same = true;
  for (const auto& [backend, isa] : others) {
    std::string verdict;
    bool same = true;
    try {
      same = hashes_of(scenarios, options_for(backend, isa, threads)) == expected;
      verdict = same ? "ok" : "FAILED: its results differ from those of one thread of the cpu";
    } catch (const InputError& error) {
      const std::string_view reason = error.what();
      verdict = fmt::format("skipped: {}", reason.substr(0, reason.rfind(". ")));
    }
    if (!arguments.quiet || !same) fmt::print("{:<9}{:<10}{}\n", backend, isa, verdict);
    all_same = all_same && same;
  }
  return all_same ? 0 : status_failure;
}

}  // namespace throng::cli
