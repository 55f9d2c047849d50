// Reads a calibration file.
#include <cmath>

#include "scenario/reference/reference.hpp"
#include "scenario/toml/toml_reader.hpp"
#include "study/calibration/calibration.hpp"
#include "study/calibration/cma_es.hpp"
#include "study/runner/passage.hpp"

namespace throng {
namespace {

constexpr Range any_value{-1e9, 1e9};

void describe_parameter(KeyVisitor& keys, ParameterSpec& parameter) {
  constexpr const char* unit = "as the scenario's key";
  std::optional<double> bounds[2];
  keys.locate(parameter.origin);
  keys.text({"key", "The scenario key to vary, written as after --set.", "", "required"}, parameter.key);
  keys.text({"as", "The value to give that key, with $ standing for the number."}, parameter.pattern);
  keys.number({"min", "The lowest value to try.", unit, "required"}, bounds[0], any_value);
  keys.number({"max", "The highest value to try.", unit, "required"}, bounds[1], any_value);
  keys.number(
      {"start", "The first value to try, between 'min' and 'max'.", unit, "midway between 'min' and 'max'"},
      parameter.start, {bounds[0].value_or(any_value.low), bounds[1].value_or(any_value.high)});
  keys.flag({"integer", "Whether only whole numbers are tried."}, parameter.integer);
  parameter.min = bounds[0].value_or(NAN);
  parameter.max = bounds[1].value_or(NAN);
}

void describe_target(KeyVisitor& keys, TargetSpec& target, const char* without_value) {
  constexpr const char* unit = "as the observed value";
  keys.number({"value", "The observed value to match.", unit, without_value}, target.value, any_value);
  keys.number({"min", "The lower end of a band, inside which there is no error.", unit, "no lower end"},
              target.min, any_value);
  keys.number({"max", "The upper end of a band, no less than 'min'.", unit, "no upper end"}, target.max,
              {target.min.value_or(any_value.low), any_value.high});
  keys.number({"tolerance", "The difference that counts as an error of 1.", unit,
               "the size of the observed value; 1 if that is 0, and for speeds against density"},
              target.tolerance, {1e-9, 1e9});
  keys.number({"weight", "How much the error counts.", unitless}, target.weight, {0, 1e9});
}

void describe_replay(KeyVisitor& keys, ObservationSpec& observation) {
  keys.text(
      {"line", "The [[measure]] over which a replay's flow is counted.", "", "the scenario's only line"},
      observation.line);
  keys.text({"area", "The [[measure]] in which a replay's density and speed are taken.", "",
             "the scenario's only area"},
            observation.area);
  constexpr std::array meanings = {"A replay's flow, in people/s.", "A replay's density, in people/m2.",
                                   "A replay's speed, in m/s."};
  for (std::size_t k = 0; k < meanings.size(); ++k) {
    keys.table({passage_names.at(k), meanings.at(k)}, true, true, [&](KeyVisitor& inner) {
      describe_target(inner, observation.passage.at(k), "measured from the tracks, if there are any");
    });
  }
  keys.number(
      {"penalty",
       "A replay that leaves people behind adds this to the error, and up to as much again by their share.",
       unitless, "1"},
      observation.penalty, {0, 1e9});
  keys.number(
      {"lock_time",
       "A replay ends as locked if, for this long, nobody leaves and people get under a metre on average.",
       "s"},
      observation.lock_time, {1, 1e7});
}

void describe_observation(KeyVisitor& keys, ObservationSpec& observation) {
  constexpr const char* in_header = "as the file's header states";
  keys.locate(observation.origin);
  keys.text({"name", "The observation's name in results.", "",
             "the value of 'at'; for a replay, the scenario's name"},
            observation.name);
  keys.choice({"kind", "What was observed."}, observation.kind,
              {"result", "flow", "speed", "speed-density", "trajectories", "replay"});
  keys.choice(
      {"goal",
       "Whether the simulated value is to match the observed one, or to be as low or as high as possible."},
      observation.goal, {"match", "minimize", "maximize"});
  keys.geometry({"scenario", "The scenario file that reproduces the observation.", "",
                 "the 'scenario' at the top level"},
                observation.scenario);
  keys.texts({"set", "Overrides, as after --set, for this observation's scenario.", "", "none"},
             observation.set);
  keys.texts({"each", "Overrides, each of which makes a run of its own.", "", "one run for each seed"},
             observation.each);
  keys.text(
      {"at", "The name of the result, or of the scenario's [[measure]].", "", "required, but for a replay"},
      observation.at);
  describe_target(keys, observation.target, "a result, a flow or a speed needs this, a band or a 'goal'");
  keys.number({"from", "The simulated time at which measuring starts.", "s"}, observation.from, {0, 1e7});
  keys.number({"to", "The simulated time at which measuring ends, no earlier than 'from'.", "s"},
              observation.to, {observation.from, 1e7});
  keys.geometry({"file", "The observed table of densities and speeds, or the observed trajectories.", "",
                 "required for speed-density and trajectories; for a replay, the scenario's tracks"},
                observation.file);
  keys.geometry(
      {"measured_at", "The measurement line or area in the trajectories' own coordinates, in metres.", "",
       "the line or area that 'at' names"},
      observation.measured_at);
  keys.numbers(
      {"frames", "The first and the last frame of the trajectories to use.", "frame numbers", "all frames"},
      observation.frames, any_value);
  keys.number({"framerate", "The frame rate of the trajectories.", "frames/s", in_header},
              observation.framerate, {0.001, 1e4});
  keys.choice({"unit", "The unit of length of the trajectories.", "", in_header}, observation.unit,
              {"m", "cm", "mm"});
  describe_replay(keys, observation);
}

void describe_calibration(KeyVisitor& keys, CalibrationSpec& spec) {
  keys.integer({"format", "The version of the calibration format.", unitless}, spec.format, {1, 1e9});
  if (spec.format > 1)
    spec.origin.fail("format {} is newer than this Throng, which reads format 1. Upgrade Throng.",
                     spec.format);
  keys.geometry({"scenario", "The scenario file for observations that name none.", "",
                 "every observation must name its own"},
                spec.scenario);
  keys.texts({"set", "Overrides, as after --set, for all scenarios.", "", "none"}, spec.set);
  keys.integer({"seed", "The random seed of the search, and of the first of each trial's runs.", unitless},
               spec.seed, {0, 9e18});
  keys.integer({"seeds", "The number of runs of each scenario in a trial.", "runs"}, spec.seeds, {1, 1e4});
  keys.choice(
      {"norm", "How errors are combined: by their mean size, their root mean square, or the largest."},
      spec.norm, {"l1", "l2", "max"});
  keys.choice(
      {"search", "How trials are chosen: by local search, by simulated annealing, by NLopt, or by CMA-ES."},
      spec.search, {"local", "annealing", "nlopt", "cma-es"});
  keys.choice({"algorithm", "The algorithm of a search by NLopt."}, spec.algorithm,
              {"LN_SBPLX", "LN_NELDERMEAD", "LN_BOBYQA", "LN_COBYLA", "GN_CRS2_LM", "GN_DIRECT_L", "GN_ISRES",
               "GN_ESCH"});
  keys.integer({"trials", "The number of parameter sets to try.", "trials"}, spec.trials, {1, 1e6});
  keys.integer({"fronts", "The number of searches that run side by side.", "searches"}, spec.fronts,
               {1, 1024});
  keys.integer(
      {"neighbors", "The number of trials that a local or annealing search makes at a time.", "trials"},
      spec.neighbors, {1, 1024});
  keys.integer({"generation", "The number of trials in a generation of CMA-ES.", "trials",
                "4 + 3 ln n for n parameters"},
               spec.generation, {4, 1024});
  keys.number({"sigma", "The first step size of CMA-ES, as a share of each parameter's range.", unitless},
              spec.sigma, {0.001, 0.5});
  keys.array(
      {"parameter", "What to vary. At least one is required."}, 0,
      [&](KeyVisitor& inner, std::size_t) { describe_parameter(inner, spec.parameters.emplace_back()); });
  keys.array(
      {"observation", "What to match or optimise. At least one is required."}, 0,
      [&](KeyVisitor& inner, std::size_t) { describe_observation(inner, spec.observations.emplace_back()); });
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

void check_replay(ObservationSpec& observation) {
  if (!observation.at.empty() || observation.target.given() || observation.target.tolerance ||
      observation.measured_at.given() || observation.goal != ObservationGoal::match || observation.from > 0 ||
      observation.to < ObservationSpec{}.to) {
    observation.origin.fail(
        "a replay takes 'line', 'area' and targets like flow = {{ value = 2 }}. Remove 'at', 'value', 'min', "
        "'max', "
        "'tolerance', 'goal', 'from', 'to' and 'measured_at'.");
  }
  if (!observation.file.given() &&
      (observation.framerate || !observation.unit.empty() || !observation.frames.empty()))
    observation.origin.fail(
        "'framerate', 'unit' and 'frames' describe a 'file'. Give that, or move them to the scenario.");
  if (observation.name.empty()) observation.name = std::filesystem::path(observation.scenario.file).stem();
}

void check_observation(ObservationSpec& observation, const CalibrationSpec& spec) {
  if (!observation.scenario.given()) observation.scenario = spec.scenario;
  if (observation.scenario.file.empty())
    observation.origin.fail("there is no 'scenario' to run. Name one here, or at the top.");
  if (!observation.frames.empty() &&
      (observation.frames.size() != 2 || observation.frames[0] >= observation.frames[1]))
    observation.origin.fail("'frames' takes [first, last].");
  const auto is_twofold = [](const TargetSpec& target) { return target.value && (target.min || target.max); };
  if (is_twofold(observation.target) || std::ranges::any_of(observation.passage, is_twofold))
    observation.origin.fail("there is a 'value' and a band. Give 'value', or else 'min' and 'max'.");
  if (observation.kind == ObservationKind::replay) return check_replay(observation);
  if (!(observation.line + observation.area).empty() || observation.penalty ||
      observation.lock_time != ObservationSpec{}.lock_time ||
      observation.passage != ObservationSpec{}.passage)
    observation.origin.fail(
        "'line', 'area', 'flow', 'density', 'speed', 'penalty' and 'lock_time' need kind = \"replay\".");
  if (observation.at.empty())
    observation.origin.fail(
        "'at' is missing. Name a result, like \"p95\", or a [[measure]] of the scenario.");
  if (observation.name.empty()) observation.name = observation.at;
  const bool from_file =
      observation.kind == ObservationKind::speed_density || observation.kind == ObservationKind::trajectories;
  if (from_file == observation.file.file.empty())
    observation.origin.fail("the kinds speed-density and trajectories need a 'file', and only those.");
  if (from_file && observation.goal != ObservationGoal::match)
    observation.origin.fail("a file can only be matched. Remove 'goal'.");
  if (observation.target.given() != (observation.goal == ObservationGoal::match && !from_file))
    observation.origin.fail(
        "give exactly one of 'value', 'file' and a 'goal' to minimize or maximize. A band stands for a "
        "'value'.");
}

void check_search(const CalibrationSpec& spec) {
  if (spec.search != SearchMethod::cma_es) return;
  if (spec.fronts > 1)
    spec.origin.fail("CMA-ES is one search. Remove 'fronts', and raise 'generation' to use more cores.");
  // One trial evaluates the start.
  if (spec.trials > 1 && spec.trials < generation_size(spec) + 2)
    spec.origin.fail(
        "CMA-ES tries the start, generations of {}, and their mean. Raise 'trials' to at least {}.",
        generation_size(spec), generation_size(spec) + 2);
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

std::string calibration_key_reference() {
  return "\n## Calibration files\n" + markdown_of_keys([](KeyVisitor& keys) {
           CalibrationSpec spec;
           describe_calibration(keys, spec);
         });
}

CalibrationSpec parse_calibration(const ScenarioSource& source) {
  CalibrationSpec spec;
  spec.origin = {source.file, 1};
  spec.source = source;
  toml::table root = parse_toml(source.text, source.file);
  for (const std::string& assignment : source.overrides) apply_override(root, assignment);
  TomlReader(root, spec.origin, source.folder).read([&](KeyVisitor& keys) {
    describe_calibration(keys, spec);
  });
  if (spec.parameters.empty() || spec.observations.empty())
    spec.origin.fail("a calibration needs a [[parameter]] and an [[observation]].");
  for (const ParameterSpec& parameter : spec.parameters) check_parameter(parameter, spec);
  for (ObservationSpec& observation : spec.observations) check_observation(observation, spec);
  check_search(spec);
  return spec;
}

}  // namespace throng
