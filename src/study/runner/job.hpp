// One run of a study: what is asked, and what comes back.
#pragma once

#include <cmath>

#include "output/checkpoint/inputs.hpp"

namespace throng {

struct Job {
  std::int64_t number = 0;
  ScenarioSource source;
  std::int64_t seed = 0;
  bool wants_measures = false;  ///< Or else the curve.
};

/// What a measuring line or area saw, second by second.
struct Series {
  struct Second {
    double begin, end;
    double crossings;
    double density, speed;
  };

  std::string name;
  std::vector<Second> seconds;
};

struct RunResult {
  std::int64_t number = 0;
  std::string error;  ///< Empty unless the run failed.
  bool bad_input = false;
  /// By their names in the summary. NaN for a time that was never reached.
  std::vector<std::pair<std::string, double>> results;
  std::string state_hash;
  std::int64_t agent_steps = 0;
  std::vector<int> curve;  ///< The evacuated at each second.
  std::vector<Series> measures;
  std::vector<std::string> warnings;

  [[nodiscard]] double operator[](std::string_view name) const {
    for (const auto& [key, value] : results) {
      if (key == name) return value;
    }
    return NAN;
  }
};

inline void archive_fields(Archive& archive, Job& job) {
  archive(job.number, job.source, job.seed, job.wants_measures);
}
inline void archive_fields(Archive& archive, Series& series) { archive(series.name, series.seconds); }
inline void archive_fields(Archive& archive, RunResult& tally) {
  archive(tally.number, tally.error, tally.bad_input, tally.results, tally.state_hash, tally.agent_steps,
          tally.curve, tally.measures, tally.warnings);
}

}  // namespace throng
