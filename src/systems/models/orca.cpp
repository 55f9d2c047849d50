#include "systems/models/orca.hpp"

#include "models/orca/pedestrian.hpp"
#include "scenario/spec/keys.hpp"

namespace throng {
namespace {

enum class OrcaRules { pedestrian, plain };
enum class OrcaPreset { fitted, aguilar };

struct PedestrianSpec {
  double responsibility, back_distance, view_shift, comfort_radius, horizon_factor;
  std::int64_t crowd_mid, crowd_high;
  double overtake_distance;
  bool avoid_groups, feasibility_check;
  double time_gap, beside, braking, dodge, overtake, spread, squeeze, merge_angle, personal_space, repulsion,
      inertia, acceleration;
};

/// The defaults are those of the plain rules. The presets replace them.
struct OrcaSpec {
  OrcaRules rules = OrcaRules::pedestrian;
  OrcaPreset preset = OrcaPreset::fitted;
  std::int64_t max_neighbors = 10;
  double time_horizon = 2;
  double wall_time_horizon = 0.3;
  PedestrianSpec pedestrian{};
};

/// The calibration scenarios/validation/fit-orca.toml gives the values that it names.
void use_fitted_orca(ModelSpec& model, OrcaSpec& orca) {
  model.neighbor_distance = 1.6;
  model.walk_out = 1;
  orca.max_neighbors = 8;
  orca.time_horizon = 0.81;
  orca.wall_time_horizon = 0.15;
  orca.pedestrian = {.responsibility = 1,
                     .back_distance = 0.8,
                     .view_shift = 0.4,
                     .comfort_radius = 0.22,
                     .horizon_factor = 1,
                     .crowd_mid = 3,
                     .crowd_high = 3,
                     .overtake_distance = 0,
                     .avoid_groups = false,
                     .feasibility_check = false,
                     .time_gap = 1.164,
                     .beside = 0.144,
                     .braking = 0.84,
                     .dodge = 0.87,
                     .overtake = 1.25,
                     .spread = 0.309,
                     .squeeze = 0.23,
                     .merge_angle = 0.479,
                     .personal_space = 0.2,
                     .repulsion = 0.996,
                     .inertia = 0.13,
                     .acceleration = 3.5};
}

/// The values of Aguilar Melgar (2015), appendix C.
void use_aguilar(ModelSpec& model, OrcaSpec& orca) {
  use_fitted_orca(model, orca);
  model.neighbor_distance = 3;
  model.walk_out = 0;
  orca.max_neighbors = 32;
  orca.time_horizon = 4;
  orca.wall_time_horizon = 0.3;
  PedestrianSpec& rules = orca.pedestrian;
  rules.back_distance = 2;
  rules.comfort_radius = 0.45;
  rules.crowd_mid = 7;
  rules.crowd_high = 12;
  rules.overtake_distance = 1.2;
  rules.avoid_groups = rules.feasibility_check = true;
  rules.view_shift = rules.time_gap = rules.inertia = 0;
  rules.acceleration = 0.7;
}

void describe_pedestrian_rules(KeyVisitor& keys, PedestrianSpec& rules) {
  keys.number({"responsibility", "The share of an evasion that each of two people takes on.", unitless},
              rules.responsibility, {0, 1});
  keys.number({"back_distance", "People react to those behind them up to this distance.", "m"},
              rules.back_distance, {0, 50});
  keys.number(
      {"view_shift", "How far ahead of a person the circle in which they see others has its centre.", "m"},
      rules.view_shift, {0, 20});
  keys.number({"comfort_radius", "The radius that people keep free while there is room.", "m"},
              rules.comfort_radius, {0, 5});
  keys.number({"horizon_factor", "The factor on 'time_horizon' while there is room.", unitless},
              rules.horizon_factor, {0.1, 10});
  keys.integer({"crowd_mid", "With more people in view, only a tenth of a radius is kept free.", "people"},
               rules.crowd_mid, {0, 32});
  keys.integer({"crowd_high", "With more people in view, no room is kept free.", "people"}, rules.crowd_high,
               {0, 32});
  keys.number(
      {"overtake_distance", "People overtake someone slower from this distance. With 0 they do not.", "m"},
      rules.overtake_distance, {0, 50});
  keys.flag({"avoid_groups", "Whether people with no gap between them are avoided as one obstacle."},
            rules.avoid_groups);
  keys.flag({"feasibility_check", "Whether people slow down for what they cannot evade."},
            rules.feasibility_check);
  keys.number({"time_gap", "The time gap that people keep to the person ahead. With 0 they keep none.", "s"},
              rules.time_gap, {0, 5});
  keys.number({"beside", "The share of 'time_gap' that is kept to people who are not in the way.", unitless},
              rules.beside, {0, 1});
  keys.number({"braking", "The deceleration with which the person ahead is expected to stop.", "m/s2"},
              rules.braking, {0.1, 1000});
  keys.number({"dodge", "The sidestep from someone oncoming, as a share of their speed.", unitless},
              rules.dodge, {0, 2});
  keys.number(
      {"overtake", "The sidestep from someone slower, as a share of the difference in speed.", unitless},
      rules.overtake, {0, 5});
  keys.number({"spread", "The sidestep from a queue, as a share of the speed that is lost in it.", unitless},
              rules.spread, {0, 5});
  keys.number(
      {"squeeze", "The share of a body's diameter by which people may overlap as they brush past.", unitless},
      rules.squeeze, {0, 0.45});
  keys.number(
      {"merge_angle", "The difference in bearing at which one of two merging people goes first.", "rad"},
      rules.merge_angle, {0.01, 2});
  keys.number({"personal_space", "People move apart when the gap between their bodies is smaller.", "m"},
              rules.personal_space, {0.01, 2});
  keys.number({"repulsion", "The speed at which people who touch move apart.", "m/s"}, rules.repulsion,
              {0, 5});
  keys.number({"inertia", "The time that people take to adopt a new velocity.", "s"}, rules.inertia, {0, 5});
  keys.number({"acceleration", "The highest acceleration of a person.", "m/s2"}, rules.acceleration,
              {0.01, 100});
}

OrcaParameters orca_parameters(const OrcaSpec& orca) {
  return {.max_neighbors = static_cast<int>(orca.max_neighbors),
          .time_horizon = single(orca.time_horizon),
          .wall_time_horizon = single(orca.wall_time_horizon)};
}

AnticipationParameters anticipation_parameters(const PedestrianSpec& rules) {
  return {.responsibility = single(rules.responsibility),
          .back_distance = single(rules.back_distance),
          .view_shift = single(rules.view_shift),
          .comfort_radius = single(rules.comfort_radius),
          .horizon_factor = single(rules.horizon_factor),
          .crowd_mid = static_cast<int>(rules.crowd_mid),
          .crowd_high = static_cast<int>(rules.crowd_high),
          .overtake_distance = single(rules.overtake_distance),
          .avoid_groups = rules.avoid_groups,
          .feasibility_check = rules.feasibility_check};
}

SpacingParameters spacing_parameters(const PedestrianSpec& rules) {
  return {.time_gap = single(rules.time_gap),
          .beside = single(rules.beside),
          .braking = single(rules.braking),
          .passing = {.dodge = single(rules.dodge),
                      .overtake = single(rules.overtake),
                      .spread = single(rules.spread)},
          .squeeze = single(rules.squeeze),
          .merge_angle = single(rules.merge_angle),
          .personal_space = single(rules.personal_space),
          .repulsion = single(rules.repulsion),
          .inertia = single(rules.inertia),
          .acceleration = single(rules.acceleration)};
}

}  // namespace

void OrcaModel::describe_model(KeyVisitor& keys, ModelSpec& model) {
  auto& orca = model.settings.get<OrcaSpec>();
  keys.choice({"rules", "ORCA as fitted to pedestrians, or as published."}, orca.rules,
              {"pedestrian", "plain"});
  if (orca.rules == OrcaRules::pedestrian) {
    keys.choice({"preset", "The set of defaults for the other keys."}, orca.preset, {"fitted", "aguilar"});
    if (keys.reading()) (orca.preset == OrcaPreset::fitted ? use_fitted_orca : use_aguilar)(model, orca);
  }
  describe_common_keys(keys, model);
  keys.integer({"max_neighbors", "The number of nearest neighbours that people react to.", "people"},
               orca.max_neighbors, {0, 32});
  keys.number({"time_horizon", "How far ahead people avoid collisions with each other.", "s"},
              orca.time_horizon, {0.01, 60});
  keys.number({"wall_time_horizon", "How far ahead people avoid collisions with walls.", "s"},
              orca.wall_time_horizon, {0.01, 10});
  if (orca.rules == OrcaRules::pedestrian) describe_pedestrian_rules(keys, orca.pedestrian);
}

ModelTraits OrcaModel::traits(const ModelSpec& model) {
  const auto& orca = model.settings.get<OrcaSpec>();
  return {.wall_time_horizon = orca.wall_time_horizon,
          .follows_field_exactly = orca.rules == OrcaRules::plain};
}

template <int K>
void OrcaModel::schedule_plain(Schedule& schedule) {
  const Target target = run_.device.backend().target();
  if (target == Target::cuda || target == Target::emulated)
    schedule.add(Stage::reserve, [this] { backlog_.make_room(run_.device, run_.agents.capacity() + 1); });
  const OrcaParameters parameters = orca_parameters(run_.scenario.model.settings.get<OrcaSpec>());
  schedule.add(WalkStage::choose_velocity, [this, parameters](const WalkPass& pass) {
    int* const size = backlog_.get();
    const PlainOrca<K> orca{.context = pass.context,
                            .parameters = parameters,
                            .backlog = size != nullptr ? size + 1 : nullptr,
                            .backlog_size = size};
    if (size == nullptr) return pass.chain.add(orca);
    // These launch at once, and so before the chain.
    run_.device.fill(size, 1, 0);
    run_.device.run(orca, pass.context.crowd.count);
    run_.device.run(RelaxOrca<K>{.orca = orca, .limit = size}, pass.context.crowd.count);
  });
}

template <int K>
void OrcaModel::schedule_pedestrian(Schedule& schedule) {
  const auto& spec = run_.scenario.model.settings.get<OrcaSpec>();
  schedule.add(
      WalkStage::choose_velocity,
      [orca = orca_parameters(spec), anticipation = anticipation_parameters(spec.pedestrian),
       spacing = spacing_parameters(spec.pedestrian)](const WalkPass& pass) {
        pass.chain.add(PedestrianOrca<K>{
            .context = pass.context, .orca = orca, .anticipation = anticipation, .spacing = spacing});
      });
}

void OrcaModel::schedule(Schedule& schedule) {
  const auto& orca = run_.scenario.model.settings.get<OrcaSpec>();
  if (orca.rules == OrcaRules::plain) {
    orca.max_neighbors <= few_neighbors ? schedule_plain<few_neighbors>(schedule)
                                        : schedule_plain<many_neighbors>(schedule);
  } else {
    orca.max_neighbors <= pedestrian_neighbors ? schedule_pedestrian<pedestrian_neighbors>(schedule)
                                               : schedule_pedestrian<many_neighbors>(schedule);
  }
}

}  // namespace throng
