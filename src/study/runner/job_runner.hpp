// Runs one rank's jobs, and may be called from any number of threads. Jobs with the same world share it and
// its floor fields through a cache.
#pragma once

#include <deque>

#include "engine/environment.hpp"
#include "runtime/launch_batcher.hpp"
#include "study/runner/job.hpp"
#include "throng/throng.hpp"

namespace throng {

class JobRunner {
 public:
  JobRunner(const Options& options, Communicator& comm);

  /// Builds a scenario's world once for all ranks, and keeps it for good. Collective; throws InputError.
  const World& prepare(const ScenarioSpec& scenario);
  /// Returns how many jobs to run at a time: one per thread on a CPU, and enough to saturate a GPU.
  [[nodiscard]] int slots() const;
  [[nodiscard]] const Device& device() const { return *device_; }

  /// Runs a job, and reports any failure in the result. Once `cancelled` is set, it fails early.
  RunResult run(const Job& job, const std::atomic<bool>& cancelled);

 private:
  struct CachedEnvironment {
    std::string key;
    std::once_flag built;
    std::unique_ptr<Environment> environment;
    std::atomic<std::size_t> bytes = 0;
  };
  struct ParsedScenario {
    ScenarioSpec scenario;
    std::string world_key;
  };

  std::shared_ptr<const ParsedScenario> parse_cached(const ScenarioSource& source);
  std::shared_ptr<CachedEnvironment> find_or_add_environment(const std::string& key);
  [[nodiscard]] std::shared_ptr<Device> device_for_environment(int threads) const;
  void simulate(const Job& job, const std::atomic<bool>& cancelled, Device& device, RunResult& result);

  Communicator& comm_;
  std::shared_ptr<Device> device_;
  std::unique_ptr<LaunchBatcher> batcher_;
  std::int64_t most_people_ = 1;
  std::mutex mutex_;
  std::deque<std::shared_ptr<const ParsedScenario>> scenarios_;
  /// Prepared environments are never evicted. The cache evicts its oldest entries first.
  std::deque<std::shared_ptr<CachedEnvironment>> prepared_, cache_;
};

}  // namespace throng
