// Turns the runs of one trial into its error.
#pragma once

#include "study/calibration/calibration.hpp"
#include "study/runner/job_runner.hpp"

namespace throng {

/// One simulated value beside the observed one.
struct Fit {
  std::string name;
  double density;  ///< NaN unless it is a point of a speed-density curve.
  double observed, simulated;
  double miss;  ///< In tolerances.
};

struct Trial {
  std::int64_t number = 0;
  std::vector<double> values;
  double error = 0;  ///< Infinite if a run failed.
  std::string failure;
  std::vector<Fit> fits;
};

inline void archive_fields(Archive& archive, Fit& fit) {
  archive(fit.name, fit.density, fit.observed, fit.simulated, fit.miss);
}
inline void archive_fields(Archive& archive, Trial& trial) {
  archive(trial.number, trial.values, trial.error, trial.failure, trial.fits);
}

class Objective {
 public:
  /// Reads the scenarios and the observations, with the parameters at `start`. Collective.
  Objective(const CalibrationSpec& spec, const std::vector<double>& start, JobRunner& runner);

  /// The runs of a trial: each case with each seed.
  [[nodiscard]] std::vector<Job> jobs(const std::vector<double>& values) const;
  /// Takes their tallies in that order.
  void judge(std::span<const RunResult> tallies, Trial& trial) const;
  [[nodiscard]] const std::vector<std::string>& files() const { return files_; }

 private:
  struct Observation {
    const ObservationSpec& spec;
    std::string kind;
    std::optional<double> value;
    std::vector<Point> curve;  ///< Speed against density, ascending.
    std::vector<std::size_t> cases;
  };

  void add_case(Observation& seen, const std::vector<std::string>& overrides);
  static void read_measured(Observation& seen, const ScenarioSpec& scenario, const World& world);
  [[nodiscard]] ScenarioSource source_at(std::size_t which, const std::vector<double>& values) const;
  void fit(const Observation& seen, std::span<const RunResult> tallies, std::vector<Fit>& fits) const;

  const CalibrationSpec& spec_;
  std::vector<ScenarioSource> cases_;
  std::vector<Observation> observations_;
  std::vector<std::string> files_;
};

}  // namespace throng
