// An ensemble runs each variant of a scenario with many seeds, as a Monte Carlo study.
#pragma once

#include "parallel/communicator.hpp"
#include "scenario/spec/scenario.hpp"
#include "study/study.hpp"
#include "throng/throng.hpp"

namespace throng {

constexpr int most_runs = 1'000'000;

struct EnsemblePlan {
  ScenarioSource source;
  int runs = 0;  ///< The runs of each variant. With `until` it is an upper limit, and 0 selects a default.
  std::vector<std::string> varied;  ///< The arguments of --vary, each like KEY=A,B,C.
  double until = 0;                 ///< The relative precision at which to stop, or 0 to make all runs.
  std::string result = "p95";
};

/// Returns the names of the results for which an ensemble computes statistics.
std::vector<std::string> ensemble_results();

/// Both functions are collective.
StudyReport run_ensemble(const EnsemblePlan& plan, const Options& options, Communicator& comm,
                         const StudyProgress& progress);
StudyReport resume_ensemble(const Options& options, Communicator& comm, const StudyProgress& progress);

/// Compares each variant in these folders with the first, and returns the findings as text. If
/// `result` is empty, the verdict is about the result that the first ensemble went by.
std::string compare_ensembles(const std::vector<std::string>& folders, const std::string& result);

}  // namespace throng
