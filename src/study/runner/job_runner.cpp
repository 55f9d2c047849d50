#include "study/runner/job_runner.hpp"

#include "io/limits.hpp"

#include <numeric>

#include "import/build_world.hpp"
#include "import/layout.hpp"
#include "output/density_results.hpp"
#include "output/results.hpp"
#include "study/runner/passage.hpp"
#include "study/runner/track_recorder.hpp"
#include "systems/facilities/replay.hpp"

namespace throng {
namespace {

constexpr std::size_t most_cached = 256;
constexpr std::size_t most_cached_bytes = std::size_t{1} << 29;

void copy_summary(const Summary& summary, double limit, RunResult& result) {
  const auto count = [](std::int64_t people) { return static_cast<double>(people); };
  result.results = {{"people", count(summary.people)},
                    {"evacuated", count(summary.evacuated)},
                    {"remaining", count(summary.remaining)},
                    {"trapped", count(summary.trapped)},
                    {"casualties", count(summary.casualties)},
                    {"p50", summary.p50.value_or(NAN)},
                    {"p80", summary.p80.value_or(NAN)},
                    {"p95", summary.p95.value_or(NAN)},
                    {"p100", summary.p100.value_or(NAN)},
                    {"simulated_s", summary.simulated_s},
                    {"hit_limit", summary.remaining > 0 && summary.simulated_s >= limit - 1e-6 ? 1 : 0},
                    {"stuck", summary.stuck.empty() ? 0 : 1}};
  std::ranges::move(density_results(summary), std::back_inserter(result.results));
  for (const auto& [name, people] : summary.exits)
    result.results.emplace_back("exits." + name, count(people));
  if (const auto& grid = summary.fine_grid) {
    result.results.insert(result.results.end(), {{"mean_steps", grid->mean_steps},
                                                 {"last_steps", grid->last_steps},
                                                 {"collisions", grid->collisions},
                                                 {"occupancy", grid->occupancy},
                                                 {"score", grid->score},
                                                 {"deadlock", grid->deadlock ? 1 : 0},
                                                 {"body_cells", count(grid->body_cells)},
                                                 {"grid_cells", count(grid->grid_cells)}});
  }
  result.state_hash = summary.state_hash;
  result.agent_steps = summary.run.agent_steps;
  result.warnings = summary.warnings;
}

std::vector<int> curve_of(const Results& results) {
  std::vector<int> curve(static_cast<std::size_t>(std::ceil(results.seconds(results.end))) + 1);
  for (const Outcome& outcome : results.outcomes.people) {
    if (outcome.status == Status::evacuated)
      ++curve[static_cast<std::size_t>(std::ceil(results.seconds(outcome.since)))];
  }
  std::inclusive_scan(curve.begin(), curve.end(), curve.begin());
  return curve;
}

MeasurementSeries series_of(const Results& results, std::size_t measure) {
  MeasurementSeries series{results.scenario.measures[measure].name, {}};
  const double area = results.world.measure_ground[measure];
  for (const MeasurementInterval& interval : results.measurements) {
    // A line sums the crossings in each direction. An area sums people, and their speeds in micrometres/s.
    const auto first = static_cast<double>(interval.sums[measure].first);
    const auto second = static_cast<double>(interval.sums[measure].second);
    MeasurementSeries::Interval& entry = series.intervals.emplace_back(MeasurementSeries::Interval{
        .begin = results.seconds(interval.begin), .end = results.seconds(interval.end)});
    if (area == 0) entry.crossings = first + second;
    if (area > 0 && first > 0)
      std::tie(entry.density, entry.speed) =
          std::pair(first / (interval.end - interval.begin) / area, second * 1e-6 / first);
  }
  return series;
}

void add_passages(const Job& job, const Tracks& tracks, const World& world, RunResult& result) {
  for (const PassageProbe& probe : job.passages) {
    const Passage passage = measure_passage(tracks, world.measures[probe.line].edges().front(),
                                            probe.area < 0 ? Shape{} : world.measures[probe.area],
                                            probe.area < 0 ? 0 : world.measure_ground[probe.area]);
    for (std::size_t k = 0; k < passage.size(); ++k)
      result.results.emplace_back(probe.result_name(passage_names.at(k)), passage.at(k));
  }
}

}  // namespace

JobRunner::JobRunner(const Options& options, Communicator& comm)
    : comm_(comm), device_(std::make_shared<Device>(options.backend, options.isa, options.threads, comm)) {
  if (!device_->backend().shares_memory()) batcher_ = std::make_unique<LaunchBatcher>(*device_);
}

std::shared_ptr<Device> JobRunner::device_for_environment(int threads) const {
  return batcher_ ? device_ : std::make_shared<Device>("cpu", device_->backend().hardware(), threads);
}

const World& JobRunner::prepare(const ScenarioSpec& scenario) {
  const std::shared_ptr<CachedEnvironment> cached = find_or_add_environment(world_key(scenario));
  std::call_once(cached->built, [&] {
    cached->environment =
        std::make_unique<Environment>(device_for_environment(device_->threads()), comm_, scenario, true);
    prepared_.push_back(cached);
  });
  const World& world = cached->environment->world();
  std::int64_t people = 0;
  for (std::size_t k = 0; k < world.spawn_areas.size(); ++k)
    people += scenario.populations[k].count.value_or(std::ssize(world.spawn_areas[k].starts));
  most_people_ = std::max(most_people_, people);
  return world;
}

int JobRunner::slots() const {
  constexpr std::int64_t agents_to_fill_gpu = 1 << 17;
  const std::int64_t most = device_->backend().target() == Target::cuda ? 256 : 16;
  return batcher_ ? static_cast<int>(std::clamp<std::int64_t>(agents_to_fill_gpu / most_people_, 1, most))
                  : device_->threads();
}

std::shared_ptr<const JobRunner::ParsedScenario> JobRunner::parse_cached(const ScenarioSource& source) {
  {
    const std::scoped_lock lock(mutex_);
    for (const auto& parsed : scenarios_) {
      if (parsed->scenario.source == source) return parsed;
    }
  }
  auto parsed = std::make_shared<ParsedScenario>(ParsedScenario{parse_scenario(source), {}});
  parsed->world_key = world_key(parsed->scenario);
  const std::scoped_lock lock(mutex_);
  if (scenarios_.size() == most_cached) scenarios_.pop_back();
  return scenarios_.emplace_front(std::move(parsed));
}

std::shared_ptr<JobRunner::CachedEnvironment> JobRunner::find_or_add_environment(const std::string& key) {
  const std::scoped_lock lock(mutex_);
  for (const auto* known : {&prepared_, &cache_}) {
    const auto found = std::ranges::find(*known, key, &CachedEnvironment::key);
    if (found != known->end()) return *found;
  }
  std::size_t kept = 0;
  for (std::size_t bytes = 0; kept < std::min(cache_.size(), most_cached) && bytes < most_cached_bytes;
       ++kept)
    bytes += cache_[kept]->bytes;
  cache_.resize(kept);
  cache_.emplace_front(std::make_shared<CachedEnvironment>())->key = key;
  return cache_.front();
}

void JobRunner::simulate(const Job& job, const std::atomic<bool>& cancelled, Device& device,
                         RunResult& result) {
  const std::shared_ptr<const ParsedScenario> parsed = parse_cached(job.source);
  ScenarioSpec scenario = parsed->scenario;
  scenario.seed = job.seed;
  scenario.output.maps = false;
  expect_memory(scenario.counted_people() * sizeof(Person), scenario.origin, "placing these people",
                "Lower 'count': each run of a study is on one rank.");
  const std::shared_ptr<CachedEnvironment> cached =
      find_or_add_environment(parsed->world_key + (scenario.map.random ? layout_text(scenario) : ""));
  std::call_once(cached->built, [&] {
    cached->environment =
        std::make_unique<Environment>(device_for_environment(1), Communicator::self(), scenario, true);
    cached->bytes = 2 * cached->environment->world().grid.bytes();
  });
  const World& world = cached->environment->world();
  const Population population = sample_population(scenario, world, 1);
  Engine engine(device, *cached->environment, scenario, population);
  std::optional<TrackRecorder> recorder;
  if (job.lock_time > 0) recorder.emplace(scenario, population.total(), job.lock_time).observe(engine);
  // Results are complete only at a full second.
  while (!engine.finished() && !(recorder && recorder->locked() && engine.at_full_second())) {
    if (cancelled) throw std::runtime_error("cancelled");
    engine.step();
    if (recorder) recorder->observe(engine);
  }
  const Results results = Results::of(engine, Communicator::self(), scenario, world, population);
  copy_summary(results.summary(), scenario.time.limit, result);
  warn_of_late_entries({scenario, world, population}, results.outcomes, results.end, Communicator::self(),
                       result.warnings);
  if (recorder) add_passages(job, recorder->finish(results.outcomes), world, result);
  if (!job.wants_measures) result.curve = curve_of(results);
  for (std::size_t k = 0; job.wants_measures && k < scenario.measures.size(); ++k)
    result.measures.push_back(series_of(results, k));
}

RunResult JobRunner::run(const Job& job, const std::atomic<bool>& cancelled) {
  RunResult result;
  result.number = job.number;
  try {
    if (batcher_) {
      batcher_->join([&](Device& device) { simulate(job, cancelled, device, result); });
    } else {
      Device device("cpu", device_->backend().hardware(), 1);
      simulate(job, cancelled, device, result);
    }
  } catch (const std::exception& error) {
    result.error = error.what();
    result.bad_input = dynamic_cast<const InputError*>(&error) != nullptr;
  }
  return result;
}

}  // namespace throng
