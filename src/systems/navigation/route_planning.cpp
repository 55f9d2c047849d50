#include "systems/navigation/route_planning.hpp"

#include "systems/facilities/exit_control.hpp"
#include "systems/facilities/sources.hpp"
#include "systems/hazards/debris.hpp"
#include "systems/navigation/field_navigation.hpp"
#include "systems/shared_columns.hpp"

namespace throng {

void RoutePlanning::require(const RunInputs& inputs, Requirements& requirements) {
  for (const Column<int>* column : {&population_column, &role_column, &leg_column, &blocked_set_column,
                                    &trapped_since_column, &obstruction_column})
    requirements.columns.add(*column);
  if (inputs.scenario.has_kind(PopulationKind::official)) requirements.columns.add(patrol_goal_column);
}

RoutePlanning::RoutePlanning(RunState& run) : System(run), counts_(run.device, 2) {
  std::vector<int> patrol_ends;
  for (const PopulationSpec& people : run.scenario.populations)
    patrol_ends.push_back(run.steps(people.patrol));
  patrol_ends_ = Buffer<int>(run.device, patrol_ends);
}

void RoutePlanning::schedule(Schedule& schedule) {
  const FallenDebris* fallen = run_.find<FallenDebris>();
  planner_ =
      std::make_unique<Planner>(run_.scenario, run_.world, run_.population, run_.environment.edge_index(),
                                fallen != nullptr ? fallen->debris() : no_debris_, run_.comm);
  official_goal_ = run_.find<FieldNavigation>()->goal_without_exits();
  upload_plans();
  schedule.add(Stage::update_routes, [this] { update(); });
}

void RoutePlanning::set_up_agent(AgentRow& row, const Person& person) const {
  if (!run_.population.is_on_ground(person)) return;
  const ColumnSet& columns = run_.agents.columns();
  const PopulationSpec& people = run_.scenario.populations[person.population];
  if (people.kind == PopulationKind::official) {
    add_role(columns, row, Role::official);
    columns.set(row, patrol_goal_column, std::exchange(row.goal, official_goal_));
  } else if (people.route) {
    add_role(columns, row, Role::unplanned);
  }
}

void RoutePlanning::judge(const AgentRow& row, Outcome& outcome) const {
  judge_by_role(run_.agents.columns(), row, outcome);
}

void RoutePlanning::update() {
  if (run_.scenario.has_kind(PopulationKind::official)) list_officials();
  answer(collect_requests());
  if (run_.at_full_second())
    run_.find<Sources>()->alert(officials_, std::min<double>(earshot, run_.scenario.visibility.sight()));
}

void RoutePlanning::list_officials() {
  Device& device = run_.device;
  device_officials_.make_room(device, run_.agents.count());
  device.fill(counts_.get(), 1, 0);
  device.run(ListOfficials{.context = run_.context(),
                           .routes = route_columns(run_.agents),
                           .officials = device_officials_.get(),
                           .count = counts_.get()},
             run_.agents.count());
  officials_ =
      run_.comm.all_gather(device.download(device_officials_.get(), device.download(counts_.get(), 1)[0]));
  std::ranges::sort(officials_, {},
                    [](const Official& official) { return std::pair(official.x, official.id); });
  device_officials_.assign(device, officials_);
}

/// Returns the requests of all ranks.
std::vector<RouteRequest> RoutePlanning::collect_requests() {
  Device& device = run_.device;
  const Perception perception{.context = run_.context(),
                              .legs = legs(),
                              .debris = view_of(run_.find<FallenDebris>(), run_.now),
                              .sight = static_cast<float>(run_.scenario.visibility.sight())};
  requests_.make_room(device, run_.agents.count());
  device.fill(counts_.get(), 2, 0);
  device.run(RequestRoutes{.perception = perception,
                           .routes = route_columns(run_.agents),
                           .cars = car_columns(run_.agents),
                           .fields = run_.find<FieldNavigation>()->upload_page_table(),
                           .officials = device_officials_.get(),
                           .official_count = static_cast<int>(officials_.size()),
                           .blocked_set_sizes = device_set_sizes_.get(),
                           .patrol_ends = patrol_ends_.get(),
                           .exits_changed = run_.now > 0 && run_.find<ExitControl>()->status_changed(),
                           .requests = requests_.get(),
                           .counts = counts_.get()},
             run_.agents.count());
  const std::vector<int> counts = device.download(counts_.get(), 2);
  stranded_ = counts[1];
  return run_.comm.all_gather(device.download(requests_.get(), counts[0]));
}

/// Every rank answers all requests in the order of their ids, so all ranks number legs and sets alike.
void RoutePlanning::answer(std::vector<RouteRequest> requests) {
  const Situation situation{.goals = run_.find<FieldNavigation>()->goals(),
                            .exit_status = run_.find<ExitControl>()->status(),
                            .now = run_.now};
  std::ranges::sort(requests, {}, &RouteRequest::id);
  std::vector<RouteAnswer> answers;
  bool anyone_moved = false;
  for (const RouteRequest& request : requests) {
    const std::optional<RouteAnswer> answer = planner_->answer(request, situation);
    if (!answer) continue;
    answers.push_back(*answer);
    anyone_moved = anyone_moved || answer->x != request.x || answer->y != request.y;
  }
  if (answers.empty()) return;
  upload_plans();
  answers_.assign(run_.device, answers);
  AgentStore& agents = run_.agents;
  run_.device.run(ApplyAnswers{.agents = agents.crowd().agents,
                               .routes = route_columns(agents),
                               .cars = car_columns(agents),
                               .answers = answers_.get(),
                               .count = static_cast<int>(answers.size()),
                               .now = run_.now},
                  agents.count());
  if (anyone_moved) agents.sort();
}

/// Routes and blocked-edge sets are append-only, so the device needs only the new tail.
void RoutePlanning::upload_plans() {
  const std::vector<Leg>& legs = planner_->legs();
  if (legs.size() > legs_capacity_) {
    legs_ = Buffer<Leg>(run_.device, legs_capacity_ = 2 * legs.size());
    legs_uploaded_ = 0;
  }
  run_.device.upload(legs_.get() + legs_uploaded_, legs.data() + legs_uploaded_,
                     legs.size() - legs_uploaded_);
  legs_uploaded_ = legs.size();
  const BlockedEdgeSets& sets = planner_->blocked_sets();
  if (std::ssize(set_sizes_) == sets.size()) return;
  for (auto set = static_cast<int>(set_sizes_.size()); set < sets.size(); ++set)
    set_sizes_.push_back(static_cast<int>(sets[set].size()));
  device_set_sizes_.assign(run_.device, set_sizes_);
}

void RoutePlanning::save(Archive& record) {
  PlannerState state = planner_->state();
  auto stranded = static_cast<int>(run_.comm.all_reduced(stranded_));
  record(state.legs, state.blocked_sets, stranded);
}

void RoutePlanning::restore(Archive& record, std::uint32_t /*version*/) {
  PlannerState state;
  record(state.legs, state.blocked_sets, stranded_);
  if (!run_.comm.is_root()) stranded_ = 0;
  planner_->restore(state);
  upload_plans();
}

}  // namespace throng
