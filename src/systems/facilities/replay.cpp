#include "systems/facilities/replay.hpp"

#include "facilities/replay.hpp"

namespace throng {
namespace {

constexpr Column<float> entry_speed_column{"entry_speed", 0};

}  // namespace

bool Replay::is_used(const ScenarioSpec& scenario) {
  return !scenario.model.on_lattice() &&
         std::ranges::any_of(scenario.populations,
                             [](const PopulationSpec& people) { return people.tracks.given(); });
}

void Replay::require(const RunInputs& /*inputs*/, Requirements& requirements) {
  requirements.columns.add(entry_speed_column);
}

void Replay::schedule(Schedule& schedule) {
  schedule.add(WalkStage::limit_heading, [this](const WalkPass& pass) {
    pass.chain.add(EnterWalking{.context = pass.context, .entry_speed = run_.agents[entry_speed_column]});
  });
}

/// Someone who has a delay stands first, and so starts from rest.
void Replay::set_up_agent(AgentRow& row, const Person& person) const {
  if (!run_.scenario.populations[person.population].tracks.given() || person.start > person.arrival) return;
  run_.agents.columns().set(row, entry_speed_column,
                            run_.population.given_start(run_.world, row.id).entry_speed);
}

}  // namespace throng
