// The contents of a calibration file: the parameters to vary, the observations to match or optimise, and the
// search method.
#pragma once

#include <array>

#include "parallel/communicator.hpp"
#include "scenario/spec/scenario.hpp"
#include "study/study.hpp"
#include "throng/throng.hpp"

namespace throng {

/// The values of these enums are in the order of their names in calibration_keys.cpp.
enum class ObservationKind { result, flow, speed, speed_density, trajectories, replay };
enum class ObservationGoal { match, minimize, maximize };
enum class ErrorNorm { l1, l2, max };
enum class SearchMethod { local, annealing, nlopt, cma_es };

struct ParameterSpec {
  Origin origin;
  std::string key;
  std::string pattern = "$";
  double min = 0, max = 0;
  std::optional<double> start;
  bool integer = false;

  /// Maps a search coordinate from 0 to 1 to the parameter's range, rounded to a few hundred steps.
  [[nodiscard]] double value_at(double share) const;
  [[nodiscard]] std::string override_for(double value) const;
};

/// What one simulated value should be: a value, or anything within a band.
struct TargetSpec {
  std::optional<double> value, min, max, tolerance;
  double weight = 1;

  bool operator==(const TargetSpec&) const = default;
  [[nodiscard]] bool given() const { return value || min || max; }
};

/// The members are described with their keys, in calibration_keys.cpp.
struct ObservationSpec {
  Origin origin;
  std::string name;
  ObservationKind kind = ObservationKind::result;
  ObservationGoal goal = ObservationGoal::match;
  Geometry scenario, file, measured_at;
  std::vector<std::string> set, each;
  std::string at;
  TargetSpec target;
  std::string line, area;
  std::array<TargetSpec, 3> passage;  ///< A replay's flow, density and speed.
  std::optional<double> penalty;
  double lock_time = 20;
  double from = 0, to = 1e7;
  std::vector<double> frames;
  std::optional<double> framerate;
  std::string unit;
};

struct CalibrationSpec {
  std::int64_t format = 1;
  Origin origin;
  ScenarioSource source;
  Geometry scenario;
  std::vector<std::string> set;
  std::int64_t seed = 1, seeds = 3;
  ErrorNorm norm = ErrorNorm::l2;
  SearchMethod search = SearchMethod::local;
  std::string algorithm = "LN_SBPLX";
  std::int64_t trials = 200, fronts = 1, neighbors = 4;
  std::optional<std::int64_t> generation;
  double sigma = 0.15;
  std::vector<ParameterSpec> parameters;
  std::vector<ObservationSpec> observations;
};

CalibrationSpec parse_calibration(const ScenarioSource& source);
/// Returns the calibration file's part of the reference of keys, as Markdown.
std::string calibration_key_reference();

/// Both functions are collective.
StudyReport run_calibration(const ScenarioSource& source, const Options& options, Communicator& comm,
                            const StudyProgress& progress);
StudyReport resume_calibration(const Options& options, Communicator& comm, const StudyProgress& progress);

}  // namespace throng
