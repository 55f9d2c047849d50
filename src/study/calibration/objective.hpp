// The objective function of a calibration, which turns the runs of one trial into its error.
#pragma once

#include "study/calibration/replay_observation.hpp"
#include "study/runner/job_runner.hpp"
#include "world/key_review.hpp"

namespace throng {

struct Trial {
  std::int64_t number = 0;      ///< It follows from the order of the search, and is not stored.
  std::int64_t generation = 0;  ///< See `Search::generation`.
  std::vector<double> values;
  double error = 0;  ///< The error is infinite if a run failed.
  std::string failure{};
  std::vector<Residual> residuals{};
};

inline void archive_fields(Archive& archive, Trial& trial) {
  archive(trial.generation, trial.values, trial.error, trial.failure, trial.residuals);
}

class Objective {
 public:
  /// Reads the scenarios and the observations, with the parameters at `start`. Collective.
  Objective(const CalibrationSpec& spec, const std::vector<double>& start, JobRunner& runner);

  /// Returns the jobs of a trial: each case with each seed.
  [[nodiscard]] std::vector<Job> jobs(const std::vector<double>& values, std::int64_t generation) const;
  /// Fills in a trial's error from the results of its jobs, which must be in the same order.
  void evaluate_trial(std::span<const RunResult> results, Trial& trial) const;
  [[nodiscard]] const std::vector<std::string>& files() const { return files_; }
  /// The warnings about the scenarios' maps and people, with the parameters at their start.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  /// Which keys each case reads.
  [[nodiscard]] const std::vector<KeyFindings>& findings() const { return findings_; }

 private:
  struct Observation {
    const ObservationSpec& spec;
    ObservationKind kind;
    TargetSpec target;
    std::optional<ReplayObservation> replay{};
    std::vector<Point> curve{};        ///< Speed against density, in ascending order of density.
    std::vector<std::size_t> cases{};  ///< Indices into `cases_`.
  };

  void add_case(Observation& observation, const std::vector<std::string>& overrides);
  void note_warnings(ScenarioSpec scenario, const World& world, bool is_replay);
  static void read_measured(Observation& observation, const ScenarioSpec& scenario, const World& world);
  [[nodiscard]] ScenarioSource source_at(std::size_t which, const std::vector<double>& values) const;
  void add_residuals(const Observation& observation, std::span<const RunResult> results,
                     std::vector<Residual>& residuals) const;

  const CalibrationSpec& spec_;
  std::vector<ScenarioSource> cases_;  ///< A case is a distinct scenario with its overrides.
  std::deque<Observation> observations_;
  std::vector<std::string> files_, warnings_;
  std::vector<KeyFindings> findings_;
};

}  // namespace throng
