#include "systems/navigation/groups.hpp"

#include "navigation/groups.hpp"
#include "systems/shared_columns.hpp"

namespace throng {

bool Groups::is_used(const ScenarioSpec& scenario) {
  return std::ranges::any_of(scenario.populations,
                             [](const PopulationSpec& people) { return people.groups.has_value(); });
}

void Groups::require(const RunInputs& inputs, Requirements& requirements) {
  requirements.columns.add(group_column);
  requirements.need_halo_width(inputs.scenario.model.group_sight);
}

void Groups::set_up_agent(AgentRow& row, const Person& person) const {
  run_.agents.columns().set(row, group_column, person.group);
}

void Groups::schedule(Schedule& schedule) {
  schedule.add(Stage::reserve, [this] { reserve(); });
  schedule.add(Stage::perceive, [this] { find_strays(); });
}

void Groups::reserve() {
  const int capacity = run_.agents.capacity();
  heads_.make_room(run_.device, capacity);
  offset_x_.make_room(run_.device, capacity);
  offset_y_.make_room(run_.device, capacity);
  run_.group_offsets = {.x = offset_x_.get(), .y = offset_y_.get()};
}

void Groups::find_strays() {
  AgentStore& agents = run_.agents;
  const Scratch next = agents.borrow<int>("next member");
  const Scratch goals = agents.borrow<int>("earlier goals");
  const int count = agents.count();
  const Membership members{.crowd = agents.crowd(),
                           .group = agents[group_column],
                           .heads = heads_.get(),
                           .slots = count,
                           .next = next.get(),
                           .goals = goals.get()};
  run_.device.fill(heads_.get(), count, -1);
  run_.device.run(LinkMembers{.members = members}, count);
  run_.device.run(FindGroupOffsets{.members = members,
                                   .group_offsets = run_.group_offsets,
                                   .sight = static_cast<float>(run_.scenario.model.group_sight),
                                   .routes = route_columns(agents)},
                  count);
}

}  // namespace throng
