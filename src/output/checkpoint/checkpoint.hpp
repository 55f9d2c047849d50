// The checkpoint of a run. It holds all that the run needs to resume, in a form that depends on neither the
// back end nor the number of ranks.
#pragma once

#include "engine/engine.hpp"
#include "output/checkpoint/inputs.hpp"
#include "output/checkpoint/records.hpp"

namespace throng {

/// The first record.
struct RunRecord {
  /// The scenario as it was given. Once the run has `started`, it has every default written in.
  ScenarioSource source;
  std::vector<Fingerprint> inputs;
  double checkpoint_every = 0;
  bool started = false;
  double stepping_s = 0;
  Fingerprint trajectories;  ///< The size and checksum of the trajectories written so far.
};

/// Replaces the file atomically. Collective; only rank 0 needs the path. The population and the engine are
/// null if the run has not started.
void write_checkpoint(const std::filesystem::path& path, Communicator& comm, RunRecord& run,
                      const Population* population, Engine* engine);

class CheckpointReader {
 public:
  explicit CheckpointReader(const std::filesystem::path& path);

  [[nodiscard]] const RunRecord& run() const { return run_; }
  /// Reads this rank's part of a run that has started, and fills in `population`. Collective.
  Snapshot load(Communicator& comm, const ScenarioSpec& scenario, const World& world, Population& population);

 private:
  RecordReader file_;
  RunRecord run_;
};

}  // namespace throng
