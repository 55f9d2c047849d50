#pragma once

#include "study/ensemble/ensemble.hpp"

namespace throng {

/// The Cartesian product of the varied values. The last key changes fastest.
struct Variants {
  explicit Variants(const EnsemblePlan& plan);

  std::vector<std::string> keys;
  std::vector<std::vector<std::string>> values;  ///< For each variant, the value of each key.
  std::vector<ScenarioSpec> scenarios;

  [[nodiscard]] std::int64_t size() const { return std::ssize(values); }
};

/// Returns a label like "a=1, b=2".
std::string label_of(const std::vector<std::string>& keys, const std::vector<std::string>& values);

}  // namespace throng
