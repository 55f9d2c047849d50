#include "systems/models/social_force.hpp"

#include <cmath>
#include "models/social_force/social_force.hpp"
#include "scenario/spec/keys.hpp"
#include "systems/navigation/groups.hpp"
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

enum class ForcePreset { fitted, almeida };

struct ForceSpec {
  double relaxation, strength, range, beside, anticipation, braking, rear_weight, dodge, stiffness, skew;
  std::optional<double> shoulder_length;
  double wall_strength, wall_range, wall_distance, group_attraction, group_repulsion, group_distance;
  CrowdingSpec crowding;  ///< The preset "almeida" uses only its time gap.
};

bool is_fitted(const ModelSpec& model) { return model.settings.get<ForcePreset>() == ForcePreset::fitted; }

/// The calibration scenarios/validation/fit-social-force.toml gives the values that it names.
void use_fitted_force(ModelSpec& model, ForceSpec& force) {
  model.neighbor_distance = 1.5;
  model.walk_out = 1;
  model.density_cost = 2.4;
  force = {.relaxation = 0.336,
           .strength = 5.24,
           .range = 0.0655,
           .beside = 0.069,
           .anticipation = 0.05,
           .braking = 1.02,
           .rear_weight = 0.031,
           .dodge = 2.4,
           .stiffness = 400,
           .skew = 0,
           .shoulder_length = {},
           .wall_strength = 16,
           .wall_range = 0.137,
           .wall_distance = 0.6,
           .group_attraction = 0.5,
           .group_repulsion = 0,
           .group_distance = 0.65,
           .crowding = {.time_gap = 0.903,
                        .body_scale = 1.024,
                        .merge_angle = 0.15,
                        .closing_length = 13.5,
                        .closing_time = 6.22,
                        .closing_body = 0.205,
                        .closing_time_gap = 0.369,
                        .opposed_body = 0.08,
                        .opposed_time_gap = 0.8,
                        .keep_right = 2.07,
                        .overtake = 1.78,
                        .pass_behind = 0.34}};
}

/// The values of the model of Almeida (2023).
void use_almeida(ModelSpec& model, ForceSpec& force) {
  model.neighbor_distance = 1;
  model.cohesion = 0;
  force = {.relaxation = 0.5,
           .strength = 2.1,
           .range = 0.3,
           .beside = 1,
           .anticipation = 0,
           .braking = 0,
           .rear_weight = 1,
           .dodge = 0,
           .stiffness = 0,
           .skew = 1,
           .shoulder_length = 0.45,
           .wall_strength = 10,
           .wall_range = 0.2,
           .wall_distance = 1,
           .group_attraction = 10,
           .group_repulsion = 1,
           .group_distance = 0.65,
           .crowding = {}};
}

void describe_forces(KeyVisitor& keys, ForceSpec& force) {
  keys.number({"relaxation", "The relaxation time, in which people approach their preferred velocity.", "s"},
              force.relaxation, {0.01, 10});
  keys.number({"strength", "The strength of the repulsion between people.", "m/s2"}, force.strength,
              {0, 100});
  keys.number({"range", "The gap over which the repulsion between people falls by a factor of e.", "m"},
              force.range, {0.01, 5});
  keys.number({"beside", "The share of 'time_gap' that is kept to people who are not in the way.", unitless},
              force.beside, {0, 1});
  keys.number({"anticipation", "How far ahead people anticipate that someone comes nearer.", "s"},
              force.anticipation, {0, 5});
  keys.number(
      {"braking",
       "The deceleration with which the person ahead is expected to stop. With 0 they stop at once.", "m/s2"},
      force.braking, {0, 1000});
  keys.number({"rear_weight", "The weight of the repulsion from people beside and behind.", unitless},
              force.rear_weight, {0, 1});
  keys.number({"stiffness", "The stiffness of bodies that touch.", "1/s2"}, force.stiffness, {0, 1e5});
  keys.number({"skew", "Scales forces by 1 - skew * sin(bearing - heading), so that people favour one side.",
               unitless},
              force.skew, {-1, 1});
  keys.number({"shoulder_length", "The distance between two centres that counts as no gap.", "m",
               "the sum of the two radii"},
              force.shoulder_length, {0.01, 5});
  keys.number({"wall_strength", "The strength of the repulsion from walls.", "m/s2"}, force.wall_strength,
              {0, 100});
  keys.number({"wall_range", "The gap over which the repulsion from walls falls by a factor of e.", "m"},
              force.wall_range, {0.01, 5});
  keys.number({"wall_distance", "People react to walls up to this distance.", "m"}, force.wall_distance,
              {0, 5});
  keys.number({"group_attraction", "The force that draws people to the centre of their group.", "m/s2"},
              force.group_attraction, {0, 100});
  keys.number({"group_repulsion",
               "The repulsion between members of a group. With 0 it is as between strangers.", "m/s2"},
              force.group_repulsion, {0, 100});
  keys.number({"group_distance", "The distance up to which 'group_repulsion' acts.", "m"},
              force.group_distance, {0, 5});
}

void describe_preset(KeyVisitor& keys, ForcePreset preset, ForceSpec& force) {
  keys.retired({"spread"}, "The crowd field spreads people instead.");
  if (preset == ForcePreset::almeida) {
    describe_time_gap(keys, force.crowding);
    return keys.retired(
        {"dodge", "overtake"},
        "Under the preset \"almeida\" people do not step aside. Use the preset \"fitted\" for that.");
  }
  describe_crowding(keys, force.crowding);
  keys.number(
      {"dodge", "The sideways part of the force from someone oncoming, for each m/s of their speed.", "s/m"},
      force.dodge, {0, 10});
}

ForceParameters force_parameters(const ForceSpec& force, double patience) {
  return {.relaxation = single(force.relaxation),
          .strength = single(force.strength),
          .range = single(force.range),
          .beside = single(force.beside),
          .anticipation = single(force.anticipation),
          .braking = single(force.braking),
          .rear_weight = single(force.rear_weight),
          .dodge = single(force.dodge),
          .stiffness = single(force.stiffness),
          .skew = single(force.skew),
          .shoulder_length = single(force.shoulder_length.value_or(0)),
          .wall_strength = single(force.wall_strength),
          .wall_range = single(force.wall_range),
          .wall_distance = single(force.wall_distance),
          .group_attraction = single(force.group_attraction),
          .group_repulsion = single(force.group_repulsion),
          .group_distance = single(force.group_distance),
          .patience = single(patience)};
}

}  // namespace

void SocialForceModel::describe_model(KeyVisitor& keys, ModelSpec& model) {
  auto& preset = model.settings.get<ForcePreset>();
  auto& force = model.settings.get<ForceSpec>();
  keys.choice({"preset", "The set of defaults for the other keys."}, preset, {"fitted", "almeida"});
  if (keys.reading()) (preset == ForcePreset::fitted ? use_fitted_force : use_almeida)(model, force);
  describe_common_keys(keys, model, "1.3 times each person's free speed");
  describe_forces(keys, force);
  describe_preset(keys, preset, force);
}

ModelTraits SocialForceModel::traits(const ModelSpec& model) {
  return {.default_step = is_fitted(model) ? 0.05 : 0.1,
          .longest_step = is_fitted(model) ? 0.05 : ModelTraits{}.longest_step,
          .top_speed_factor = SocialForce::speed_factor,
          .wall_distance = model.settings.get<ForceSpec>().wall_distance,
          .wall_time_horizon = 0,
          .leaving_pace = is_fitted(model) ? 0.5 : ModelTraits{}.leaving_pace,
          .routes_hug_walls = is_fitted(model),
          .revision = 2};
}

/// The stability limit of the explicit step. A row of springs oscillates at up to 2 sqrt(stiffness), and a
/// packed crowd somewhat faster.
void SocialForceModel::check(const ScenarioSpec& scenario) {
  const double stiffness = scenario.model.settings.get<ForceSpec>().stiffness;
  const double longest_step = stiffness > 0 ? std::sqrt(1.5 / stiffness) : 1;
  if (scenario.time.step <= longest_step * (1 + 1e-9)) return;
  scenario.origin.fail(
      "bodies as stiff as these would bounce apart at a step of {} s. Lower time.step to {:.3f}, or lower "
      "model.stiffness.",
      scenario.time.step, std::floor(longest_step * 1000) / 1000);
}

void SocialForceModel::review_keys(KeyReview& keys) {
  const ScenarioSpec& scenario = keys.scenario;
  if (is_fitted(scenario.model)) CrowdingBehavior::review_keys(keys);
  const auto& force = scenario.model.settings.get<ForceSpec>();
  keys.read_if(force.crowding.time_gap > 0, {"model.braking"}, "model.time_gap is 0");
  keys.read_if(force.crowding.time_gap > 0 || force.anticipation > 0, {"model.beside"},
               "model.time_gap and model.anticipation are 0");
  constexpr const char* no_groups = "nobody is in a group";
  const bool has_groups = Groups::is_used(scenario);
  keys.read_if(has_groups, {"model.group_attraction"}, no_groups);
  // Those who leave a car together count as a group here.
  const bool has_members = has_groups || scenario.has_cars();
  keys.read_if(has_members, {"model.group_repulsion"}, no_groups);
  keys.read_if(has_members && force.group_repulsion > 0, {"model.group_distance"},
               has_members ? "model.group_repulsion is 0" : no_groups);
}

void SocialForceModel::require(const RunInputs& inputs, Requirements& requirements) {
  if (is_fitted(inputs.scenario.model)) CrowdingBehavior::require(requirements);
}

void SocialForceModel::schedule(Schedule& schedule) {
  const auto& force = run_.scenario.model.settings.get<ForceSpec>();
  const ForceParameters parameters = force_parameters(force, run_.scenario.routing.patience);
  const bool in_crowd = is_fitted(run_.scenario.model);
  if (in_crowd) crowding_.schedule(run_, schedule, force.crowding);
  Crowding alone{};
  alone.rules.time_gap = single(force.crowding.time_gap);
  schedule.add(WalkStage::choose_velocity, [this, parameters, in_crowd, alone](const WalkPass& pass) {
    pass.chain.add(SocialForce{.context = pass.context,
                               .parameters = parameters,
                               .crowding = in_crowd ? crowding_.view(run_.agents) : alone,
                               .group = run_.agents[group_column]});
  });
}

}  // namespace throng
