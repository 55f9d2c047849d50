// What ensembles and calibrations have in common towards their caller.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace throng {

/// Called often, on rank 0, with the share that is done and a few words. Returning false interrupts the
/// study.
using StudyProgress = std::function<bool(double, const std::string&)>;

/// Filled in on rank 0.
struct StudyReport {
  bool interrupted = false;
  bool failures = false;  ///< Some runs failed, and the results are those of the others.
  std::string text;       ///< The findings, for people to read.
  std::vector<std::string> warnings;
};

}  // namespace throng
