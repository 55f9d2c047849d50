#include "study/calibration/objective.hpp"

#include "import/gis/features.hpp"
#include "io/text.hpp"
#include "study/calibration/observed.hpp"
#include "study/calibration/tracks.hpp"

namespace throng {
namespace {

void check_result_name(const ObservationSpec& spec, const World& world) {
  std::vector<std::string> names = {"people", "evacuated", "remaining", "trapped",     "casualties",  "p50",
                                    "p80",    "p95",       "p100",      "simulated_s", "peak_density"};
  for (const Exit& exit : world.exits) names.push_back("exits." + exit.name);
  if (std::ranges::count(names, spec.at) == 0)
    spec.origin.fail("there is no result '{}'. Did you mean '{}'?", spec.at, nearest_word(spec.at, names));
}

Seconds seconds_in(const ObservationSpec& spec, std::span<const RunResult> runs) {
  Seconds seconds;
  for (const RunResult& run : runs) {
    const Series& series = *std::ranges::find(run.measures, spec.at, &Series::name);
    std::ranges::copy_if(series.seconds, std::back_inserter(seconds), [&](const auto& second) {
      return second.begin >= spec.from && second.end <= spec.to;
    });
  }
  return seconds;
}

/// A time that a run never reached counts as twice its length, and more for each who is left.
double result_in(const std::string& name, const RunResult& run) {
  return std::isnan(run[name]) ? run["simulated_s"] * (3 - run["evacuated"] / run["people"]) : run[name];
}

double norm_of(const std::string& norm, const std::vector<Fit>& fits) {
  double sum = 0;
  double aims = 0;
  int count = 0;
  for (const Fit& fit : fits) {
    const double size = std::abs(fit.miss);
    if (std::isnan(fit.observed)) {
      aims += fit.miss;
    } else {
      sum = norm == "max" ? std::max(sum, size) : sum + (norm == "l2" ? size * size : size);
      ++count;
    }
  }
  const double mean = sum / std::max(count, 1);
  return aims + (norm == "max" ? sum : norm == "l2" ? std::sqrt(mean) : mean);
}

}  // namespace

Objective::Objective(const CalibrationSpec& spec, const std::vector<double>& start, JobRunner& runner)
    : spec_(spec) {
  for (const ObservationSpec& given : spec.observations) {
    Observation& seen = observations_.emplace_back(Observation{given, given.kind, given.value, {}, {}});
    for (const std::string& own : given.each) add_case(seen, {own});
    if (given.each.empty()) add_case(seen, {});
    files_.push_back(given.scenario.file);
    if (!given.file.file.empty()) files_.push_back(given.file.file);
    for (const std::size_t which : seen.cases) {
      const ScenarioSpec scenario = parse_scenario(source_at(which, start));
      std::ranges::copy(input_files(scenario), std::back_inserter(files_));
      const World& world = runner.prepare(scenario);
      if (which == seen.cases[0]) read_measured(seen, scenario, world);
    }
  }
}

void Objective::add_case(Observation& seen, const std::vector<std::string>& overrides) {
  ScenarioSource source = read_source(seen.spec.scenario.file, spec_.set);
  for (const auto* more : {&seen.spec.set, &overrides})
    source.overrides.insert(source.overrides.end(), more->begin(), more->end());
  seen.cases.push_back(std::ranges::find(cases_, source) - cases_.begin());
  if (seen.cases.back() == cases_.size()) cases_.push_back(source);
}

/// Trajectories become a flow at a line, or a curve in an area.
void Objective::read_measured(Observation& seen, const ScenarioSpec& scenario, const World& world) {
  const ObservationSpec& spec = seen.spec;
  if (seen.kind == "result") return check_result_name(spec, world);
  const auto measure = std::ranges::find(scenario.measures, spec.at, &MeasureSpec::name);
  const bool is_line = measure != scenario.measures.end() && measure->line.given();
  if (measure == scenario.measures.end() ||
      (seen.kind != "trajectories" && is_line != (seen.kind == "flow"))) {
    spec.origin.fail("'{}' has no [[measure]] '{}' that suits. A flow needs a line, and a speed an area.",
                     spec.scenario.file, spec.at);
  }
  if (seen.kind == "speed-density") seen.curve = read_speed_table(spec.file);
  if (seen.kind != "trajectories") return;
  Shape place = world.measures[measure - scenario.measures.begin()];
  for (Path& path : is_line ? place.lines : place.rings)
    std::ranges::transform(path, path.begin(), [&](Point point) { return point + world.origin; });
  if (spec.measured_at.given()) place = shape_of(*read_features(spec.measured_at).features[0].geometry);
  if (place.edges().empty() || is_line != place.rings.empty())
    spec.origin.fail("'measured_at' must be {}, like '{}'.", is_line ? "a line" : "an area", spec.at);
  const Seconds seconds = measure_tracks(spec, place).seconds;
  seen.kind = is_line ? "flow" : "speed-density";
  if (is_line) seen.value = flow_of(seconds);
  seen.curve = curve_by_density(seconds);
  if (seen.curve.empty() && !(seen.value > 0))
    spec.origin.fail("nobody in '{}' passes '{}'. Check 'unit', 'frames' and 'measured_at'.", spec.file.file,
                     spec.at);
}

ScenarioSource Objective::source_at(std::size_t which, const std::vector<double>& values) const {
  ScenarioSource source = cases_[which];
  for (std::size_t k = 0; k < values.size(); ++k)
    source.overrides.push_back(spec_.parameters[k].override_for(values[k]));
  return source;
}

std::vector<Job> Objective::jobs(const std::vector<double>& values) const {
  std::vector<Job> jobs;
  for (std::size_t which = 0; which < cases_.size(); ++which) {
    for (std::int64_t run = 0; run < spec_.seeds; ++run)
      jobs.push_back({0, source_at(which, values), spec_.seed + run, true});
  }
  return jobs;
}

void Objective::fit(const Observation& seen, std::span<const RunResult> tallies,
                    std::vector<Fit>& fits) const {
  const ObservationSpec& spec = seen.spec;
  for (const std::size_t which : seen.cases) {
    const std::span<const RunResult> runs = tallies.subspan(which * spec_.seeds, spec_.seeds);
    if (seen.kind == "speed-density") {
      // A run that `each` makes is one steady state; otherwise a run passes through many.
      const Seconds seconds = seconds_in(spec, runs);
      std::vector<Point> points =
          spec.each.empty() ? curve_by_density(seconds) : std::vector{speed_and_density(seconds)};
      if (points.empty() || std::isnan(points[0].y)) points = {Point{}};
      for (const Point point : points) {
        const double observed = speed_on(seen.curve, point.x);
        fits.push_back(
            {spec.name, point.x, observed, point.y, (point.y - observed) / spec.tolerance.value_or(1)});
      }
      continue;
    }
    double mean = 0;
    for (const RunResult& run : runs) {
      const double value = seen.kind == "result" ? result_in(spec.at, run)
                           : seen.kind == "flow" ? flow_of(seconds_in(spec, {&run, 1}))
                                                 : speed_and_density(seconds_in(spec, {&run, 1})).y;
      mean += std::isnan(value) ? 0 : value / static_cast<double>(runs.size());
    }
    const double wanted = seen.value.value_or(0);
    const double miss = (mean - wanted) / spec.tolerance.value_or(wanted != 0 ? std::abs(wanted) : 1);
    fits.push_back({spec.name, NAN, seen.value.value_or(NAN), mean, spec.goal == "maximize" ? -miss : miss});
  }
}

void Objective::judge(std::span<const RunResult> tallies, Trial& trial) const {
  for (const RunResult& tally : tallies) {
    if (tally.error.empty()) continue;
    if (!tally.bad_input) throw std::runtime_error(tally.error);
    trial.failure = tally.error;
    trial.error = HUGE_VAL;
    return;
  }
  for (const Observation& seen : observations_) fit(seen, tallies, trial.fits);
  trial.error = norm_of(spec_.norm, trial.fits);
}

}  // namespace throng
