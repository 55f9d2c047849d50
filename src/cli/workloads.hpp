// The built-in workloads of throng bench.
#pragma once

#include "throng/throng.hpp"

namespace throng::cli {

inline std::vector<std::string> workload_names() { return {"streams", "bottleneck", "grid"}; }
inline std::vector<std::string> workload_models() { return {"pedestrian", "plain", "social-force"}; }

struct Workload {
  std::string name, model;
  std::int64_t count = 0;
  double density = 0;  ///< The people per m2 at the start.

  [[nodiscard]] Scenario scenario(double seconds, std::vector<std::string> overrides) const;
};

}  // namespace throng::cli
