// Runs one rank's jobs, from any number of threads. Jobs with the same world share it and its fields.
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

  /// Builds a world now, once for all ranks, and keeps it. Collective; throws InputError.
  const World& prepare(const ScenarioSpec& scenario);
  /// How many jobs to run at a time: one a thread on a CPU, and on a device as many as fill it.
  [[nodiscard]] int slots() const;
  [[nodiscard]] const Device& device() const { return *device_; }

  /// A failure is part of the tally. Returns early, with one, once `cancelled` is set.
  RunResult run(const Job& job, const std::atomic<bool>& cancelled);

 private:
  struct CachedEnvironment {
    std::string key;
    std::once_flag built;
    std::unique_ptr<Environment> environment;
    std::atomic<std::size_t> bytes = 0;
  };
  struct Setting {
    ScenarioSpec scenario;
    std::string world_key;
  };

  std::shared_ptr<const Setting> setting_of(const ScenarioSource& source);
  std::shared_ptr<CachedEnvironment> place_of(const std::string& key);
  [[nodiscard]] std::shared_ptr<Device> device_for_environment(int threads) const;
  void simulate(const Job& job, const std::atomic<bool>& cancelled, Device& device, RunResult& tally);

  Communicator& comm_;
  std::shared_ptr<Device> device_;
  std::unique_ptr<LaunchBatcher> batch_;
  std::int64_t most_people_ = 1;
  std::mutex mutex_;
  std::deque<std::shared_ptr<const Setting>> settings_;
  std::deque<std::shared_ptr<CachedEnvironment>> prepared_, places_;
};

}  // namespace throng
