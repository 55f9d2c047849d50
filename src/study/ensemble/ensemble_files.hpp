// What a finished ensemble writes and says.
#pragma once

#include <map>

#include "output/folder.hpp"
#include "study/ensemble/variants.hpp"
#include "study/runner/job.hpp"

namespace throng {

struct EnsembleResults {
  const EnsemblePlan& plan;
  const Variants& variants;
  const std::map<std::int64_t, RunResult>& tallies;  ///< By run, then variant.
  std::int64_t runs;
  Summary::Run machine;

  [[nodiscard]] const RunResult& at(std::int64_t variant, std::int64_t run) const {
    return tallies.at(run * variants.size() + variant);
  }
  [[nodiscard]] std::int64_t seed(std::int64_t run) const { return variants.scenarios[0].seed + run; }
  /// Of the runs that did not fail.
  [[nodiscard]] std::vector<double> sample(std::int64_t variant, std::string_view result) const;
};

StudyReport write_ensemble(const EnsembleResults& results, OutputFolder& folder);

}  // namespace throng
