#include "api/run.hpp"

#include "output/gis/geotiff.hpp"
#include "output/report/playback.hpp"
#include "output/report/report.hpp"
#include "systems/hazards/debris.hpp"
#include "systems/memory_estimate.hpp"

#include <sys/resource.h>

namespace throng {
namespace {

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::int64_t peak_memory_mb() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss / 1024;
}

/// What the back end has not timed is the host's: taking stock, planning, files, and waiting for other ranks.
std::vector<Summary::Stage> stages_of(const Profile& profile, double total) {
  std::vector<Summary::Stage> stages;
  for (const auto& [name, seconds] : profile) {
    stages.push_back({std::string(name), seconds});
    total -= seconds;
  }
  if (!stages.empty()) stages.push_back({"host", std::max(total, 0.0)});
  std::ranges::sort(stages, std::greater(), &Summary::Stage::seconds);
  return stages;
}

}  // namespace

/// What can be refused quickly comes first.
Run::Run(const ScenarioSpec& scenario, const Options& options, Communicator& comm)
    : comm_(comm), scenario_(scenario), writes_(!options.output.empty()) {
  if (!(options.checkpoint_every >= 0) || (options.checkpoint_every > 0 && !writes_)) {
    throw InputError("checkpoints need an output folder, and a time between them that is not negative.");
  }
  record_.source = scenario.source;
  record_.checkpoint_every = options.checkpoint_every;
  if (writes_ && comm.is_root()) {
    keep_clear_of(scenario.origin, options.output);
    folder_ = std::make_unique<OutputFolder>(options.output, options.force);
    if (options.checkpoint_every > 0) record_.inputs = fingerprints_of(input_files(scenario));
  }
  // A run that is killed during its set-up can be resumed too. An earlier checkpoint stays until that
  // succeeds.
  const bool marks_start =
      folder_ && options.checkpoint_every > 0 && !std::filesystem::exists(options.output / checkpoint_name);
  if (marks_start)
    write_checkpoint(*folder_ / checkpoint_name, Communicator::self(), record_, nullptr, nullptr);
  try {
    set_up(options, nullptr);
  } catch (const InputError&) {
    if (marks_start) std::filesystem::remove(options.output / checkpoint_name);
    throw;
  }
  // For a checkpoint on request. It reads all inputs, so it comes after those that are too large are refused.
  if (folder_ && options.checkpoint_every == 0) record_.inputs = fingerprints_of(input_files(scenario));
}

Run::Run(const Options& options, Communicator& comm) : comm_(comm), writes_(true) {
  if (comm.is_root()) folder_ = std::make_unique<OutputFolder>(options.output, true);
  CheckpointReader from(options.output / checkpoint_name);
  record_ = from.run();
  if (comm.is_root()) expect_unchanged(record_.inputs);
  comm.barrier();
  if (options.checkpoint_every > 0) record_.checkpoint_every = options.checkpoint_every;
  scenario_ = parse_scenario(record_.source);
  set_up(options, record_.started ? &from : nullptr);
}

void Run::set_up(const Options& options, CheckpointReader* from) {
  device_ = std::make_shared<Device>(options.backend, options.isa, options.threads, comm_);
  expect_to_fit(scenario_, nullptr, *device_, comm_.size());
  environment_ = std::make_unique<Environment>(device_, comm_, scenario_);
  const World& world = environment_->world();
  expect_to_fit(scenario_, &world, *device_, comm_.size());
  scenario_.map.cell = scenario_.map.cell.value_or(world.grid.cell_size());
  Snapshot snapshot;
  if (from != nullptr) {
    snapshot = from->load(comm_, scenario_, world, population_);
  } else {
    population_ = sample_population(scenario_, world, device_->threads(), comm_);
  }
  engine_ = std::make_unique<Engine>(*device_, *environment_, scenario_, population_,
                                     from != nullptr ? &snapshot : nullptr,
                                     writes_ && (scenario_.output.report || scenario_.output.maps));
  last_checkpoint_ = engine_->now();
  if (from == nullptr && folder_) {  // replaces any earlier checkpoint, whose trajectories are about to go
    if (record_.checkpoint_every > 0)
      write_checkpoint(*folder_ / checkpoint_name, Communicator::self(), record_, nullptr, nullptr);
    if (record_.checkpoint_every == 0) std::filesystem::remove(options.output / checkpoint_name);
  }
  if (writes_ && scenario_.output.trajectories != TrajectoryFormat::none) {
    trajectories_ = std::make_unique<TrajectoryWriter>(comm_, folder_.get(), scenario_.output, world,
                                                       record_.trajectories);
  }
  if (from == nullptr) record_frame();
  setup_s_ = seconds_since(created_);
  stepped_before_s_ = record_.stepping_s;
  if (options.profile) device_->backend().profile.emplace();
}

bool Run::step() {
  if (!engine_->finished() && !stopped_) {
    if (device_->backend().profile)
      device_->backend().profile = profile_;  // without what was looked at since
    const Clock::time_point start = Clock::now();
    engine_->step();
    record_frame();
    checkpoint_if_due();
    record_.stepping_s += seconds_since(start);
    if (device_->backend().profile) profile_ = *device_->backend().profile;
  }
  if (engine_->finished() && writes_) save();
  return !engine_->finished() && !stopped_;
}

std::vector<Agent> Run::agents() {
  const Point origin = environment_->world().origin;
  std::vector<Agent> agents;
  for (const AgentState& row : engine_->present()) {
    const BuildingPosition at = environment_->world().levels.locate({to_metres(row.x), to_metres(row.y)});
    agents.push_back({row.id, origin.x + at.plan.x, origin.y + at.plan.y, row.vx, row.vy, row.radius,
                      row.phase == Phase::driving, at.height});
  }
  return agents;
}

void Run::record_frame() {
  const int steps_per_frame = step_at(scenario_.output.every, scenario_.time.step);
  if (trajectories_ && engine_->now() % steps_per_frame == 0)
    trajectories_->write(engine_->now() / steps_per_frame, agents());
}

void Run::checkpoint_if_due() {
  if (!engine_->at_full_second() || engine_->finished()) return;
  const std::int64_t request = comm_.all_reduced(std::exchange(request_, none), Communicator::Op::max);
  const double every = record_.checkpoint_every;
  const bool due = every > 0 && engine_->now() - last_checkpoint_ >= step_at(every, scenario_.time.step);
  if (writes_ && (due || request != none)) checkpoint();
  stopped_ = request == stop;
}

void Run::checkpoint() {
  record_.source = {write_scenario(scenario_), record_.source.file, record_.source.folder, {}};
  record_.started = true;
  if (trajectories_) record_.trajectories = trajectories_->secure();
  write_checkpoint(folder_ ? *folder_ / checkpoint_name : "", comm_, record_, &population_, engine_.get());
  last_checkpoint_ = engine_->now();
}

Summary Run::summary(const Results& results) {
  Summary summary = results.summary();
  std::vector<std::int64_t> memory = comm_.all_gather(std::vector{peak_memory_mb()});
  std::ranges::sort(memory);
  const Balance& balance = engine_->balance();
  summary.run = {device_->backend().name(),
                 device_->backend().hardware(),
                 device_->threads(),
                 comm_.size(),
                 setup_s_,
                 record_.stepping_s,
                 summary.run.agent_steps,
                 memory.back(),
                 memory[memory.size() / 2],
                 balance.worst,
                 balance.repartitions,
                 balance.largest_halo,
                 comm_.all_reduced(device_->backend().stats.bytes_held),
                 stages_of(profile_, record_.stepping_s - stepped_before_s_)};
  return summary;
}

void Run::save_pictures(const Results& results, const Summary& summary) {
  const World& world = environment_->world();
  const RecordedFrames recording = engine_->system<FrameRecorder>()->recorded();
  const StreetCounter& counter = *engine_->system<StreetCounter>();
  const FallenDebris* fallen = engine_->system<FallenDebris>();
  std::vector<StreetFlow> streets;
  for (const StreetUse& use : counter.sums())
    streets.emplace_back(world.graph.streets[streets.size()], use, counter.sample_seconds());
  if (scenario_.output.report)
    write_playback(results, recording, fallen != nullptr ? &fallen->debris() : nullptr, streets,
                   add("playback.gz"));
  if (!scenario_.output.maps) return;
  write_people(results, summary, add("people.gpkg"));
  write_exit_times(results, add("exit_time.tif"));
  if (!folder_) return;
  if (summary.fine_grid) write_visits(world, results.grid.visits, *add("visits.tif"));
  if (!streets.empty()) write_streets(world, streets, *add("streets.gpkg"));
  write_safety(world, environment_->distances(scenario_.routing), *add("safety.tif"));
  DraftFile& density = *add("density.tif");
  write_crowding(world, RecordingPlan(world, population_.total()).heatmap, recording, density,
                 *add("jam.tif"));
}

void Run::save() {
  const Results final = results();
  write_agents(final, add("agents.csv"));
  write_curve(final, add("curve.csv"));
  if (scenario_.flood) write_casualties(final, add("casualties.csv"));
  const Summary totals = summary(final);
  writes_ = false;
  if (trajectories_) trajectories_->finish();
  trajectories_.reset();
  if (scenario_.output.report || scenario_.output.maps) save_pictures(final, totals);
  if (!folder_) return;
  write_measures(final, *folder_);
  if (totals.fine_grid) write_grid_tallies(final, *add("grid.csv"));
  add("scenario.toml")->write(write_scenario(scenario_));
  publish_results(*folder_, summary_json(totals), scenario_.output.report);
  folder_.reset();
}

}  // namespace throng
