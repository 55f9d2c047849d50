// Many seeds of a scenario, in variants.
#pragma once

#include "parallel/communicator.hpp"
#include "scenario/spec/scenario.hpp"
#include "study/study.hpp"
#include "throng/throng.hpp"

namespace throng {

constexpr int most_runs = 1'000'000;

struct EnsemblePlan {
  ScenarioSource source;
  int runs = 0;                     ///< Of each variant. With `until` the most, and 0 for a default.
  std::vector<std::string> varied;  ///< Each KEY=A,B,C.
  double until = 0;
  std::string result = "p95";
};

/// The results that statistics are kept of.
std::vector<std::string> ensemble_results();

/// Both are collective.
StudyReport run_ensemble(const EnsemblePlan& plan, const Options& options, Communicator& comm,
                         const StudyProgress& progress);
StudyReport resume_ensemble(const Options& options, Communicator& comm, const StudyProgress& progress);

/// Sets each variant in these folders against the first, for people to read.
std::string compare_ensembles(const std::vector<std::string>& folders, const std::string& result);

}  // namespace throng
