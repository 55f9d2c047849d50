#include <sys/resource.h>

#include <chrono>

#include "api/scenario_access.hpp"
#include "engine/engine.hpp"
#include "output/results.hpp"
#include "output/trajectories.hpp"

namespace throng {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

std::int64_t peak_memory_mb() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss / 1024;
}

std::optional<OutputFolder> folder_for(const ScenarioSpec& scenario, const Options& options) {
  if (options.output.empty()) return std::nullopt;
  std::error_code ignored;
  if (std::filesystem::equivalent(scenario.origin.file, options.output / "scenario.toml", ignored)) {
    scenario.origin.fail("the results would replace this very file. Name another folder with -o.");
  }
  return OutputFolder(options.output, options.force);
}

}  // namespace

/// In the order of construction: what can be refused quickly comes first.
struct Simulation::State {
  State(const Scenario& given, const Options& options)
      : scenario(ScenarioAccess::spec(given)),
        folder(folder_for(scenario, options)),
        device(options.backend, options.isa, options.threads),
        world(build_world(scenario, device.threads())),
        roster(draw_roster(scenario, world, device.threads())),
        engine(device, scenario, world, roster) {
    scenario.map.cell = scenario.map.cell.value_or(world.grid.cell_size());
    if (folder && scenario.output.trajectories == "txt")
      trajectories.emplace(folder->add("trajectories.txt"), scenario.output.every);
    record_frame();
    setup_s = seconds_since(created);
  }

  std::vector<Agent> agents() {
    std::vector<Agent> agents;
    for (const AgentRow& row : engine.present()) {
      agents.push_back({row.id, world.origin.x + to_metres(row.x), world.origin.y + to_metres(row.y), row.vx,
                        row.vy, row.radius});
    }
    std::ranges::sort(agents, {}, &Agent::id);
    return agents;
  }

  void record_frame() {
    const int steps_per_frame = step_at(scenario.output.every, scenario.time.step);
    if (trajectories && engine.now() % steps_per_frame == 0)
      trajectories->write(engine.now() / steps_per_frame, agents());
  }

  Results results() {
    Ledger ledger = engine.ledger();
    const bool all_out = std::ranges::all_of(
        ledger.outcomes, [](const Outcome& outcome) { return outcome.status == Status::evacuated; });
    const int end = all_out ? ledger.last_departure : engine.now();
    return {
        scenario, world, roster, std::move(ledger), end, engine.gauges().peak(), engine.gauges().readings()};
  }

  [[nodiscard]] Summary summary(const Results& results) const {
    Summary summary = results.summary();
    summary.run = {device.backend().name(),
                   device.backend().hardware(),
                   device.threads(),
                   1,
                   setup_s,
                   stepping_s,
                   summary.run.agent_steps,
                   peak_memory_mb()};
    return summary;
  }

  void save() {
    if (!folder) return;
    const Results final = results();
    folder->add("scenario.toml").write(write_scenario(scenario));
    write_agents(final, folder->add("agents.csv"));
    write_curve(final, folder->add("curve.csv"));
    write_measures(final, *folder);
    folder->add("summary.json").write(summary_json(summary(final)));
    folder->publish();
    trajectories.reset();
    folder.reset();
  }

  Clock::time_point created = Clock::now();
  ScenarioSpec scenario;
  std::optional<OutputFolder> folder;
  Device device;
  World world;
  Roster roster;
  Engine engine;
  std::optional<TrajectoryWriter> trajectories;
  double setup_s = 0, stepping_s = 0;
};

Simulation::Simulation(const Scenario& scenario, const Options& options)
    : state_(std::make_unique<State>(scenario, options)) {}
Simulation::Simulation(Simulation&& other) noexcept = default;
Simulation& Simulation::operator=(Simulation&& other) noexcept = default;
Simulation::~Simulation() = default;

bool Simulation::step() {
  if (!state_->engine.finished()) {
    const Clock::time_point start = Clock::now();
    state_->engine.step();
    state_->record_frame();
    state_->stepping_s += seconds_since(start);
  }
  if (state_->engine.finished()) state_->save();
  return !state_->engine.finished();
}

Summary Simulation::run() {
  while (step()) {
  }
  return summary();
}

double Simulation::time() const { return state_->engine.now() * state_->scenario.time.step; }
double Simulation::time_limit() const { return state_->scenario.time.limit; }
std::int64_t Simulation::people_left() const { return state_->engine.can_leave(); }
std::vector<Agent> Simulation::agents() const { return state_->agents(); }
Summary Simulation::summary() const { return state_->summary(state_->results()); }

std::vector<PersonResult> Simulation::results() const {
  const Results results = state_->results();
  std::vector<PersonResult> people(state_->roster.people.size());
  for (int id = 0; id < std::ssize(people); ++id) people[id] = results.person(id);
  return people;
}

}  // namespace throng
