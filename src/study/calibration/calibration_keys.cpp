// Reads a calibration file.
#include <cmath>

#include "scenario/toml/toml_reader.hpp"
#include "study/calibration/calibration.hpp"

namespace throng {
namespace {

constexpr Range any_value{-1e9, 1e9};

void read_parameter(KeyVisitor& keys, ParameterSpec& parameter) {
  std::optional<double> bounds[2];
  keys.locate(parameter.origin);
  keys.text({"key", "The scenario's key, as after --set."}, parameter.key);
  keys.text({"as", "What to set it to, with $ for the number."}, parameter.pattern);
  keys.number({"min", "The lowest value to try."}, bounds[0], any_value);
  keys.number({"max", "The highest value to try."}, bounds[1], any_value);
  keys.number({"start", "The first value to try."}, parameter.start,
              {bounds[0].value_or(any_value.low), bounds[1].value_or(any_value.high)});
  keys.flag({"integer", "Whether only whole numbers will do."}, parameter.integer);
  parameter.min = bounds[0].value_or(NAN);
  parameter.max = bounds[1].value_or(NAN);
}

void read_observation(KeyVisitor& keys, ObservationSpec& seen) {
  keys.locate(seen.origin);
  keys.text({"name", "The name in results."}, seen.name);
  keys.choice({"kind", "What was observed."}, seen.kind,
              {"result", "flow", "speed", "speed-density", "trajectories"});
  keys.choice({"goal", "What to do about it."}, seen.goal, {"match", "minimize", "maximize"});
  keys.geometry({"scenario", "The scenario that repeats it."}, seen.scenario);
  keys.texts({"set", "Overrides for that scenario."}, seen.set);
  keys.texts({"each", "Overrides, each of which makes a run of its own."}, seen.each);
  keys.text({"at", "The name of the result, or of the scenario's [[measure]]."}, seen.at);
  keys.number({"value", "The value to match."}, seen.value, any_value);
  keys.number({"tolerance", "The miss that counts as an error of 1."}, seen.tolerance, {1e-9, 1e9});
  keys.number({"from", "When measuring starts in the simulation, s."}, seen.from, {0, 1e7});
  keys.number({"to", "When it ends, s."}, seen.to, {seen.from, 1e7});
  keys.geometry({"file", "The table, or the trajectories."}, seen.file);
  keys.geometry({"measured_at", "The line or area in the trajectories' own coordinates, m."},
                seen.measured_at);
  keys.numbers({"frames", "The first and the last frame to use."}, seen.frames, any_value);
  keys.number({"framerate", "Frames a second."}, seen.framerate, {0.001, 1e4});
  keys.choice({"unit", "Of the trajectories."}, seen.unit, {"m", "cm", "mm"});
}

void read_calibration(KeyVisitor& keys, CalibrationSpec& spec) {
  keys.integer({"format", "The version of this format."}, spec.format, {1, 1e9});
  if (spec.format > 1)
    spec.origin.fail("format {} is newer than this Throng, which reads format 1. Upgrade Throng.",
                     spec.format);
  keys.geometry({"scenario", "The scenario, for observations that name none."}, spec.scenario);
  keys.texts({"set", "Overrides for all scenarios."}, spec.set);
  keys.integer({"seed", "Of the search, and the first of each trial's runs."}, spec.seed, {0, 9e18});
  keys.integer({"seeds", "Runs of each scenario in a trial."}, spec.seeds, {1, 1e4});
  keys.choice({"norm", "How misses add up."}, spec.norm, {"l1", "l2", "max"});
  keys.choice({"search", "How trials are chosen."}, spec.search, {"local", "annealing", "nlopt"});
  keys.choice({"algorithm", "NLopt's."}, spec.algorithm,
              {"LN_SBPLX", "LN_NELDERMEAD", "LN_BOBYQA", "LN_COBYLA", "GN_CRS2_LM", "GN_DIRECT_L", "GN_ISRES",
               "GN_ESCH"});
  keys.integer({"trials", "How many to make."}, spec.trials, {1, 1e6});
  keys.integer({"fronts", "Searches that go on side by side."}, spec.fronts, {1, 1024});
  keys.integer({"neighbors", "Trials that a local or annealing front makes at a time."}, spec.neighbors,
               {1, 1024});
  keys.array({"parameter", "What to vary."}, 0,
             [&](KeyVisitor& inner, std::size_t) { read_parameter(inner, spec.parameters.emplace_back()); });
  keys.array({"observation", "What to match or optimise."}, 0, [&](KeyVisitor& inner, std::size_t) {
    read_observation(inner, spec.observations.emplace_back());
  });
}

void check_parameter(const ParameterSpec& parameter, const CalibrationSpec& spec) {
  if (parameter.key.empty() || !(parameter.min < parameter.max))
    parameter.origin.fail("a parameter needs a 'key', a 'min' and a higher 'max'.");
  if (parameter.integer && std::ceil(parameter.min) > parameter.max)
    parameter.origin.fail("there is no whole number between 'min' and 'max'. Widen them.");
  if (parameter.pattern.find('$') == std::string::npos)
    parameter.origin.fail("'as' needs a $ where the number goes.");
  if (std::ranges::count(spec.parameters, parameter.key, &ParameterSpec::key) > 1)
    parameter.origin.fail("'{}' is a parameter twice. Keep one.", parameter.key);
}

void check_observation(ObservationSpec& seen, const CalibrationSpec& spec) {
  if (!seen.scenario.given()) seen.scenario = spec.scenario;
  if (seen.scenario.file.empty())
    seen.origin.fail("there is no 'scenario' to run. Name one here, or at the top.");
  if (seen.at.empty())
    seen.origin.fail("'at' is missing. Name a result, like \"p95\", or a [[measure]] of the scenario.");
  if (seen.name.empty()) seen.name = seen.at;
  const bool from_file = seen.kind == "speed-density" || seen.kind == "trajectories";
  if (from_file == seen.file.file.empty())
    seen.origin.fail("the kinds speed-density and trajectories need a 'file', and only those.");
  if (from_file && seen.goal != "match") seen.origin.fail("a file can only be matched. Remove 'goal'.");
  if (seen.value.has_value() != (seen.goal == "match" && !from_file))
    seen.origin.fail("give exactly one of 'value', 'file' and a 'goal' to minimize or maximize.");
  if (!seen.frames.empty() && (seen.frames.size() != 2 || seen.frames[0] >= seen.frames[1]))
    seen.origin.fail("'frames' takes [first, last].");
}

}  // namespace

double ParameterSpec::value_at(double share) const {
  const double exact = min + (max - min) * share;
  if (integer) return std::clamp(std::round(exact), std::ceil(min), std::floor(max));
  if (start && std::abs(exact - *start) < 1e-9 * (max - min)) return *start;
  double steps_per_unit = 1;
  while ((max - min) * steps_per_unit < 100) steps_per_unit *= 10;
  return std::clamp(std::round(exact * steps_per_unit) / steps_per_unit, min, max);
}

std::string ParameterSpec::override_for(double value) const {
  std::string text = key + "=";
  for (const char letter : pattern) text += letter == '$' ? fmt::format("{}", value) : std::string(1, letter);
  return text;
}

CalibrationSpec parse_calibration(const ScenarioSource& source) {
  CalibrationSpec spec;
  spec.origin = {source.file, 1};
  spec.source = source;
  toml::table root = parse_toml(source.text, source.file);
  for (const std::string& assignment : source.overrides) apply_override(root, assignment);
  TomlReader(root, spec.origin, source.folder).read([&](KeyVisitor& keys) { read_calibration(keys, spec); });
  if (spec.parameters.empty() || spec.observations.empty())
    spec.origin.fail("a calibration needs a [[parameter]] and an [[observation]].");
  for (const ParameterSpec& parameter : spec.parameters) check_parameter(parameter, spec);
  for (ObservationSpec& seen : spec.observations) check_observation(seen, spec);
  return spec;
}

}  // namespace throng
