#include "systems/models/orca.hpp"

#include "models/orca/anticipation.hpp"
#include "models/orca/pedestrian.hpp"
#include "scenario/spec/keys.hpp"

namespace throng {
namespace {

enum class OrcaRules { pedestrian, plain };
enum class OrcaPreset { fitted, aguilar };

/// The members of these two are described with their keys.
struct PedestrianSpec {
  double beside, braking, squeeze, creep, softness, inertia;
};
struct AnticipationSpec {
  double responsibility = 1, back_distance = 2, comfort_radius = 0.45, horizon_factor = 1;
  std::int64_t crowd_mid = 7, crowd_high = 12;
  double overtake_distance = 1.2;
  bool avoid_groups = true, feasibility_check = true;
};

/// The defaults are those of the plain rules. The presets replace them.
struct OrcaSpec {
  OrcaRules rules = OrcaRules::pedestrian;
  OrcaPreset preset = OrcaPreset::fitted;
  std::int64_t max_neighbors = 10;
  double time_horizon = 2;
  double wall_time_horizon = 0.3;
  double view_shift = 0, acceleration = 0;  ///< Both presets have these two.
  CrowdingSpec crowding{};
  PedestrianSpec pedestrian{};
  AnticipationSpec anticipation;

  [[nodiscard]] bool is_fitted() const {
    return rules == OrcaRules::pedestrian && preset == OrcaPreset::fitted;
  }
};

/// The calibration scenarios/validation/fit-orca.toml gives the values that it names.
void use_fitted_orca(ModelSpec& model, OrcaSpec& orca) {
  model.neighbor_distance = 1.6;
  model.walk_out = 1;
  model.density_cost = 3.71;
  orca.max_neighbors = 6;
  orca.time_horizon = 2.4;
  orca.wall_time_horizon = 0.15;
  orca.view_shift = 0.3;
  orca.acceleration = 3.5;
  orca.crowding = {.time_gap = 1.022,
                   .body_scale = 1.002,
                   .merge_angle = 0.099,
                   .closing_length = 9.5,
                   .closing_time = 8.24,
                   .closing_body = 0.047,
                   .closing_time_gap = 0.579,
                   .opposed_body = 0.099,
                   .opposed_time_gap = 0.93,
                   .keep_right = 2.01,
                   .overtake = 1.17,
                   .pass_behind = 0.35};
  orca.pedestrian = {
      .beside = 0.274, .braking = 1.01, .squeeze = 0.276, .creep = 0.4, .softness = 16.2, .inertia = 1.43};
}

/// The values of Aguilar Melgar (2015), appendix C, are these and the defaults of AnticipationSpec.
void use_aguilar(ModelSpec& model, OrcaSpec& orca) {
  model.neighbor_distance = 3;
  model.walk_out = 0;
  orca.max_neighbors = 32;
  orca.time_horizon = 4;
  orca.acceleration = 0.7;
}

void describe_anticipation(KeyVisitor& keys, AnticipationSpec& rules) {
  keys.number({"responsibility", "The share of an evasion that each of two people takes on.", unitless},
              rules.responsibility, {0, 1});
  keys.number({"back_distance", "People react to those behind them up to this distance.", "m"},
              rules.back_distance, {0, 50});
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
  keys.retired({"time_gap", "beside", "braking", "dodge", "overtake", "spread", "squeeze", "merge_angle",
                "personal_space", "repulsion", "inertia"},
               "The preset \"aguilar\" keeps no time gap. Use the preset \"fitted\" for that.");
}

void describe_pedestrian_rules(KeyVisitor& keys, PedestrianSpec& rules) {
  keys.number({"beside", "The share of 'time_gap' that is kept to people who are not in the way.", unitless},
              rules.beside, {0, 1});
  keys.number({"braking", "The deceleration with which the person ahead is expected to stop.", "m/s2"},
              rules.braking, {0.1, 1000});
  keys.number(
      {"squeeze", "The share of a body's diameter by which people may overlap as they brush past.", unitless},
      rules.squeeze, {0, 0.45});
  keys.number({"creep", "The speed at which someone who goes first may press on against others.", "m/s"},
              rules.creep, {0, 1});
  keys.number({"softness", "The speed at which bodies move apart, for each metre of overlap.", "1/s"},
              rules.softness, {0, 50});
  keys.number({"inertia", "The time that people take to adopt a new velocity behind someone else.", "s"},
              rules.inertia, {0, 5});
  keys.retired({"personal_space", "repulsion"}, "Bodies are soft instead: see 'body_scale' and 'softness'.");
  keys.retired({"dodge", "spread"}, "People keep right by 'keep_right', and the crowd field spreads them.");
  keys.retired({"responsibility", "back_distance", "comfort_radius", "horizon_factor", "crowd_mid",
                "crowd_high", "overtake_distance", "avoid_groups", "feasibility_check"},
               "Only the preset \"aguilar\" has those rules.");
}

void describe_preset(KeyVisitor& keys, OrcaSpec& orca) {
  keys.number(
      {"view_shift", "How far ahead of a person the circle in which they see others has its centre.", "m"},
      orca.view_shift, {0, 20});
  keys.number({"acceleration", "The highest acceleration of a person.", "m/s2"}, orca.acceleration,
              {0.01, 100});
  if (!orca.is_fitted()) return describe_anticipation(keys, orca.anticipation);
  describe_crowding(keys, orca.crowding);
  keys.number(
      {"merge_angle", "The difference in bearing at which one of two merging people goes first.", "rad"},
      orca.crowding.merge_angle, {0.01, 2});
  describe_pedestrian_rules(keys, orca.pedestrian);
}

OrcaParameters orca_parameters(const OrcaSpec& orca) {
  return {.max_neighbors = static_cast<int>(orca.max_neighbors),
          .time_horizon = single(orca.time_horizon),
          .wall_time_horizon = single(orca.wall_time_horizon)};
}

AnticipationParameters anticipation_parameters(const OrcaSpec& orca) {
  const AnticipationSpec& rules = orca.anticipation;
  return {.responsibility = single(rules.responsibility),
          .back_distance = single(rules.back_distance),
          .view_shift = single(orca.view_shift),
          .comfort_radius = single(rules.comfort_radius),
          .horizon_factor = single(rules.horizon_factor),
          .crowd_mid = static_cast<int>(rules.crowd_mid),
          .crowd_high = static_cast<int>(rules.crowd_high),
          .overtake_distance = single(rules.overtake_distance),
          .avoid_groups = rules.avoid_groups,
          .feasibility_check = rules.feasibility_check,
          .acceleration = single(orca.acceleration)};
}

PedestrianRules pedestrian_rules(const OrcaSpec& orca) {
  const PedestrianSpec& rules = orca.pedestrian;
  return {.view_shift = single(orca.view_shift),

          .beside = single(rules.beside),
          .half_stop_time = single(0.5 / rules.braking),
          .squeeze = single(rules.squeeze),
          .creep = single(rules.creep),
          .softness = single(rules.softness),

          .inertia = single(rules.inertia),
          .acceleration = single(orca.acceleration)};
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
  if (orca.rules == OrcaRules::pedestrian) describe_preset(keys, orca);
}

ModelTraits OrcaModel::traits(const ModelSpec& model) {
  const auto& orca = model.settings.get<OrcaSpec>();
  return {.longest_step = orca.is_fitted() ? 0.1 : ModelTraits{}.longest_step,
          .wall_distance = orca.is_fitted() ? wall_layer : 0,
          .wall_time_horizon = orca.wall_time_horizon,
          .leaving_pace = orca.is_fitted() ? 0.7 : ModelTraits{}.leaving_pace,
          .routes_hug_walls = orca.is_fitted(),
          .follows_field_exactly = orca.rules == OrcaRules::plain,
          .revision = orca.rules == OrcaRules::plain ? 1 : 2};
}

void OrcaModel::review_keys(KeyReview& keys) {
  if (keys.scenario.model.settings.get<OrcaSpec>().is_fitted()) CrowdingBehavior::review_keys(keys);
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
  crowding_.schedule(run_, schedule, spec.crowding);
  schedule.add(WalkStage::choose_velocity, [this, orca = orca_parameters(spec),
                                            rules = pedestrian_rules(spec)](const WalkPass& pass) {
    pass.chain.add(PedestrianOrca<K>{
        .context = pass.context, .orca = orca, .rules = rules, .crowding = crowding_.view(run_.agents)});
  });
}

void OrcaModel::schedule_anticipating(Schedule& schedule) {
  const auto& spec = run_.scenario.model.settings.get<OrcaSpec>();
  schedule.add(WalkStage::choose_velocity, [orca = orca_parameters(spec),
                                            rules = anticipation_parameters(spec)](const WalkPass& pass) {
    pass.chain.add(AnticipatingOrca<many_neighbors>{.context = pass.context, .orca = orca, .rules = rules});
  });
}

void OrcaModel::require(const RunInputs& inputs, Requirements& requirements) {
  if (inputs.scenario.model.settings.get<OrcaSpec>().is_fitted()) CrowdingBehavior::require(requirements);
}

void OrcaModel::schedule(Schedule& schedule) {
  const auto& orca = run_.scenario.model.settings.get<OrcaSpec>();
  if (orca.rules == OrcaRules::plain) {
    orca.max_neighbors <= few_neighbors ? schedule_plain<few_neighbors>(schedule)
                                        : schedule_plain<many_neighbors>(schedule);
  } else if (!orca.is_fitted()) {
    schedule_anticipating(schedule);
  } else {
    orca.max_neighbors <= pedestrian_neighbors ? schedule_pedestrian<pedestrian_neighbors>(schedule)
                                               : schedule_pedestrian<many_neighbors>(schedule);
  }
}

}  // namespace throng
