#include "study/runner/job_runner.hpp"

#include "io/limits.hpp"

#include <numeric>

#include "import/build_world.hpp"
#include "import/layout.hpp"
#include "output/results.hpp"

namespace throng {
namespace {

constexpr std::size_t most_cached = 256;
constexpr std::size_t most_cached_bytes = std::size_t{1} << 29;

void note_results(const Summary& summary, double limit, RunResult& tally) {
  const auto count = [](std::int64_t people) { return static_cast<double>(people); };
  tally.results = {{"people", count(summary.people)},
                   {"evacuated", count(summary.evacuated)},
                   {"remaining", count(summary.remaining)},
                   {"trapped", count(summary.trapped)},
                   {"casualties", count(summary.casualties)},
                   {"p50", summary.p50.value_or(NAN)},
                   {"p80", summary.p80.value_or(NAN)},
                   {"p95", summary.p95.value_or(NAN)},
                   {"p100", summary.p100.value_or(NAN)},
                   {"simulated_s", summary.simulated_s},
                   {"peak_density", summary.peak_density ? summary.peak_density->per_m2 : 0},
                   {"hit_limit", summary.remaining > 0 && summary.simulated_s >= limit - 1e-6 ? 1 : 0}};
  for (const auto& [name, people] : summary.exits) tally.results.emplace_back("exits." + name, count(people));
  if (const auto& grid = summary.fine_grid) {
    tally.results.insert(tally.results.end(), {{"mean_steps", grid->mean_steps},
                                               {"last_steps", grid->last_steps},
                                               {"collisions", grid->collisions},
                                               {"occupancy", grid->occupancy},
                                               {"score", grid->score},
                                               {"deadlock", grid->deadlock ? 1 : 0},
                                               {"body_cells", count(grid->body_cells)},
                                               {"grid_cells", count(grid->grid_cells)}});
  }
  tally.state_hash = summary.state_hash;
  tally.agent_steps = summary.run.agent_steps;
  tally.warnings = summary.warnings;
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

Series series_of(const Results& results, std::size_t measure) {
  Series series{results.scenario.measures[measure].name, {}};
  const double area = results.world.measures[measure].area();
  for (const MeasurementInterval& reading : results.readings) {
    const auto first = static_cast<double>(reading.sums[measure].first);
    const auto second = static_cast<double>(reading.sums[measure].second);
    Series::Second& seen = series.seconds.emplace_back(
        Series::Second{results.seconds(reading.begin), results.seconds(reading.end), 0, 0, 0});
    if (area == 0) seen.crossings = first + second;
    if (area > 0 && first > 0)
      std::tie(seen.density, seen.speed) =
          std::pair(first / (reading.end - reading.begin) / area, second * 1e-6 / first);
  }
  return series;
}

}  // namespace

JobRunner::JobRunner(const Options& options, Communicator& comm)
    : comm_(comm), device_(std::make_shared<Device>(options.backend, options.isa, options.threads, comm)) {
  if (!device_->backend().shares_memory()) batch_ = std::make_unique<LaunchBatcher>(*device_);
}

std::shared_ptr<Device> JobRunner::device_for_environment(int threads) const {
  return batch_ ? device_ : std::make_shared<Device>("cpu", device_->backend().hardware(), threads);
}

const World& JobRunner::prepare(const ScenarioSpec& scenario) {
  const std::shared_ptr<CachedEnvironment> place = place_of(world_key(scenario));
  std::call_once(place->built, [&] {
    place->environment =
        std::make_unique<Environment>(device_for_environment(device_->threads()), comm_, scenario, true);
    prepared_.push_back(place);
  });
  const World& world = place->environment->world();
  std::int64_t people = 0;
  for (std::size_t k = 0; k < world.spawn_areas.size(); ++k)
    people += scenario.populations[k].count.value_or(std::ssize(world.spawn_areas[k].starts));
  most_people_ = std::max(most_people_, people);
  return world;
}

int JobRunner::slots() const {
  constexpr std::int64_t fills_a_gpu = 1 << 17;
  const std::int64_t most = device_->backend().target() == Target::cuda ? 256 : 16;
  return batch_ ? static_cast<int>(std::clamp<std::int64_t>(fills_a_gpu / most_people_, 1, most))
                : device_->threads();
}

std::shared_ptr<const JobRunner::Setting> JobRunner::setting_of(const ScenarioSource& source) {
  {
    const std::scoped_lock lock(mutex_);
    for (const auto& setting : settings_) {
      if (setting->scenario.source == source) return setting;
    }
  }
  auto setting = std::make_shared<Setting>(Setting{parse_scenario(source), {}});
  setting->world_key = world_key(setting->scenario);
  const std::scoped_lock lock(mutex_);
  if (settings_.size() == most_cached) settings_.pop_back();
  return settings_.emplace_front(std::move(setting));
}

std::shared_ptr<JobRunner::CachedEnvironment> JobRunner::place_of(const std::string& key) {
  const std::scoped_lock lock(mutex_);
  for (const auto* known : {&prepared_, &places_}) {
    const auto found = std::ranges::find(*known, key, &CachedEnvironment::key);
    if (found != known->end()) return *found;
  }
  std::size_t kept = 0;
  for (std::size_t bytes = 0; kept < std::min(places_.size(), most_cached) && bytes < most_cached_bytes;
       ++kept)
    bytes += places_[kept]->bytes;
  places_.resize(kept);
  places_.emplace_front(std::make_shared<CachedEnvironment>())->key = key;
  return places_.front();
}

void JobRunner::simulate(const Job& job, const std::atomic<bool>& cancelled, Device& device,
                         RunResult& tally) {
  const std::shared_ptr<const Setting> setting = setting_of(job.source);
  ScenarioSpec scenario = setting->scenario;
  scenario.seed = job.seed;
  scenario.output.maps = false;
  expect_memory(scenario.counted_people() * sizeof(Person), scenario.origin, "placing these people",
                "Lower 'count': each run of a study is on one rank.");
  const std::shared_ptr<CachedEnvironment> place =
      place_of(setting->world_key + (scenario.map.random ? layout_text(scenario) : ""));
  std::call_once(place->built, [&] {
    place->environment =
        std::make_unique<Environment>(device_for_environment(1), Communicator::self(), scenario, true);
    place->bytes = 2 * place->environment->world().grid.bytes();
  });
  const World& world = place->environment->world();
  const Population population = sample_population(scenario, world, 1);
  Engine engine(device, *place->environment, scenario, population);
  while (!engine.finished()) {
    if (cancelled) throw std::runtime_error("cancelled");
    engine.step();
  }
  const Results results = Results::of(engine, Communicator::self(), scenario, world, population);
  note_results(results.summary(), scenario.time.limit, tally);
  if (!job.wants_measures) tally.curve = curve_of(results);
  for (std::size_t k = 0; job.wants_measures && k < scenario.measures.size(); ++k)
    tally.measures.push_back(series_of(results, k));
}

RunResult JobRunner::run(const Job& job, const std::atomic<bool>& cancelled) {
  RunResult tally;
  tally.number = job.number;
  try {
    if (batch_) {
      batch_->join([&](Device& device) { simulate(job, cancelled, device, tally); });
    } else {
      Device device("cpu", device_->backend().hardware(), 1);
      simulate(job, cancelled, device, tally);
    }
  } catch (const std::exception& error) {
    tally.error = error.what();
    tally.bad_input = dynamic_cast<const InputError*>(&error) != nullptr;
  }
  return tally;
}

}  // namespace throng
