#include "scenario/spec/model.hpp"

#include <algorithm>
#include <cmath>

#include "models/social_force/social_force.hpp"
#include "scenario/spec/keys.hpp"

namespace throng {
namespace {

/// scenarios/validation/fit-orca.toml gives those of the values that it names.
void use_fitted_orca(ModelSpec& model) {
  model.neighbor_distance = 1.6;
  model.max_neighbors = 8;
  model.time_horizon = 0.81;
  model.wall_time_horizon = 0.15;
  model.walk_out = 1;
  model.pedestrian = {.responsibility = 1,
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

/// The same for fit-social-force.toml.
void use_fitted_force(ModelSpec& model) {
  model.neighbor_distance = 1.5;
  model.walk_out = 1;
  model.force = {.relaxation = 0.201,
                 .strength = 3.93,
                 .range = 0.0556,
                 .time_gap = 1.055,
                 .beside = 0.08,
                 .anticipation = 0.06,
                 .braking = 0.88,
                 .rear_weight = 0.02,
                 .dodge = 1.5,
                 .overtake = 1.2,
                 .spread = 0.046,
                 .stiffness = 400,
                 .skew = 0,
                 .shoulder_length = {},
                 .wall_strength = 3.76,
                 .wall_range = 0.08,
                 .wall_distance = 0.6,
                 .group_attraction = 0.5,
                 .group_repulsion = 0,
                 .group_distance = 0.65};
}

/// Aguilar Melgar (2015), appendix C.
void use_aguilar(ModelSpec& model) {
  use_fitted_orca(model);
  model.neighbor_distance = 3;
  model.max_neighbors = 32;
  model.time_horizon = 4;
  model.wall_time_horizon = 0.3;
  model.walk_out = 0;
  PedestrianSpec& rules = model.pedestrian;
  rules.back_distance = 2;
  rules.comfort_radius = 0.45;
  rules.crowd_mid = 7;
  rules.crowd_high = 12;
  rules.overtake_distance = 1.2;
  rules.avoid_groups = rules.feasibility_check = true;
  rules.view_shift = rules.time_gap = rules.inertia = 0;
  rules.acceleration = 0.7;
}

/// Almeida (2023), with the values of the author's model.
void use_almeida(ModelSpec& model) {
  model.neighbor_distance = 1;
  model.cohesion = 0;
  model.force = {.relaxation = 0.5,
                 .strength = 2.1,
                 .range = 0.3,
                 .time_gap = 0,
                 .beside = 1,
                 .anticipation = 0,
                 .braking = 0,
                 .rear_weight = 1,
                 .dodge = 0,
                 .overtake = 0,
                 .spread = 0,
                 .stiffness = 0,
                 .skew = 1,
                 .shoulder_length = 0.45,
                 .wall_strength = 10,
                 .wall_range = 0.2,
                 .wall_distance = 1,
                 .group_attraction = 10,
                 .group_repulsion = 1,
                 .group_distance = 0.65};
}

void use_preset(ModelSpec& model) {
  if (model.preset == "aguilar") return use_aguilar(model);
  if (model.preset == "almeida") return use_almeida(model);
  if (model.social_force()) return use_fitted_force(model);
  if (!model.plain()) use_fitted_orca(model);
}

void describe(KeyVisitor& keys, PedestrianSpec& rules) {
  keys.number({"responsibility", "The share of an evasion that each takes on."}, rules.responsibility,
              {0, 1});
  keys.number({"back_distance", "How far off those behind are heeded, m."}, rules.back_distance, {0, 50});
  keys.number({"view_shift", "How far ahead the circle in which others are seen has its centre, m."},
              rules.view_shift, {0, 20});
  keys.number({"comfort_radius", "The radius that people keep free while there is room, m."},
              rules.comfort_radius, {0, 5});
  keys.number({"horizon_factor", "The factor on the time horizon while there is room."}, rules.horizon_factor,
              {0.1, 10});
  keys.integer({"crowd_mid", "With more in view, people keep a tenth of a radius free."}, rules.crowd_mid,
               {0, 32});
  keys.integer({"crowd_high", "With more in view, they keep nothing free."}, rules.crowd_high, {0, 32});
  keys.number({"overtake_distance", "From how near a slower person is overtaken, m."},
              rules.overtake_distance, {0, 50});
  keys.flag({"avoid_groups", "Whether people with no gap between them are avoided as one."},
            rules.avoid_groups);
  keys.flag({"feasibility_check", "Whether people slow down for what they cannot evade."},
            rules.feasibility_check);
  keys.number({"time_gap", "The time kept to the person ahead, s. 0: none."}, rules.time_gap, {0, 5});
  keys.number({"beside", "The share of it kept to those who are not in the way."}, rules.beside, {0, 1});
  keys.number({"braking", "How hard the person ahead is expected to stop, m/s2."}, rules.braking,
              {0.1, 1000});
  keys.number({"dodge", "The sidestep from someone oncoming, as a share of their speed."}, rules.dodge,
              {0, 2});
  keys.number({"overtake", "The sidestep from someone slower, as a share of the difference."}, rules.overtake,
              {0, 5});
  keys.number({"spread", "The sidestep from a queue, as a share of the speed lost in it."}, rules.spread,
              {0, 5});
  keys.number({"squeeze", "The share of a diameter by which people may brush past."}, rules.squeeze,
              {0, 0.45});
  keys.number({"merge_angle", "The difference in bearing that decides who goes first."}, rules.merge_angle,
              {0.01, 2});
  keys.number({"personal_space", "The gap within which people move apart, m."}, rules.personal_space,
              {0.01, 2});
  keys.number({"repulsion", "The speed at which they do so on contact, m/s."}, rules.repulsion, {0, 5});
  keys.number({"inertia", "The time taken to follow a change of mind, s."}, rules.inertia, {0, 5});
  keys.number({"acceleration", "The most at which people speed up, m/s2."}, rules.acceleration, {0.01, 100});
}

void describe_passing(KeyVisitor& keys, ModelSpec& model) {
  keys.number({"zone", "The depth of the passing zone, which is twice as wide, m."}, model.passing.zone,
              {0.05, 10});
  keys.number({"angle", "By which people turn to pass, degrees."}, model.passing.angle, {0, 90});
  keys.number({"slowing", "The share of their speed that they keep meanwhile."}, model.passing.slowing,
              {0, 1});
  keys.number({"cohesion", "How strongly strays steer back to their group, 1/m."}, model.cohesion, {0, 10});
  keys.number({"group_sight", "How far off the members of a group see each other, m."}, model.group_sight,
              {1, 100});
  model.neighbor_distance = 1.42 * model.passing.zone;
}

void describe(KeyVisitor& keys, ForceSpec& force) {
  keys.number({"relaxation", "The time taken to reach the free speed, s."}, force.relaxation, {0.01, 10});
  keys.number({"strength", "Of the force between people, m/s2."}, force.strength, {0, 100});
  keys.number({"range", "The gap over which it falls by a factor e, m."}, force.range, {0.01, 5});
  keys.number({"time_gap", "The time kept to the person ahead, s."}, force.time_gap, {0, 5});
  keys.number({"beside", "The share of it kept to those who are not in the way."}, force.beside, {0, 1});
  keys.number({"anticipation", "How far ahead an approach is felt, s."}, force.anticipation, {0, 5});
  keys.number({"braking", "How hard the person ahead is expected to stop, m/s2. 0: at once."}, force.braking,
              {0, 1000});
  keys.number({"rear_weight", "The weight of those beside and behind."}, force.rear_weight, {0, 1});
  keys.number({"dodge", "The sideways part of the force from someone oncoming, s/m."}, force.dodge, {0, 10});
  keys.number({"overtake", "The same from someone slower, for the difference in speed, s/m."}, force.overtake,
              {0, 10});
  keys.number({"spread", "The same from a queue, for the speed lost in it, s/m."}, force.spread, {0, 10});
  keys.number({"stiffness", "Of bodies that touch, 1/s2."}, force.stiffness, {0, 1e5});
  keys.number({"skew", "1 scales forces by 1 - sin(bearing - heading)."}, force.skew, {-1, 1});
  keys.number({"shoulder_length", "The distance that counts as no gap, m."}, force.shoulder_length,
              {0.01, 5});
  keys.number({"wall_strength", "Of the force from walls, m/s2."}, force.wall_strength, {0, 100});
  keys.number({"wall_range", "The gap over which it falls by a factor e, m."}, force.wall_range, {0.01, 5});
  keys.number({"wall_distance", "How far off walls are felt, m."}, force.wall_distance, {0, 5});
  keys.number({"group_attraction", "The force towards a group's centre, m/s2."}, force.group_attraction,
              {0, 100});
  keys.number({"group_repulsion", "The force between members, m/s2. 0: as between others."},
              force.group_repulsion, {0, 100});
  keys.number({"group_distance", "How far that force reaches, m."}, force.group_distance, {0, 5});
}

}  // namespace

double ModelSpec::default_step() const {
  if (on_grid() || see_think_move()) return on_grid() ? 0.25 : 0.2;
  return social_force() && preset == "fitted" ? 0.05 : 0.1;
}

/// A row of springs swings at up to 2 sqrt(stiffness), a packed crowd somewhat faster.
double ModelSpec::longest_step() const {
  return social_force() && force.stiffness > 0 ? std::sqrt(1.5 / force.stiffness) : 1;
}

double ModelSpec::top_speed(double free_speed) const {
  return max_speed.value_or(social_force() ? free_speed * SocialForce::speed_factor : free_speed);
}

double ModelSpec::wall_reach(double radius, double speed, double step) const {
  if (social_force()) return std::max(force.wall_distance, radius + speed * step) + 0.05;
  return radius + speed * std::max(step, wall_time_horizon) + 0.05;
}

std::vector<std::string> model_names() {
  return {"orca", "social-force", "see-think-move", "cellular", "fine-grid"};
}

void describe(KeyVisitor& keys, ModelSpec& model) {
  keys.choice({"name", "The motion model."}, model.name, model_names());
  if (model.name == "cellular") return describe(keys, model.cellular);
  if (model.name == "fine-grid") return describe(keys, model.fine_grid);
  if (model.see_think_move()) return describe_passing(keys, model);
  if (!model.social_force()) {
    keys.choice({"rules", "ORCA as fitted to people, or as published."}, model.rules,
                {"pedestrian", "plain"});
  }
  if (!model.plain()) {
    keys.choice({"preset", "The defaults of the other keys."}, model.preset,
                {"fitted", model.social_force() ? "almeida" : "aguilar"});
  }
  if (keys.reading()) use_preset(model);
  keys.number({"neighbor_distance", "How far off others are heeded, m."}, model.neighbor_distance, {0.1, 50});
  keys.number({"max_speed", "The speed limit when giving way, m/s."}, model.max_speed, {0.01, 20});
  keys.number({"cohesion", "How strongly strays steer back to their group, 1/m."}, model.cohesion, {0, 10});
  keys.number({"group_sight", "How far off the members of a group see each other, m."}, model.group_sight,
              {1, 100});
  keys.number({"walk_out", "How long those who have left are still in the way, s."}, model.walk_out, {0, 1});
  if (model.social_force()) return describe(keys, model.force);
  keys.integer({"max_neighbors", "How many of the nearest are heeded."}, model.max_neighbors, {0, 32});
  keys.number({"time_horizon", "How far ahead collisions are avoided, s."}, model.time_horizon, {0.01, 60});
  keys.number({"wall_time_horizon", "The same for walls, s."}, model.wall_time_horizon, {0.01, 10});
  if (!model.plain()) describe(keys, model.pedestrian);
}

}  // namespace throng
