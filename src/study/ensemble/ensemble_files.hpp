// Writes the result files and the findings of a finished ensemble.
#pragma once

#include <map>

#include "output/folder.hpp"
#include "study/ensemble/variants.hpp"
#include "study/runner/job.hpp"

namespace throng {

struct EnsembleResults {
  const EnsemblePlan& plan;
  const Variants& variants;
  const std::map<std::int64_t, RunResult>& run_results;  ///< The key is the job's number.
  std::int64_t runs;
  Summary::Run performance;

  [[nodiscard]] const RunResult& at(std::int64_t variant, std::int64_t run) const {
    return run_results.at(run * variants.size() + variant);
  }
  [[nodiscard]] std::int64_t seed(std::int64_t run) const { return variants.scenarios[0].seed + run; }
  /// Returns a result's value in each of the variant's runs that did not fail.
  [[nodiscard]] std::vector<double> sample(std::int64_t variant, std::string_view result) const;
};

/// `report` holds the warnings and notes that were known before the first run.
StudyReport write_ensemble(const EnsembleResults& results, StudyReport report, OutputFolder& folder);

}  // namespace throng
