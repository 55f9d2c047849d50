#include "study/calibration/replay_observation.hpp"

#include "study/calibration/observed_trajectories.hpp"
#include "study/runner/passage.hpp"

namespace throng {
namespace {

/// Returns the index of the [[measure]] of that name, or of the only one of its kind, or -1 if there is none.
int find_measure(const ObservationSpec& spec, const ScenarioSpec& scenario, bool is_line) {
  const std::string& name = is_line ? spec.line : spec.area;
  const char* kind = is_line ? "line" : "area";
  int found = -1;
  for (int index = 0; index < std::ssize(scenario.measures); ++index) {
    const MeasureSpec& measure = scenario.measures[index];
    if (measure.line.given() != is_line || (!name.empty() && measure.name != name)) continue;
    if (found >= 0)
      spec.origin.fail("'{0}' has more than one {1}. Name one with '{1}'.", spec.scenario.file, kind);
    found = index;
  }
  if (found < 0 && !name.empty())
    spec.origin.fail("'{}' has no measurement {} '{}'. Name a [[measure]] of it.", spec.scenario.file, kind,
                     name);
  return found;
}

/// Returns the observation's own tracks, or else those that the scenario replays, or none.
std::optional<Tracks> real_tracks(const ObservationSpec& spec, const ScenarioSpec& scenario) {
  std::optional<Tracks> tracks;
  if (spec.file.given()) {
    tracks = read_observed_tracks(spec);
    keep_frames(*tracks, spec.frames, spec.origin);
    return tracks;
  }
  for (const PopulationSpec& people : scenario.populations) {
    if (!people.tracks.given()) continue;
    if (tracks)
      spec.origin.fail("'{}' replays several files. Give the tracks to match as 'file'.", spec.scenario.file);
    tracks = read_tracks(people.tracks, people.framerate, people.origin);
    keep_frames(*tracks, people.frames, people.origin);
  }
  return tracks;
}

}  // namespace

Shape measure_in_plan(const World& world, std::size_t measure) {
  Shape shape = world.measures[measure];
  const Point centre = shape.bounds().centre();
  shape.shift(world.levels.locate(centre).plan - centre + world.origin);
  return shape;
}

ReplayObservation::ReplayObservation(const ObservationSpec& spec, const ScenarioSpec& scenario,
                                     const World& world)
    : spec_(spec),
      probe_{.line = find_measure(spec, scenario, true), .area = find_measure(spec, scenario, false)},
      targets_(spec.passage) {
  if (probe_.line >= 0) measure_real_tracks(scenario, world);
  for (std::size_t k = 0; k < targets_.size(); ++k) {
    TargetSpec& target = targets_[k];
    if (target.given() && (probe_.line < 0 || (k > 0 && probe_.area < 0)))
      spec.origin.fail("'{}' has no [[measure]] for the {}. A flow needs a line, and the others an area too.",
                       spec.scenario.file, passage_names.at(k));
    if (!target.given() && (target.tolerance || (target.weight != 1 && target.weight != 0)))
      spec.origin.fail("nothing gives the {}. Give it a 'value', a 'min' or a 'max'.", passage_names.at(k));
    target.weight *= spec.target.weight;
  }
  if (std::ranges::none_of(targets_, &TargetSpec::given) && !spec.penalty)
    spec.origin.fail(
        "there is nothing to match. Give '{}' tracks and a measurement line, or give a 'flow' here, "
        "or a 'penalty' if everyone only has to get out.",
        spec.scenario.file);
}

void ReplayObservation::measure_real_tracks(const ScenarioSpec& scenario, const World& world) {
  const std::optional<Tracks> tracks = real_tracks(spec_, scenario);
  if (!tracks) return;
  const Passage real = measure_passage(*tracks, measure_in_plan(world, probe_.line).edges().front(),
                                       probe_.area < 0 ? Shape{} : measure_in_plan(world, probe_.area),
                                       probe_.area < 0 ? 0 : world.measure_ground[probe_.area]);
  for (std::size_t k = 0; k < (probe_.area < 0 ? 1 : real.size()); ++k) {
    if (targets_[k].given() || targets_[k].weight == 0) continue;
    if (real[k] == 0)
      spec_.origin.fail(
          "the tracks have no {} at '{}'. Check their 'unit' and 'frames', and the [[measure]].",
          passage_names.at(k), scenario.measures[k == 0 ? probe_.line : probe_.area].name);
    targets_[k].value = real[k];
  }
}

void ReplayObservation::extend(Job& job) const {
  job.lock_time = std::max(job.lock_time, spec_.lock_time);
  if (probe_.line >= 0 && std::ranges::count(job.passages, probe_) == 0) job.passages.push_back(probe_);
}

void ReplayObservation::add_residuals(const std::string& name, std::span<const RunResult> runs,
                                      std::vector<Residual>& residuals) const {
  const auto seeds = static_cast<double>(runs.size());
  for (std::size_t k = 0; k < targets_.size(); ++k) {
    if (!targets_[k].given()) continue;
    double mean = 0;
    for (const RunResult& run : runs) mean += run[probe_.result_name(passage_names.at(k))] / seeds;
    residuals.push_back(residual_of(fmt::format("{} {}", name, passage_names.at(k)), targets_[k], mean));
  }
  Residual left{.name = name + " left behind",
                .observed = 0,
                .simulated = 0,
                .scaled_error = 0,
                .weight = spec_.penalty.value_or(1),
                .is_cost = true};
  for (const RunResult& run : runs) {
    if (run["evacuated"] == run["people"]) continue;
    const double share = 1 - run["evacuated"] / run["people"];
    left.simulated += share / seeds;
    left.scaled_error += (1 + share) / seeds;
  }
  residuals.push_back(left);
}

}  // namespace throng
