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
          world.storeys.several()};
}

Constants constants_of(const ScenarioSpec& scenario, const Roster& roster, Team& team) {
  std::int64_t most[3] = {0, std::numeric_limits<int>::min(), 0};
  for (const Person& person : roster.people) {
    const std::int64_t values[3] = {as_int(person.radius), -as_int(person.radius), person.start};
    for (int k = 0; k < 3; ++k) most[k] = std::max(most[k], values[k]);
  }
  team.reduce(most, Team::Op::max);
  return {most[0] == -most[1] ? as_float(static_cast<int>(most[0])) : 0,
          !any_groups(scenario) && !scenario.has_cars(),
          most[2] == 0,
          !Wayfinder::is_needed(scenario) && scenario.floors.empty() && !scenario.model.on_grid() &&
              !scenario.model.see_think_move(),
          !scenario.has_strangers(),
          roster.total()};
}

}  // namespace

Engine::Engine(Device& device, Site& site, const ScenarioSpec& scenario, const Roster& roster, Snapshot* from,
               bool surveyed)
    : device_(device),
      site_(site),
      team_(site.team()),
      scenario_(scenario),
      world_(site.world()),
      roster_(roster),
      has_groups_(any_groups(scenario)),
      last_step_(step_at(scenario.time.limit, scenario.time.step)),
      steps_per_second_(step_at(1, scenario.time.step)),
      walk_out_steps_(step_at(scenario.model.walk_out, scenario.time.step)),
      agents_(device,
              hash_grid_for(world_.extent
                                .grown(world_.top_speed * (scenario.model.walk_out + scenario.time.step) +
                                       (scenario.has_cars() ? 30 : 0))
                                .high,
                            search_radius(scenario, world_)),
              constants_of(scenario, roster, team_)),
      gatekeeper_(device, team_, scenario, world_),
      domain_(device, team_, agents_, halo_reach(scenario, world_, gatekeeper_)),
      router_(device, site, scenario, roster.cohorts),
      gauges_(device, team_, world_, scenario.time.step),
      flood_(device, team_, scenario, world_),
      cars_(device, scenario),
      stairs_(device, world_.storeys, search_radius(scenario, world_)),
      halts_(device, scenario, world_),
      motion_(device, scenario),
      wayfinder_(device, team_, scenario, world_, roster, stairs_.view()),
      streets_(device, team_, world_.graph, surveyed),
      still_here_(roster.cohorts.size()) {
  ledger_.first_id = roster.first_id;
  if (scenario.model.on_grid()) grid_model_.emplace(device, site, scenario);
  if (surveyed) survey_.emplace(device, team_, world_, roster.total(), scenario.time.step);
  if (from != nullptr) {
    resume(*from);
  } else {
    start();
  }
  if (!finished_) prepare_second();
}

AgentRow Engine::first_row(int id) const {
  const Person& person = roster_[id];
  AgentRow row;
  row.x = person.x;
  row.y = person.y;
  row.radius = person.radius;
  row.id = id;
  row.speed = person.speed;
  row.heading = person.start == 0 ? person.heading : 0;
  row.goal = router_.goal_of(person.cohort);
  row.state =
      person.arrival == 0 && roster_.cohorts[person.cohort].component >= 0 ? Phase::walking : Phase::waiting;
  row.start = person.start;
  row.group = person.group;
  if (roster_.cohorts[person.cohort].component >= 0) wayfinder_.cast(row, person, roster_.ride(id), router_);
  if (grid_model_) grid_model_->cast(row, person);
  return row;
}

/// Sends everyone to the ledger, the device, or the list of late arrivals.
void Engine::start() {
  ledger_.outcomes.resize(roster_.people.size());
  std::vector<std::int64_t> standing(world_.exits.size());
  for (const Person& person : roster_.people) {
    if (person.inside >= 0) ++standing[person.inside];
  }
  std::vector<std::int64_t> room = gatekeeper_.take_at_start(standing);
  std::vector<int> ids;
  std::vector<Spot> spots;
  for (int id = roster_.first_id; id < roster_.end_id(); ++id) {
    const Person& person = roster_[id];
    AgentRow row = first_row(id);
    const bool left = person.inside >= 0 && room[person.inside]-- > 0;
    if (left) std::tie(row.state, row.start) = std::pair(person.inside << Phase::bits | Phase::gone, 0);
    still_here_[person.cohort] += left ? 0 : 1;
    if (left) {
      ledger_.record(row);
    } else if (!late_.is_away(id, 0)) {
      ids.push_back(id);
      if (team_.size() > 1) spots.push_back({row.x, row.y});
    }
  }
  domain_.divide(std::move(spots));
  domain_.take_in(static_cast<int>(ids.size()), [&](int k) { return first_row(ids[k]); });
  late_.list(now_);
  take_stock();
  Scene before = scene();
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
  ledger_ = {std::move(from.outcomes), roster_.first_id, team_.leads() ? state.hash : 0,
             state.last_departure};
  for (std::size_t k = 0; k < roster_.people.size(); ++k)
    still_here_[roster_.people[k].cohort] += ledger_.outcomes[k].status == Status::remaining ? 1 : 0;
  std::vector<Spot> spots;
  for (const AgentRow& row : from.rows) spots.push_back({row.x, row.y});
  domain_.divide(std::move(spots));
  domain_.take_in(static_cast<int>(from.rows.size()), [&](int k) { return from.rows[k]; });
  from.rows = {};
  late_.list(now_);
  flood_.update(now_);
  wayfinder_.restore(state.plans, state.stranded);
  streets_.restore(state.streets);
  if (survey_) survey_->restore(std::move(state.survey), now_);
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
  return team_.reduced(count);
}

EngineState Engine::state() {
  const auto hash = static_cast<std::uint64_t>(team_.reduced(static_cast<std::int64_t>(ledger_.hash)));
  return {now_,
          gatekeeper_.gates(),
          router_.state(),
          gauges_.peak(),
          gauges_.readings(),
          hash,
          static_cast<int>(team_.reduced(ledger_.last_departure, Team::Op::max)),
          wayfinder_.state(),
          static_cast<int>(team_.reduced(wayfinder_.stranded())),
          streets_.sums(),
          grid_record(),
          survey()};
}

}  // namespace throng
