#include "engine/motion.hpp"

#include "motion/pedestrian.hpp"
#include "motion/see_think_move.hpp"
#include "motion/social_force.hpp"

namespace throng {
namespace {

float single(double value) { return static_cast<float>(value); }

OrcaParameters orca_of(const ModelSpec& model) {
  return {static_cast<int>(model.max_neighbors), single(model.time_horizon), single(model.wall_time_horizon)};
}

AnticipationParameters anticipation_of(const PedestrianSpec& rules) {
  return {single(rules.responsibility),
          single(rules.back_distance),
          single(rules.view_shift),
          single(rules.comfort_radius),
          single(rules.horizon_factor),
          static_cast<int>(rules.crowd_mid),
          static_cast<int>(rules.crowd_high),
          single(rules.overtake_distance),
          rules.avoid_groups,
          rules.feasibility_check};
}

SpacingParameters spacing_of(const PedestrianSpec& rules) {
  return {single(rules.time_gap),       single(rules.beside),
          single(rules.braking),        {single(rules.dodge), single(rules.overtake), single(rules.spread)},
          single(rules.squeeze),        single(rules.merge_angle),
          single(rules.personal_space), single(rules.repulsion),
          single(rules.inertia),        single(rules.acceleration)};
}

ForceParameters forces_of(const ForceSpec& force, double patience) {
  return {single(force.relaxation),
          single(force.strength),
          single(force.range),
          single(force.time_gap),
          single(force.beside),
          single(force.anticipation),
          single(force.braking),
          single(force.rear_weight),
          {single(force.dodge), single(force.overtake), single(force.spread)},
          single(force.stiffness),
          single(force.skew),
          single(force.shoulder_length.value_or(0)),
          single(force.wall_strength),
          single(force.wall_range),
          single(force.wall_distance),
          single(force.group_attraction),
          single(force.group_repulsion),
          single(force.group_distance),
          single(patience)};
}

/// The kernel that keeps the fewest neighbours that will do.
template <template <int> class Kernel, int Few, class... Parameters>
void add_orca(Chain& chain, const ModelSpec& model, const Scene& scene, const Parameters&... parameters) {
  if (model.max_neighbors <= Few) {
    chain.add(Kernel<Few>{{}, scene, orca_of(model), parameters...});
  } else {
    chain.add(Kernel<many_neighbors>{{}, scene, orca_of(model), parameters...});
  }
}

}  // namespace

void avoid(Chain& chain, const ScenarioSpec& scenario, const Scene& scene, const float* forcing) {
  const ModelSpec& model = scenario.model;
  if (model.see_think_move()) {
    const PassingSpec& passing = model.passing;
    chain.add(SeeThinkMove{{},
                           scene,
                           single(passing.zone),
                           single(passing.angle * 0.0174532925),
                           single(passing.slowing),
                           forcing,
                           static_cast<std::uint64_t>(scenario.seed)});
  } else if (model.social_force()) {
    chain.add(SocialForce{{}, scene, forces_of(model.force, scenario.routing.patience)});
  } else if (model.plain()) {
    add_orca<PlainOrca, few_neighbors>(chain, model, scene);
  } else {
    add_orca<PedestrianOrca, pedestrian_neighbors>(chain, model, scene, anticipation_of(model.pedestrian),
                                                   spacing_of(model.pedestrian));
  }
}

}  // namespace throng
