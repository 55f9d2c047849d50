// The progress callback and the final report, which ensembles and calibrations share.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace throng {

/// A study calls these on rank 0.
struct StudyProgress {
  std::function<bool(double, const std::string&)> update;
  /// Takes the warnings that are known before the first run. The report has them too.
  std::function<void(const std::vector<std::string>&)> warn;

  /// Takes the fraction that is done and a short status, often. Returning false interrupts the study.
  bool operator()(double done, const std::string& status) const { return update(done, status); }
};

/// Only rank 0 fills in the report.
struct StudyReport {
  bool interrupted = false;
  bool failures = false;  ///< Whether some runs failed. The results then cover the others.
  std::string text{};     ///< The findings, as text for the terminal.
  std::vector<std::string> warnings{}, notes{};
};

}  // namespace throng
