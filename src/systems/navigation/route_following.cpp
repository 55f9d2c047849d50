#include "systems/navigation/route_following.hpp"

#include "systems/hazards/debris.hpp"
#include "systems/navigation/route_planning.hpp"
#include "systems/shared_columns.hpp"

namespace throng {

void RouteFollowing::require(const RunInputs& /*inputs*/, Requirements& requirements) {
  for (const Column<int>* column : {&population_column, &role_column, &leg_column})
    requirements.columns.add(*column);
}

void RouteFollowing::set_up_agent(AgentRow& row, const Person& person) const {
  if (run_.population.is_on_ground(person))
    run_.agents.columns().set(row, population_column, person.population);
}

void RouteFollowing::schedule(Schedule& schedule) {
  schedule.add(WalkStage::steer, [this, planning = run_.find<RoutePlanning>(),
                                  debris = run_.find<FallenDebris>()](const WalkPass& pass) {
    pass.chain.add(FollowLegs{.context = pass.context,
                              .routes = route_columns(run_.agents),
                              .visitor_heading = run_.agents[visitor_heading_column],
                              .legs = planning != nullptr ? planning->legs() : nullptr,
                              .debris = view_of(debris, pass.context.now),
                              .slow_ground = run_.world.slow_ground});
  });
}

}  // namespace throng
