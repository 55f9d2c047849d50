// Builds a run's systems, and starts it at time 0 or from a checkpoint.
#include "engine/engine.hpp"

#include "throng/error.hpp"

namespace throng {

void refuse_checkpoint(const std::filesystem::path& file, const std::string& damage) {
  throw InputError(
      fmt::format("the checkpoint '{}' is damaged: {}. Restore it from a copy, or start again with --force.",
                  file.string(), damage));
}

void refuse_unknown(const std::filesystem::path& file, const char* kind, const std::string& name) {
  throw InputError(fmt::format("'{}' has the {} '{}', which this Throng does not know. Upgrade Throng.",
                               file.string(), kind, name));
}

bool uses_system(const ScenarioSpec& scenario, const std::string& name) {
  return std::ranges::count(systems_of(scenario, true), name, &SystemDescriptor::name) > 0;
}

bool can_have_casualties(const ScenarioSpec& scenario) {
  return std::ranges::any_of(systems_of(scenario, true), &SystemDescriptor::makes_casualties);
}

void expect_record_version(const std::filesystem::path& file, const std::string& record,
                           std::uint32_t version, std::uint32_t latest) {
  if (version <= latest) return;
  throw InputError(
      fmt::format("'{}' has version {} of the record '{}', and this Throng reads version {}. Upgrade Throng.",
                  file.string(), version, record, latest));
}

Engine::Engine(Device& device, Environment& environment, const ScenarioSpec& scenario,
               const Population& population, Snapshot* from, bool with_report)
    : run_(device, environment,
           {.scenario = scenario, .world = environment.world(), .population = population}),
      descriptors_(systems_of(scenario, with_report)),
      last_step_(run_.steps(scenario.time.limit)),
      walk_out_steps_(run_.steps(scenario.model.walk_out)) {
  for (const SystemDescriptor* descriptor : descriptors_) run_.systems.push_back(descriptor->make(run_));
  for (const std::unique_ptr<System>& system : run_.systems) system->schedule(schedule_);
  schedule_.sync_at(last_step_);
  if (from != nullptr) {
    resume(*from);
  } else {
    start();
  }
  if (!run_.finished) prepare_second();
}

bool Engine::is_withheld(int id) const {
  return std::ranges::any_of(run_.systems, [&](const auto& system) { return system->withholds(id); });
}

void Engine::start() {
  const Population& population = run_.population;
  run_.outcomes.people.resize(population.people.size());
  for (const Person& person : population.people) ++run_.remaining_in_cohort[person.cohort];
  schedule_.run(Stage::start);
  std::vector<int> ids;
  for (int id = population.first_id; id < population.end_id(); ++id) {
    if (run_.outcomes[id].status == Status::remaining && !is_withheld(id)) ids.push_back(id);
  }
  run_.domain.distribute(static_cast<int>(ids.size()), [&](int k) { return run_.new_agent(ids[k]); });
  sync_with_host();
  // Steering ends each step and serves the next, so the first step needs it done for step -1.
  StepContext before = run_.context();
  before.now = -1;
  Chain chain(run_.device, before.crowd.count);
  if (schedule_.walks())
    schedule_.run_from(WalkStage::steer, {.chain = chain, .context = before, .is_first = true});
  run_.agents.sort();
}

void Engine::resume(Snapshot& from) {
  const Population& population = run_.population;
  run_.now = from.state.now;
  run_.outcomes.people = std::move(from.outcomes);
  run_.outcomes.hash = run_.comm.is_root() ? from.state.hash : 0;
  run_.outcomes.last_departure = from.state.last_departure;
  for (int id = population.first_id; id < population.end_id(); ++id)
    run_.remaining_in_cohort[population[id].cohort] += int{run_.outcomes[id].status == Status::remaining};
  run_.agents.retire_up_to(run_.now - walk_out_steps_);
  run_.domain.distribute(static_cast<int>(from.rows.size()), [&](int k) { return from.rows[k]; });
  from.rows = {};
  run_.waiting = run_.agents.count_phases().waiting;
  restore_systems(from);
  schedule_.run(Stage::resume);
  count_heads();
}

/// A system that has no record in the checkpoint keeps its initial state. A record that has no system is
/// refused, because its state would be lost.
void Engine::restore_systems(const Snapshot& from) {
  for (const SystemRecord& record : from.state.systems) {
    if (!uses_system(run_.scenario, record.name)) refuse_unknown(from.file, "system", record.name);
  }
  for (std::size_t k = 0; k < descriptors_.size(); ++k) {
    const SystemDescriptor& descriptor = *descriptors_[k];
    const auto record = std::ranges::find(from.state.systems, descriptor.name, &SystemRecord::name);
    if (record == from.state.systems.end()) continue;
    expect_record_version(from.file, record->name, record->version, descriptor.record_version);
    try {
      Archive archive(record->bytes);
      run_.systems[k]->restore(archive, record->version);
    } catch (const std::out_of_range& error) {
      refuse_checkpoint(from.file, error.what());
    }
  }
}

EngineState Engine::state() {
  Communicator& comm = run_.comm;
  EngineState state{
      .now = run_.now,
      .last_departure =
          static_cast<int>(comm.all_reduced(run_.outcomes.last_departure, Communicator::Op::max)),
      .hash = static_cast<std::uint64_t>(comm.all_reduced(static_cast<std::int64_t>(run_.outcomes.hash))),
      .systems = {}};
  for (std::size_t k = 0; k < descriptors_.size(); ++k) {
    if (descriptors_[k]->record_version == 0) continue;
    Archive archive;
    run_.systems[k]->save(archive);
    state.systems.push_back(
        {.name = descriptors_[k]->name, .version = descriptors_[k]->record_version, .bytes = archive.take()});
  }
  return state;
}

}  // namespace throng
