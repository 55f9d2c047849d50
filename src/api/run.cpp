#include "api/run.hpp"

#include "output/gis/geotiff.hpp"
#include "output/own_files.hpp"
#include "output/report/playback.hpp"
#include "output/report/report.hpp"
#include "systems/facilities/replay.hpp"
#include "systems/hazards/debris.hpp"
#include "systems/memory_estimate.hpp"

#include <sys/resource.h>

#include <fstream>

namespace throng {
namespace {

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Linux carries `ru_maxrss` over from the process that started this one, so that is only the fallback.
std::int64_t peak_memory_mb() {
  std::ifstream status("/proc/self/status");
  std::int64_t kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:" && status >> kilobytes) return kilobytes / 1024;
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss / 1024;
}

/// Lists the stages by time. The rest of the total is the stage "host": synchronisation, route planning,
/// files, and waiting for other ranks.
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

/// Cheap checks come first, so that bad input fails fast.
Run::Run(const ScenarioSpec& scenario, const Options& options, Communicator& comm)
    : comm_(comm), scenario_(scenario), has_unsaved_output_(!options.output.empty()) {
  if (!(options.checkpoint_every >= 0) || (options.checkpoint_every > 0 && !has_unsaved_output_)) {
    throw InputError("checkpoints need an output folder, and a time between them that is not negative.");
  }
  record_.source = scenario.source;
  record_.checkpoint_every = options.checkpoint_every;
  if (has_unsaved_output_ && comm.is_root()) {
    folder_ = std::make_unique<OutputFolder>(options.output, options.force, files_read_by(scenario));
    if (options.checkpoint_every > 0) record_.inputs = fingerprints_of(input_files(scenario));
  }
  // An initial checkpoint lets a run that is killed during set-up be resumed. If there is an earlier
  // checkpoint, it stays until the set-up has succeeded.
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
  // A checkpoint on request needs the fingerprints too. They read every input in full, so they are taken
  // after the set-up has refused inputs that are too large.
  if (folder_ && options.checkpoint_every == 0) record_.inputs = fingerprints_of(input_files(scenario));
}

Run::Run(const Options& options, Communicator& comm) : comm_(comm), has_unsaved_output_(true) {
  CheckpointReader from(options.output / checkpoint_name);
  record_ = from.run();
  std::vector<std::string> inputs;
  for (const Fingerprint& input : record_.inputs) inputs.push_back(input.path);
  if (comm.is_root()) folder_ = std::make_unique<OutputFolder>(options.output, true, inputs);
  if (comm.is_root()) expect_unchanged(record_.inputs);
  comm.barrier();
  if (options.checkpoint_every > 0) record_.checkpoint_every = options.checkpoint_every;
  scenario_ = parse_scenario(record_.source, record_.started ? RunStart::from_checkpoint : RunStart::afresh);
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
  engine_ = std::make_unique<Engine>(
      *device_, *environment_, scenario_, population_, from != nullptr ? &snapshot : nullptr,
      has_unsaved_output_ && (scenario_.output.report || scenario_.output.maps));
  last_checkpoint_ = engine_->now();
  // A new run replaces any earlier checkpoint, because it is about to overwrite that checkpoint's
  // trajectories.
  if (from == nullptr && folder_) {
    if (record_.checkpoint_every > 0)
      write_checkpoint(*folder_ / checkpoint_name, Communicator::self(), record_, nullptr, nullptr);
    if (record_.checkpoint_every == 0) std::filesystem::remove(options.output / checkpoint_name);
  }
  if (has_unsaved_output_ && scenario_.output.trajectories != TrajectoryFormat::none) {
    trajectories_ = std::make_unique<TrajectoryWriter>(comm_, folder_.get(), scenario_.output, world,
                                                       record_.trajectories);
  }
  if (from == nullptr) record_frame();
  setup_s_ = seconds_since(created_);
  earlier_stepping_s_ = record_.stepping_s;
  if (options.profile) device_->backend().profile.emplace();
}

bool Run::step() {
  if (!engine_->finished() && !stopped_) {
    // This drops the time of kernels that the caller's queries have launched since the last step.
    if (device_->backend().profile) device_->backend().profile = profile_;
    const Clock::time_point start = Clock::now();
    engine_->step();
    record_frame();
    checkpoint_if_due();
    record_.stepping_s += seconds_since(start);
    if (device_->backend().profile) profile_ = *device_->backend().profile;
  }
  if (engine_->finished() && has_unsaved_output_) save();
  return !engine_->finished() && !stopped_;
}

std::vector<Agent> Run::agents() {
  const Point origin = environment_->world().origin;
  std::vector<Agent> agents;
  for (const AgentState& row : engine_->present()) {
    const BuildingPosition at = environment_->world().levels.locate({to_metres(row.x), to_metres(row.y)});
    agents.push_back({.id = row.id,
                      .x = origin.x + at.plan.x,
                      .y = origin.y + at.plan.y,
                      .vx = row.vx,
                      .vy = row.vy,
                      .radius = row.radius,
                      .drives = row.phase == Phase::driving,
                      .z = at.height});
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
  if (has_unsaved_output_ && (due || request != none)) checkpoint();
  stopped_ = request == checkpoint_and_stop;
}

void Run::checkpoint() {
  record_.source = {write_scenario(scenario_), record_.source.file, record_.source.folder, {}};
  record_.started = true;
  if (trajectories_) record_.trajectories = trajectories_->sync();
  write_checkpoint(folder_ ? *folder_ / checkpoint_name : "", comm_, record_, &population_, engine_.get());
  last_checkpoint_ = engine_->now();
}

Summary Run::summary(const Results& results) {
  Summary summary = results.summary();
  warn_of_late_entries({scenario_, results.world, population_}, results.outcomes, results.end, comm_,
                       summary.warnings);
  std::vector<std::int64_t> memory = comm_.all_gather(std::vector{peak_memory_mb()});
  std::ranges::sort(memory);
  const Balance& balance = engine_->balance();
  summary.run = {.backend = device_->backend().name(),
                 .isa = device_->backend().hardware(),
                 .threads = device_->threads(),
                 .ranks = comm_.size(),
                 .setup_s = setup_s_,
                 .stepping_s = record_.stepping_s,
                 .agent_steps = summary.run.agent_steps,
                 .peak_memory_mb = memory.back(),
                 .median_memory_mb = memory[memory.size() / 2],
                 .imbalance = balance.worst,
                 .repartitions = balance.repartitions,
                 .largest_halo = balance.largest_halo,
                 .backend_bytes = comm_.all_reduced(device_->backend().stats.bytes_held),
                 .stages = stages_of(profile_, record_.stepping_s - earlier_stepping_s_)};
  return summary;
}

void Run::save_playback_and_maps(const Results& results, const Summary& summary) {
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
  AtomicFile& density = *add("density.tif");
  write_crowding(world, RecordingPlan(world, population_.total()).heatmap, recording, density,
                 *add("jam.tif"));
}

void Run::save() {
  const Results final = results();
  write_agents(final, add("agents.csv"));
  write_curve(final, add("curve.csv"));
  if (can_have_casualties(scenario_)) write_casualties(final, add("casualties.csv"));
  const Summary totals = summary(final);
  has_unsaved_output_ = false;
  if (trajectories_) trajectories_->finish();
  trajectories_.reset();
  if (scenario_.output.report || scenario_.output.maps) save_playback_and_maps(final, totals);
  if (!folder_) return;
  write_measures(final, *folder_);
  if (totals.fine_grid) write_grid_counts(final, *add("grid.csv"));
  add("scenario.toml")->write(write_scenario(scenario_));
  commit_results(*folder_, summary_json(totals), scenario_.output.report);
  folder_.reset();
}

}  // namespace throng
