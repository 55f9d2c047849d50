// Starting a run, from its roster or from a checkpoint.
#include "engine/engine.hpp"

namespace throng {
namespace {

/// No step takes anyone farther, pushed off a wall included.
double stride(const ScenarioSpec& scenario, const World& world) {
  return (world.top_speed + 1) * scenario.time.step;
}

/// Wide enough for the model, for the peak density, and to see who may block a late arrival.
double search_radius(const ScenarioSpec& scenario, const World& world) {
  return std::max({scenario.model.neighbor_distance, double{peak_radius},
                   2 * world.body_radius + stride(scenario, world)});
}

bool any_groups(const ScenarioSpec& scenario) {
  return std::ranges::any_of(scenario.populations,
                             [](const PopulationSpec& people) { return people.groups.has_value(); });
}

/// Whether someone may enter depends on whether the next in line has room, so that reaches two bodies far.
HaloReach halo_reach(const ScenarioSpec& scenario, const World& world, const Gatekeeper& gatekeeper) {
  const double sight = std::max({GridModel::sight(scenario, world), Cars::sight(scenario, world),
                                 Wayfinder::sight(scenario, world), search_radius(scenario, world),
                                 4 * world.body_radius + stride(scenario, world),
                                 any_groups(scenario) ? scenario.model.group_sight : 0});
  const int step =
      to_fixed(std::max(stride(scenario, world), 1.01 * Cars::top_speed(scenario) * scenario.time.step));
  return {to_fixed(sight + 0.01), step, step * step_at(1, scenario.time.step), gatekeeper.metered_boxes(),
          world.levels.several()};
}

Constants constants_of(const ScenarioSpec& scenario, const Population& population, Communicator& comm) {
  std::int64_t most[3] = {0, std::numeric_limits<int>::min(), 0};
  for (const Person& person : population.people) {
    const std::int64_t values[3] = {as_int(person.radius), -as_int(person.radius), person.start};
    for (int k = 0; k < 3; ++k) most[k] = std::max(most[k], values[k]);
  }
  comm.all_reduce(most, Communicator::Op::max);
  return {most[0] == -most[1] ? as_float(static_cast<int>(most[0])) : 0,
          !any_groups(scenario) && !scenario.has_cars(),
          most[2] == 0,
          !Wayfinder::is_needed(scenario) && scenario.floors.empty() && !scenario.model.on_grid() &&
              !scenario.model.see_think_move(),
          !scenario.has_strangers(),
          population.total()};
}

}  // namespace

Engine::Engine(Device& device, Environment& environment, const ScenarioSpec& scenario,
               const Population& population, Snapshot* from, bool surveyed)
    : device_(device),
      environment_(environment),
      comm_(environment.comm()),
      scenario_(scenario),
      world_(environment.world()),
      population_(population),
      has_groups_(any_groups(scenario)),
      last_step_(step_at(scenario.time.limit, scenario.time.step)),
      steps_per_second_(step_at(1, scenario.time.step)),
      walk_out_steps_(step_at(scenario.model.walk_out, scenario.time.step)),
      agents_(device,
              cell_grid_for(world_.extent
                                .grown(world_.top_speed * (scenario.model.walk_out + scenario.time.step) +
                                       (scenario.has_cars() ? 30 : 0))
                                .high,
                            search_radius(scenario, world_)),
              constants_of(scenario, population, comm_)),
      gatekeeper_(device, comm_, scenario, world_),
      domain_(device, comm_, agents_, halo_reach(scenario, world_, gatekeeper_)),
      router_(device, environment, scenario, population.cohorts),
      gauges_(device, comm_, world_, scenario.time.step),
      flood_(device, comm_, scenario, world_),
      cars_(device, scenario),
      stairs_(device, world_.levels, search_radius(scenario, world_)),
      halts_(device, scenario, world_),
      motion_(device, scenario),
      wayfinder_(device, comm_, scenario, world_, population, stairs_.view()),
      streets_(device, comm_, world_.graph, surveyed),
      still_here_(population.cohorts.size()) {
  outcomes_.first_id = population.first_id;
  if (scenario.model.on_grid()) grid_model_.emplace(device, environment, scenario);
  if (surveyed) survey_.emplace(device, comm_, world_, population.total(), scenario.time.step);
  if (from != nullptr) {
    resume(*from);
  } else {
    start();
  }
  if (!finished_) prepare_second();
}

AgentRow Engine::first_row(int id) const {
  const Person& person = population_[id];
  AgentRow row;
  row.x = person.x;
  row.y = person.y;
  row.radius = person.radius;
  row.id = id;
  row.speed = person.speed;
  row.heading = person.start == 0 ? person.heading : 0;
  row.goal = router_.goal_of(person.cohort);
  row.state = person.arrival == 0 && population_.cohorts[person.cohort].component >= 0 ? Phase::walking
                                                                                       : Phase::waiting;
  row.start = person.start;
  row.group = person.group;
  if (population_.cohorts[person.cohort].component >= 0)
    wayfinder_.cast(row, person, population_.car_trip(id), router_);
  if (grid_model_) grid_model_->cast(row, person);
  return row;
}

/// Sends everyone to the ledger, the device, or the list of late arrivals.
void Engine::start() {
  outcomes_.people.resize(population_.people.size());
  std::vector<std::int64_t> standing(world_.exits.size());
  for (const Person& person : population_.people) {
    if (person.inside >= 0) ++standing[person.inside];
  }
  std::vector<std::int64_t> room = gatekeeper_.take_at_start(standing);
  std::vector<int> ids;
  std::vector<FixedPosition> spots;
  for (int id = population_.first_id; id < population_.end_id(); ++id) {
    const Person& person = population_[id];
    AgentRow row = first_row(id);
    const bool left = person.inside >= 0 && room[person.inside]-- > 0;
    if (left) std::tie(row.state, row.start) = std::pair(person.inside << Phase::bits | Phase::gone, 0);
    still_here_[person.cohort] += left ? 0 : 1;
    if (left) {
      outcomes_.record(row);
    } else if (!late_.is_away(id, 0)) {
      ids.push_back(id);
      if (comm_.size() > 1) spots.push_back({row.x, row.y});
    }
  }
  domain_.divide(std::move(spots));
  domain_.take_in(static_cast<int>(ids.size()), [&](int k) { return first_row(ids[k]); });
  late_.list(now_);
  take_stock();
  StepContext before = context();
  before.now = -1;
  Chain chain(device_, agents_.count());
  if (!grid_model_) steer(chain, before);
  chain.run();
  agents_.sort();
}

void Engine::resume(Snapshot& from) {
  EngineState& state = from.state;
  now_ = state.now;
  agents_.lose_sight_of(now_ - walk_out_steps_);
  outcomes_ = {std::move(from.people), population_.first_id, comm_.is_root() ? state.hash : 0,
               state.last_departure};
  for (std::size_t k = 0; k < population_.people.size(); ++k)
    still_here_[population_.people[k].cohort] += outcomes_.people[k].status == Status::remaining ? 1 : 0;
  std::vector<FixedPosition> spots;
  for (const AgentRow& row : from.rows) spots.push_back({row.x, row.y});
  domain_.divide(std::move(spots));
  domain_.take_in(static_cast<int>(from.rows.size()), [&](int k) { return from.rows[k]; });
  from.rows = {};
  late_.list(now_);
  flood_.update(now_);
  wayfinder_.restore(state.plans, state.stranded);
  streets_.restore(state.streets);
  if (survey_) survey_->restore(std::move(state.recording), now_);
  if (grid_model_) grid_model_->restore(std::move(state.grid));
  gatekeeper_.restore(state.gates);
  gatekeeper_.update(now_, domain_.partition());
  router_.restore(state.routes, gatekeeper_.status(), now_);
  gauges_.restore(state.peak, std::move(state.readings));
  any_waiting_ = agents_.census().waiting > 0;
  count_heads();
}

std::int64_t Engine::agent_count() {
  std::int64_t count = 0;
  for_own_rows([&](const std::vector<AgentRow>& rows) { count += std::ssize(rows); });
  return comm_.all_reduced(count);
}

EngineState Engine::state() {
  const auto hash = static_cast<std::uint64_t>(comm_.all_reduced(static_cast<std::int64_t>(outcomes_.hash)));
  return {now_,
          gatekeeper_.gates(),
          router_.state(),
          gauges_.peak(),
          gauges_.readings(),
          hash,
          static_cast<int>(comm_.all_reduced(outcomes_.last_departure, Communicator::Op::max)),
          wayfinder_.state(),
          static_cast<int>(comm_.all_reduced(wayfinder_.stranded())),
          streets_.sums(),
          grid_record(),
          recording()};
}

}  // namespace throng
