#include "engine/run_state.hpp"

namespace throng {
namespace {

/// Finds whether everyone has the same radius, and whether everyone starts at once. Collective.
void hold_uniform_columns(const Population& population, Communicator& comm, ColumnSet& columns) {
  // Positive floats are ordered as their bits are, and the maximum of the negation gives the minimum.
  std::int64_t most[3] = {0, std::numeric_limits<int>::min(), 0};
  for (const Person& person : population.people) {
    const std::int64_t values[3] = {as_int(person.radius), -as_int(person.radius), person.start};
    for (int k = 0; k < 3; ++k) most[k] = std::max(most[k], values[k]);
  }
  comm.all_reduce(most, Communicator::Op::max);
  const auto [largest_radius, least_radius_negated, last_start] = most;
  if (largest_radius == -least_radius_negated)
    columns.hold_constant(CoreColumn::radius, static_cast<int>(largest_radius));
  if (last_start == 0) columns.hold_constant(CoreColumn::start, 0);
}

StoreLayout store_layout(const RunInputs& inputs, const Requirements& requirements, Communicator& comm) {
  const auto& [scenario, world, population] = inputs;
  const double margin =
      world.top_speed * (scenario.model.walk_out + scenario.time.step) + requirements.map_margin;
  StoreLayout layout{.grid = cell_grid_for(world.extent.grown(margin).high, requirements.search_radius),
                     .columns = requirements.columns,
                     .people = population.total()};
  hold_uniform_columns(population, comm, layout.columns);
  return layout;
}

HaloReach halo_reach(const World& world, const Requirements& requirements, int steps_per_second) {
  const int stride = to_fixed(requirements.stride);
  return {.width = to_fixed(requirements.halo_width + 0.01),
          .step = stride,
          .second = stride * steps_per_second,
          .metered_exits = requirements.metered_exits,
          .in_strips = world.levels.is_multilevel()};
}

}  // namespace

Requirements requirements_of(const RunInputs& inputs) {
  Requirements requirements;
  requirements.need_search_radius(inputs.scenario.model.neighbor_distance);
  requirements.need_stride(inputs.longest_stride());
  for (const SystemDescriptor* system : systems_of(inputs.scenario, true))
    system->require(inputs, requirements);
  requirements.need_halo_width(requirements.search_radius);
  return requirements;
}

RunState::RunState(Device& run_device, Environment& run_environment, const RunInputs& inputs)
    : RunInputs(inputs),
      device(run_device),
      environment(run_environment),
      comm(environment.comm()),
      requirements(requirements_of(inputs)),
      steps_per_second(steps(1)),
      leaving_pace(static_cast<float>(scenario.model.traits().leaving_pace)),
      agents(device, store_layout(inputs, requirements, comm)),
      domain(device, comm, agents, halo_reach(world, requirements, steps_per_second)),
      remaining_in_cohort(population.cohorts.size()),
      packer_(requirements.columns) {
  outcomes.first_id = population.first_id;
}

StepContext RunState::context() const {
  Crowd crowd = agents.crowd();
  crowd.grid.radius = static_cast<float>(scenario.model.neighbor_distance);
  return {.crowd = crowd,
          .map = environment.map(),
          .goals = goals,
          .clearance = nullptr,
          .group_offsets = group_offsets,
          .wall_reach = static_cast<float>(world.wall_reach),
          .max_speed = static_cast<float>(scenario.model.max_speed.value_or(0)),
          .step = static_cast<float>(scenario.time.step),
          .now = now,
          .salt = salt,
          .walks_out = steps(scenario.model.walk_out) > 0,
          .leaving_pace = leaving_pace};
}

AgentRow RunState::new_agent(int id) const {
  const Person& person = population[id];
  AgentRow row = agents.columns().initial_row();
  row.x = person.x;
  row.y = person.y;
  row.radius = person.radius;
  row.id = id;
  row.speed = person.speed;
  row.heading = person.start == 0 ? person.heading : 0;
  row.phase = person.arrival == 0 && population.is_on_ground(person) ? Phase::walking : Phase::waiting;
  row.start = person.start;
  for (const std::unique_ptr<System>& system : systems) system->set_up_agent(row, person);
  return row;
}

void RunState::record(const AgentRow& row, Outcomes& into) const {
  assert(row.phase != Phase::dropped && row.phase != Phase::early && row.phase != Phase::portal_image);
  assert(may_have_exit(row.phase) || (row.exit == no_exit && row.exit_step == 0));
  Outcome& outcome = into[row.id];
  assert(outcome.status == Status::remaining && "each person is recorded once");
  outcome = {.x = row.x, .y = row.y, .start = row.start, .entered = row.phase != Phase::waiting};
  if (row.phase == Phase::gone) {
    outcome.exit = row.exit;
    outcome.since = row.exit_step;
    outcome.status = row.exit == no_exit ? Status::casualty : Status::evacuated;
    into.last_departure = std::max(into.last_departure, row.exit_step);
  } else {
    for (const std::unique_ptr<System>& system : systems) system->judge(row, outcome);
  }
  into.hash += packer_.hash(row);
}

void RunState::record_departure(const AgentRow& row) {
  assert(row.phase == Phase::gone);
  record(row, outcomes);
  --remaining_in_cohort[population[row.id].cohort];
}

}  // namespace throng
