#include "systems/hazards/earthquake.hpp"

#include "hazards/earthquake.hpp"
#include "scenario/spec/keys.hpp"
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

struct EarthquakeSpec {
  double arrives = 10, lasts = 30;
  double warned = 0;
  double unwarned_speed = 0;
  std::optional<double> speed_after;
};

void describe(KeyVisitor& keys, EarthquakeSpec& quake) {
  keys.number({"arrives", "The time at which the shaking begins.", "s"}, quake.arrives, {0, longest_time});
  keys.number({"lasts", "The duration of the shaking, during which everyone on foot stands still.", "s"},
              quake.lasts, {0, longest_time});
  keys.number({"warned", "The share of people who get the early warning at time 0.", unitless}, quake.warned,
              {0, 1});
  keys.number({"unwarned_speed", "The speed limit before the shaking of people who were not warned.", "m/s"},
              quake.unwarned_speed, {0, 20});
  keys.number({"speed_after", "The speed limit of everyone after the shaking.", "m/s", "no limit"},
              quake.speed_after, {0.01, 20});
}

}  // namespace

void Earthquake::describe(KeyVisitor& keys, ScenarioSpec& scenario) {
  optional_section(keys, run_only({"earthquake", "Ground shaking, and its early warning."}),
                   scenario.settings.get<std::optional<EarthquakeSpec>>());
}

bool Earthquake::is_used(const ScenarioSpec& scenario) {
  return scenario.settings.get<std::optional<EarthquakeSpec>>().has_value();
}

void Earthquake::review_keys(KeyReview& keys) {
  const auto quake = keys.scenario.settings.get<std::optional<EarthquakeSpec>>().value_or(EarthquakeSpec{});
  keys.read({"earthquake"});
  const bool has_lead_time = quake.arrives > 0;
  keys.read_if(has_lead_time, {"earthquake.warned"}, "the shaking begins at once");
  keys.read_if(has_lead_time && quake.warned < 1, {"earthquake.unwarned_speed"},
               has_lead_time ? "everyone is warned" : "the shaking begins at once");
  if (keys.scenario.has_cars())
    keys.warn("[earthquake] has no effect on cars: they set out and drive on as if the ground were still.");
}

std::string Earthquake::description(const ScenarioSpec& scenario) {
  const EarthquakeSpec& quake = scenario.settings.get<std::optional<EarthquakeSpec>>().value();
  return fmt::format("shaking from {:.10g} to {:.10g} s, {:g} % are warned at 0 s", quake.arrives,
                     quake.arrives + quake.lasts, 100 * quake.warned);
}

/// Those who were not warned stand before the shaking too, and afterwards people may only creep.
void Earthquake::require(const RunInputs& inputs, Requirements& requirements) {
  const EarthquakeSpec& quake = inputs.scenario.settings.get<std::optional<EarthquakeSpec>>().value();
  requirements.need_halt(quake.arrives + quake.lasts + 10 / quake.speed_after.value_or(HUGE_VAL));
}

void Earthquake::schedule(Schedule& schedule) {
  schedule.add(WalkStage::limit_velocity,
               [this](const WalkPass& pass) { limit_speed(pass, pass.context.now); });
  schedule.add(WalkStage::limit_heading,
               [this](const WalkPass& pass) { limit_speed(pass, pass.context.now + 1); });
}

void Earthquake::limit_speed(const WalkPass& pass, int step) const {
  const EarthquakeSpec& quake = run_.scenario.settings.get<std::optional<EarthquakeSpec>>().value();
  const bool before = step < run_.steps(quake.arrives);
  const bool after = step >= run_.steps(quake.arrives + quake.lasts);
  const std::optional<double> speed = before  ? quake.unwarned_speed
                                      : after ? quake.speed_after
                                              : std::optional(0.0);
  if (!speed) return;
  pass.chain.add(LimitSpeed{.context = pass.context,
                            .group = run_.agents[group_column],
                            .speed = static_cast<float>(*speed),
                            .exempt = before ? static_cast<float>(quake.warned) : 0,
                            .seed = run_.seed()});
}

}  // namespace throng
