#include "systems/facilities/signals.hpp"

#include "scenario/spec/keys.hpp"

namespace throng {
namespace {

struct CrossingSpec {
  Zone zone;
  double green = 30, red = 60, offset = 0;
};
using CrossingSpecs = std::vector<CrossingSpec>;

void describe(KeyVisitor& keys, CrossingSpec& crossing) {
  keys.zone({"area", "Polygons that nobody steps onto while the signal is red."}, crossing.zone);
  keys.number({"green", "The duration of the green phase.", "s"}, crossing.green, {1, longest_time});
  keys.number({"red", "The duration of the red phase.", "s"}, crossing.red, {0, longest_time});
  keys.number({"offset", "A time at which the signal turns green.", "s"}, crossing.offset, {0, longest_time});
}

std::vector<Shape> crossing_shapes(const RunState& run) {
  std::vector<Shape> shapes;
  for (const CrossingSpec& crossing : run.scenario.settings.get<CrossingSpecs>())
    shapes.push_back(run.world.shape_of(crossing.zone));
  return shapes;
}

}  // namespace

void Signals::describe(KeyVisitor& keys, ScenarioSpec& scenario) {
  sections(keys, run_only({"crossing", "Pedestrian crossings with signals."}),
           scenario.settings.get<CrossingSpecs>());
}

bool Signals::is_used(const ScenarioSpec& scenario) {
  return !scenario.settings.get<CrossingSpecs>().empty();
}

void Signals::review_keys(KeyReview& keys) {
  keys.read({"crossing"});
  if (keys.scenario.has_cars())
    keys.warn("[[crossing]] has no effect on cars: its signal stops only people on foot.");
}

/// A short green phase may fall between two of the watchdog's samples, so it allows for several cycles.
void Signals::require(const RunInputs& inputs, Requirements& requirements) {
  for (const CrossingSpec& crossing : inputs.scenario.settings.get<CrossingSpecs>())
    requirements.need_halt(2 * crossing.red + crossing.green);
}

/// The margin round each crossing holds the people who count as waiting for it.
Signals::Signals(RunState& run)
    : System(run),
      crossings_(run.device, crossing_shapes(run), 3 + 2 * run.world.top_speed * run.scenario.time.step) {
  std::vector<SignalTiming> timings;
  for (const CrossingSpec& crossing : run.scenario.settings.get<CrossingSpecs>()) {
    const int cycle = run.steps(crossing.green + crossing.red);
    timings.push_back(
        {.green = run.steps(crossing.green), .cycle = cycle, .offset = run.steps(crossing.offset) % cycle});
  }
  timings_ = Buffer<SignalTiming>(run.device, timings);
}

std::vector<std::string> Signals::descriptions(const ScenarioSpec& scenario) {
  std::vector<std::string> lines;
  for (const CrossingSpec& crossing : scenario.settings.get<CrossingSpecs>())
    lines.push_back(fmt::format("green for {:g} s from {:g} s, then red for {:g} s, and so on",
                                crossing.green, crossing.offset, crossing.red));
  return lines;
}

void Signals::schedule(Schedule& schedule) {
  schedule.add(WalkStage::limit_velocity, [this](const WalkPass& pass) {
    pass.chain.add(
        ObeySignals{.context = pass.context, .crossings = crossings_.view(), .timings = timings_.get()});
  });
}

}  // namespace throng
