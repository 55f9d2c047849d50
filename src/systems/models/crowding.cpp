#include "systems/models/crowding.hpp"

#include "population/population_keys.hpp"
#include "scenario/spec/keys.hpp"
#include "systems/models/motion_model.hpp"
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

CrowdingRules crowding_rules(const CrowdingSpec& spec) {
  return {.time_gap = single(spec.time_gap),
          .body_scale = single(spec.body_scale),
          .merge_rate = single(0.5 / spec.merge_angle),
          .closing_length = single(spec.closing_length),
          .closing_time = single(spec.closing_time),
          .closing_body = single(spec.closing_body),
          .closing_time_gap = single(spec.closing_time_gap),
          .opposed_body = single(spec.opposed_body),
          .opposed_time_gap = single(spec.opposed_time_gap),
          .keep_right = single(spec.keep_right),
          .overtake = single(spec.overtake),
          .pass_behind = single(spec.pass_behind)};
}

}  // namespace

void describe_time_gap(KeyVisitor& keys, CrowdingSpec& crowding) {
  keys.number({"time_gap", "The time gap that people keep to the person ahead.", "s"}, crowding.time_gap,
              {0, 5});
}

void describe_crowding(KeyVisitor& keys, CrowdingSpec& crowding) {
  describe_time_gap(keys, crowding);
  keys.number({"body_scale", "The room that a walking body takes, as a multiple of its diameter.", unitless},
              crowding.body_scale, {1, 2});
  keys.number(
      {"closing_length",
       "People close up fully where the paths round them meet within this distance. With 0 they never do.",
       "m"},
      crowding.closing_length, {0, 50});
  keys.number({"closing_time", "The time that people take to close up, and to spread out again.", "s"},
              crowding.closing_time, {0.1, 60});
  keys.number({"closing_body", "The share of a body's room that closing up takes off.", unitless},
              crowding.closing_body, {0, 0.5});
  keys.number({"closing_time_gap", "The share of 'time_gap' that closing up takes off.", unitless},
              crowding.closing_time_gap, {0, 1});
  keys.number(
      {"opposed_body",
       "The share of a body's room that people give up to someone oncoming, by turning their shoulders.",
       unitless},
      crowding.opposed_body, {0, 0.5});
  keys.number(
      {"opposed_time_gap", "The share of 'time_gap' that people give up to someone oncoming.", unitless},
      crowding.opposed_time_gap, {0, 1});
  keys.number(
      {"keep_right", "The sidestep of people in a blocked counterflow. With a negative value they keep left.",
       "m/s"},
      crowding.keep_right, {-5, 5});
  keys.number(
      {"overtake", "The sidestep from someone slower, as a share of the difference in free speed.", unitless},
      crowding.overtake, {0, 10});
  keys.number(
      {"pass_behind",
       "The sidestep of people who are held up, towards the back of each person who crosses ahead.", "m/s"},
      crowding.pass_behind, {0, 5});
}

void CrowdingBehavior::review_keys(KeyReview& keys) {
  // At this radius a door of 1 m already passes about a sixth more people than at the fitted 0.2 m.
  constexpr double least_radius = 0.18;
  for (int table = 0; table < std::ssize(keys.scenario.populations); ++table) {
    const double radius = mean_radius(keys, table);
    // A table holds radii in single precision.
    if (radius >= least_radius - 1e-6) continue;
    keys.warn(
        fmt::format("the mean radius of population '{}' is {:.3g} m, and the {} model is fitted to adults of "
                    "0.2 m. Below {} m, "
                    "flows and densities rise above those of real crowds, so the evacuation seems too quick.",
                    keys.scenario.populations[table].name, radius, keys.scenario.model.name, least_radius));
  }
}

void CrowdingBehavior::require(Requirements& requirements) { requirements.columns.add(crowding_column); }

void CrowdingBehavior::schedule(RunState& run, Schedule& schedule, const CrowdingSpec& spec) {
  rules_ = crowding_rules(spec);
  schedule.add(Stage::reserve, [this, &run] { intents_.make_room(run.device, run.agents.capacity()); });
  schedule.add(Stage::perceive, [this, &run] {
    const AgentStore& agents = run.agents;
    run.device.run(
        ShowIntent{
            .agents = agents.crowd().agents, .states = agents[crowding_column], .intents = intents_.get()},
        agents.count());
  });
}

Crowding CrowdingBehavior::view(const AgentStore& agents) const {
  return {.rules = rules_, .intents = intents_.get(), .states = agents[crowding_column]};
}

}  // namespace throng
