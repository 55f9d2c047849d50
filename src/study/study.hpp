// The progress callback and the final report, which ensembles and calibrations share.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace throng {

/// A study calls this often, on rank 0, with the fraction that is done and a short status. Returning false
/// interrupts the study.
using StudyProgress = std::function<bool(double, const std::string&)>;

/// Only rank 0 fills in the report.
struct StudyReport {
  bool interrupted = false;
  bool failures = false;  ///< Whether some runs failed. The results then cover the others.
  std::string text{};     ///< The findings, as text for the terminal.
  std::vector<std::string> warnings{};
};

}  // namespace throng
