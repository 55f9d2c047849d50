// The input and the result of one run of a study.
#pragma once

#include <cmath>

#include "output/checkpoint/inputs.hpp"

namespace throng {

/// Where to measure flow, density and speed from a run's tracks, as indices of [[measure]] tables.
struct PassageProbe {
  int line = -1, area = -1;

  bool operator==(const PassageProbe&) const = default;
  /// The name of one of the quantities in `RunResult::results`.
  [[nodiscard]] std::string result_name(const char* quantity) const {
    return fmt::format("{} {} {}", quantity, line, area);
  }
};

struct Job {
  std::int64_t number = 0;
  ScenarioSource source;
  std::int64_t seed = 0;
  bool wants_measures = false;  ///< Whether to return the measurement series instead of the evacuation curve.
  /// If positive, the run's tracks are recorded for `passages`, and it ends once it has been locked this
  /// long, s.
  double lock_time = 0;
  std::vector<PassageProbe> passages{};
};

/// The time series of one measurement line or area, in intervals of a second.
struct MeasurementSeries {
  struct Interval {
    double begin, end;
    double crossings = 0;
    double density = 0, speed = 0;
  };

  std::string name;
  std::vector<Interval> intervals;
};

struct RunResult {
  std::int64_t number = 0;
  std::string error;       ///< The error message, which is empty unless the run failed.
  bool bad_input = false;  ///< Whether the error was an InputError.
  /// The scalar results, under their names in the summary. A time that was never reached is NaN.
  std::vector<std::pair<std::string, double>> results;
  std::string state_hash;
  std::int64_t agent_steps = 0;
  std::vector<int> curve;  ///< The number of people evacuated by each second.
  std::vector<MeasurementSeries> measures;
  std::vector<std::string> warnings;

  [[nodiscard]] double operator[](std::string_view name) const {
    for (const auto& [key, value] : results) {
      if (key == name) return value;
    }
    return NAN;
  }
};

inline void archive_fields(Archive& archive, Job& job) {
  archive(job.number, job.source, job.seed, job.wants_measures, job.lock_time, job.passages);
}
inline void archive_fields(Archive& archive, MeasurementSeries& series) {
  archive(series.name, series.intervals);
}
inline void archive_fields(Archive& archive, RunResult& result) {
  archive(result.number, result.error, result.bad_input, result.results, result.state_hash,
          result.agent_steps, result.curve, result.measures, result.warnings);
}

}  // namespace throng
