#include "systems/models/motion.hpp"

#include "models/orca/pedestrian.hpp"
#include "models/see_think_move/see_think_move.hpp"
#include "models/social_force/social_force.hpp"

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

template <int K>
PedestrianOrca<K> pedestrian_orca(const ModelSpec& model, const StepContext& context) {
  return {{}, context, orca_of(model), anticipation_of(model.pedestrian), spacing_of(model.pedestrian)};
}

}  // namespace

Motion::Motion(Device& device, const ScenarioSpec& scenario) : device_(device), scenario_(scenario) {
  if (!scenario.model.see_think_move()) return;
  std::vector<float> forcing;
  for (const PopulationSpec& people : scenario.populations) forcing.push_back(single(people.forcing));
  forcing_ = Buffer<float>(device, forcing);
}

void Motion::reserve(int agents) {
  const Target target = device_.backend().target();
  if (scenario_.model.plain() && (target == Target::cuda || target == Target::emulated))
    backlog_.make_room(device_, agents + 1);
}

template <int K>
void Motion::avoid_plainly(Chain& chain, const StepContext& context) const {
  int* const size = backlog_.get();
  const PlainOrca<K> orca{{}, context, orca_of(scenario_.model), size != nullptr ? size + 1 : nullptr, size};
  if (size == nullptr) return chain.add(orca);
  device_.fill(size, 1, 0);
  device_.run(orca, context.crowd.count);
  device_.run(RelaxOrca<K>{{}, orca, size}, context.crowd.count);
}

/// Of ORCA's kernels, it takes the one that keeps the fewest neighbours that will do.
void Motion::avoid(Chain& chain, const StepContext& context) const {
  const ModelSpec& model = scenario_.model;
  if (model.see_think_move()) {
    const PassingSpec& passing = model.passing;
    chain.add(SeeThinkMove{{},
                           context,
                           single(passing.zone),
                           single(passing.angle * 0.0174532925),
                           single(passing.slowing),
                           forcing_.get(),
                           static_cast<std::uint64_t>(scenario_.seed)});
  } else if (model.social_force()) {
    chain.add(SocialForce{{}, context, forces_of(model.force, scenario_.routing.patience)});
  } else if (model.plain()) {
    model.max_neighbors <= few_neighbors ? avoid_plainly<few_neighbors>(chain, context)
                                         : avoid_plainly<many_neighbors>(chain, context);
  } else if (model.max_neighbors <= pedestrian_neighbors) {
    chain.add(pedestrian_orca<pedestrian_neighbors>(model, context));
  } else {
    chain.add(pedestrian_orca<many_neighbors>(model, context));
  }
}

}  // namespace throng
