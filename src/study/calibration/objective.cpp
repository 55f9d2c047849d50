#include "study/calibration/objective.hpp"

#include "import/gis/features.hpp"
#include "io/text.hpp"
#include "output/density_results.hpp"
#include "population/population.hpp"
#include "study/calibration/flow_and_speed.hpp"
#include "study/calibration/observed_trajectories.hpp"

namespace throng {
namespace {

void check_result_name(const ObservationSpec& spec, const World& world) {
  std::vector<std::string> names = {"people", "evacuated", "remaining", "trapped", "casualties",
                                    "p50",    "p80",       "p95",       "p100",    "simulated_s"};
  names.insert(names.end(), density_result_names.begin(), density_result_names.end());
  for (const Exit& exit : world.exits) names.push_back("exits." + exit.name);
  if (std::ranges::count(names, spec.at) == 0)
    spec.origin.fail("there is no result '{}'. Did you mean '{}'?", spec.at, nearest_word(spec.at, names));
}

SeriesIntervals intervals_in(const ObservationSpec& spec, std::span<const RunResult> runs) {
  SeriesIntervals intervals;
  for (const RunResult& run : runs) {
    const MeasurementSeries& series = *std::ranges::find(run.measures, spec.at, &MeasurementSeries::name);
    std::ranges::copy_if(series.intervals, std::back_inserter(intervals), [&](const auto& interval) {
      return interval.begin >= spec.from && interval.end <= spec.to;
    });
  }
  return intervals;
}

/// Returns a run's result. A time that it never reached is replaced by a penalty: twice the run's length, and
/// up to once more in proportion to the people who did not get out.
double result_in(const std::string& name, const RunResult& run) {
  return std::isnan(run[name]) ? run["simulated_s"] * (3 - run["evacuated"] / run["people"]) : run[name];
}

}  // namespace

Objective::Objective(const CalibrationSpec& spec, const std::vector<double>& start, JobRunner& runner)
    : spec_(spec) {
  for (const ObservationSpec& given : spec.observations) {
    Observation& observation =
        observations_.emplace_back(Observation{.spec = given, .kind = given.kind, .target = given.target});
    for (const std::string& own : given.each) add_case(observation, {own});
    if (given.each.empty()) add_case(observation, {});
    files_.push_back(given.scenario.file);
    if (!given.file.file.empty()) files_.push_back(given.file.file);
    for (const std::size_t which : observation.cases) {
      const ScenarioSpec scenario = parse_scenario(source_at(which, start));
      std::ranges::copy(input_files(scenario), std::back_inserter(files_));
      const World& world = runner.prepare(scenario);
      if (which == observation.cases[0]) read_measured(observation, scenario, world);
      findings_.push_back(review_keys(scenario, world));
      note_warnings(scenario, world, observation.replay.has_value());
    }
  }
}

/// A replay that cannot follow its tracks would be fitted to in vain. A parameter is set in every scenario,
/// so it need not be read in this one.
void Objective::note_warnings(ScenarioSpec scenario, const World& world, bool is_replay) {
  for (const ParameterSpec& parameter : spec_.parameters) {
    for (GivenKey& key : scenario.given_keys) key.is_chosen = key.is_chosen && !key.is_set_by(parameter.key);
  }
  for (const std::string& warning :
       is_replay ? sample_population(scenario, world, 1).warnings : review_keys(scenario, world).warnings) {
    if (std::ranges::count(scenario.warnings, warning) > 0) continue;
    std::string text = fmt::format("{}: {}", scenario.source.file, warning);
    if (std::ranges::count(warnings_, text) == 0) warnings_.push_back(std::move(text));
  }
}

void Objective::add_case(Observation& observation, const std::vector<std::string>& overrides) {
  ScenarioSource source = read_source(observation.spec.scenario.file, spec_.set);
  for (const auto* more : {&observation.spec.set, &overrides})
    source.overrides.insert(source.overrides.end(), more->begin(), more->end());
  observation.cases.push_back(std::ranges::find(cases_, source) - cases_.begin());
  if (observation.cases.back() == cases_.size()) cases_.push_back(source);
}

/// Reads and checks an observation's data. Trajectories are reduced to the flow across a line, or to the
/// speed-density curve in an area.
void Objective::read_measured(Observation& observation, const ScenarioSpec& scenario, const World& world) {
  const ObservationSpec& spec = observation.spec;
  if (observation.kind == ObservationKind::result) return check_result_name(spec, world);
  if (observation.kind == ObservationKind::replay) {
    observation.replay.emplace(spec, scenario, world);
    return;
  }
  const auto measure = std::ranges::find(scenario.measures, spec.at, &MeasureSpec::name);
  const bool is_line = measure != scenario.measures.end() && measure->line.given();
  if (measure == scenario.measures.end() || (observation.kind != ObservationKind::trajectories &&
                                             is_line != (observation.kind == ObservationKind::flow))) {
    spec.origin.fail("'{}' has no [[measure]] '{}' that suits. A flow needs a line, and a speed an area.",
                     spec.scenario.file, spec.at);
  }
  if (observation.kind == ObservationKind::speed_density) observation.curve = read_speed_table(spec.file);
  if (observation.kind != ObservationKind::trajectories) return;
  Shape shape = measure_in_plan(world, measure - scenario.measures.begin());
  if (spec.measured_at.given()) shape = shape_of(*read_features(spec.measured_at).features[0].geometry);
  if (shape.edges().empty() || is_line != shape.rings.empty())
    spec.origin.fail("'measured_at' must be {}, like '{}'.", is_line ? "a line" : "an area", spec.at);
  SeriesIntervals intervals = measure_trajectories(spec, shape).intervals;
  // The simulated density is over the walkable part of the area, so the observed one must be too.
  if (!is_line && !spec.measured_at.given()) {
    const double share = world.measure_ground[measure - scenario.measures.begin()] / shape.area();
    for (MeasurementSeries::Interval& interval : intervals) interval.density /= share;
  }
  observation.kind = is_line ? ObservationKind::flow : ObservationKind::speed_density;
  if (is_line) observation.target.value = flow_of(intervals);
  observation.curve = curve_by_density(intervals);
  if (observation.curve.empty() && !(observation.target.value > 0))
    spec.origin.fail("nobody in '{}' passes '{}'. Check 'unit', 'frames' and 'measured_at'.", spec.file.file,
                     spec.at);
}

ScenarioSource Objective::source_at(std::size_t which, const std::vector<double>& values) const {
  ScenarioSource source = cases_[which];
  for (std::size_t k = 0; k < values.size(); ++k)
    source.overrides.push_back(spec_.parameters[k].override_for(values[k]));
  return source;
}

std::vector<Job> Objective::jobs(const std::vector<double>& values, std::int64_t generation) const {
  std::vector<Job> jobs;
  for (std::size_t which = 0; which < cases_.size(); ++which) {
    Job job{.source = source_at(which, values),
            .seed = spec_.seed + generation * spec_.seeds,
            .wants_measures = true};
    for (const Observation& observation : observations_) {
      if (observation.replay && std::ranges::count(observation.cases, which) > 0)
        observation.replay->extend(job);
    }
    for (std::int64_t run = 0; run < spec_.seeds; ++run, ++job.seed) jobs.push_back(job);
  }
  return jobs;
}

void Objective::add_residuals(const Observation& observation, std::span<const RunResult> results,
                              std::vector<Residual>& residuals) const {
  const ObservationSpec& spec = observation.spec;
  for (std::size_t k = 0; k < observation.cases.size(); ++k) {
    const std::span<const RunResult> runs = results.subspan(observation.cases[k] * spec_.seeds, spec_.seeds);
    if (observation.replay) {
      observation.replay->add_residuals(spec.each.empty() ? spec.name : spec.name + " " + spec.each[k], runs,
                                        residuals);
      continue;
    }
    if (observation.kind == ObservationKind::speed_density) {
      // A case made by `each` is one steady state, and gives one point. Otherwise a run passes through many
      // densities.
      const SeriesIntervals intervals = intervals_in(spec, runs);
      std::vector<Point> points =
          spec.each.empty() ? curve_by_density(intervals) : std::vector{speed_and_density(intervals)};
      if (points.empty() || std::isnan(points[0].y)) points = {Point{}};
      for (const Point point : points) {
        const double observed = speed_on(observation.curve, point.x);
        residuals.push_back({.name = spec.name,
                             .density = point.x,
                             .observed = observed,
                             .simulated = point.y,
                             .scaled_error = (point.y - observed) / spec.target.tolerance.value_or(1),
                             .weight = spec.target.weight});
      }
      continue;
    }
    double mean = 0;
    for (const RunResult& run : runs) {
      const double value = observation.kind == ObservationKind::result ? result_in(spec.at, run)
                           : observation.kind == ObservationKind::flow
                               ? flow_of(intervals_in(spec, {&run, 1}))
                               : speed_and_density(intervals_in(spec, {&run, 1})).y;
      mean += std::isnan(value) ? 0 : value / static_cast<double>(runs.size());
    }
    residuals.push_back(residual_of(spec.name, observation.target, mean));
    if (spec.goal == ObservationGoal::maximize) residuals.back().scaled_error *= -1;
  }
}

void Objective::evaluate_trial(std::span<const RunResult> results, Trial& trial) const {
  for (const RunResult& result : results) {
    if (result.error.empty()) continue;
    if (!result.bad_input) throw std::runtime_error(result.error);
    trial.failure = result.error;
    trial.error = HUGE_VAL;
    return;
  }
  for (const Observation& observation : observations_) add_residuals(observation, results, trial.residuals);
  trial.error = error_of(spec_.norm, trial.residuals);
}

}  // namespace throng
