#include "systems/models/see_think_move.hpp"

#include "models/see_think_move/see_think_move.hpp"
#include "scenario/spec/keys.hpp"
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

struct PassingSpec {
  double zone = 0.5, angle = 60, slowing = 0.5;
};

}  // namespace

void SeeThinkMoveModel::describe_model(KeyVisitor& keys, ModelSpec& model) {
  auto& passing = model.settings.get<PassingSpec>();
  keys.number({"zone", "The depth of the passing zone ahead of a person. It is twice as wide.", "m"},
              passing.zone, {0.05, 10});
  keys.number({"angle", "The angle by which people turn to pass someone.", "degrees"}, passing.angle,
              {0, 90});
  keys.number({"slowing", "The share of their speed that people keep while they pass.", unitless},
              passing.slowing, {0, 1});
  describe_group_keys(keys, model);
  model.neighbor_distance = 1.42 * passing.zone;  // This reaches the far corners of the zone.
}

void SeeThinkMoveModel::require(const RunInputs& /*inputs*/, Requirements& requirements) {
  requirements.columns.add(population_column);
}

SeeThinkMoveModel::SeeThinkMoveModel(RunState& run) : MotionModel(run) {
  std::vector<float> forcing;
  for (const PopulationSpec& people : run.scenario.populations) forcing.push_back(single(people.forcing));
  forcing_ = Buffer<float>(run.device, forcing);
}

void SeeThinkMoveModel::set_up_agent(AgentRow& row, const Person& person) const {
  if (run_.population.is_on_ground(person))
    run_.agents.columns().set(row, population_column, person.population);
}

void SeeThinkMoveModel::schedule(Schedule& schedule) {
  constexpr double rad_per_degree = 0.0174532925;
  schedule.add(WalkStage::choose_velocity,
               [this, &passing = run_.scenario.model.settings.get<PassingSpec>()](const WalkPass& pass) {
                 pass.chain.add(SeeThinkMove{.context = pass.context,
                                             .zone = single(passing.zone),
                                             .angle = single(passing.angle * rad_per_degree),
                                             .slowing = single(passing.slowing),
                                             .population = run_.agents[population_column],
                                             .forcing = forcing_.get(),
                                             .seed = run_.seed()});
               });
}

}  // namespace throng
