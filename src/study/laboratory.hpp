// Runs one rank's jobs, from any number of threads. Jobs with the same world share it and its fields.
#pragma once

#include <deque>

#include "engine/batch.hpp"
#include "engine/site.hpp"
#include "study/job.hpp"
#include "throng/throng.hpp"

namespace throng {

class Laboratory {
 public:
  Laboratory(const Options& options, Team& team);

  /// Builds a world now, once for all ranks, and keeps it. Collective; throws InputError.
  const World& prepare(const ScenarioSpec& scenario);
  /// How many jobs to run at a time: one a thread on a CPU, and on a device as many as fill it.
  [[nodiscard]] int slots() const;
  [[nodiscard]] const Device& device() const { return *device_; }

  /// A failure is part of the tally. Returns early, with one, once `cancelled` is set.
  Tally run(const Job& job, const std::atomic<bool>& cancelled);

 private:
  struct Place {
    std::string key;
    std::once_flag built;
    std::unique_ptr<Site> site;
    std::atomic<std::size_t> bytes = 0;
  };
  struct Setting {
    ScenarioSpec scenario;
    std::string world_key;
  };

  std::shared_ptr<const Setting> setting_of(const ScenarioSource& source);
  std::shared_ptr<Place> place_of(const std::string& key);
  [[nodiscard]] std::shared_ptr<Device> device_for_site(int threads) const;
  void simulate(const Job& job, const std::atomic<bool>& cancelled, Device& device, Tally& tally);

  Team& team_;
  std::shared_ptr<Device> device_;
  std::unique_ptr<Batch> batch_;
  std::int64_t most_people_ = 1;
  std::mutex mutex_;
  std::deque<std::shared_ptr<const Setting>> settings_;
  std::deque<std::shared_ptr<Place>> prepared_, places_;
};

}  // namespace throng
