#include "study/runner/study_warnings.hpp"

#include <algorithm>

namespace throng {

std::vector<std::string> study_warnings(const StudyCheckpoint& checkpoint,
                                        std::span<const ScenarioSpec> scenarios,
                                        std::span<const KeyFindings> findings,
                                        std::span<const std::string> varied) {
  std::vector<std::string> warnings = checkpoint.warnings();
  const auto warn = [&](const std::string& text) {
    if (std::ranges::count(warnings, text) == 0) warnings.push_back(text);
  };
  for (const ScenarioSpec& scenario : scenarios) {
    std::ranges::for_each(scenario.warnings, warn);
    for (const std::string& key : varied) {
      if (std::ranges::count(scenario.retired_keys, key) == 0) continue;
      warn(fmt::format(
          "THIS STUDY VARIES A RETIRED KEY, {}. Its values change nothing, so conclude nothing about them. "
          "Remove it from the study.",
          key));
    }
  }
  for (const std::string& key : varied) {
    if (!std::ranges::all_of(findings, [&](const KeyFindings& found) { return found.ignores(key); }))
      continue;
    warn(
        fmt::format("THIS STUDY VARIES A KEY THAT NOTHING READS, {}. Its values change nothing, so conclude "
                    "nothing about "
                    "them. Change the scenario, or remove the key from the study.",
                    key));
  }
  return warnings;
}

}  // namespace throng
