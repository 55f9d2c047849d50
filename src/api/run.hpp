// One run and its files. This class implements the public Simulation.
#pragma once

#include <chrono>

#include "output/checkpoint/checkpoint.hpp"
#include "output/results.hpp"
#include "output/trajectories/trajectories.hpp"

namespace throng {

inline Communicator& communicator_for(const Options& options) {
  return options.all_ranks ? Communicator::world() : Communicator::self();
}

class Run {
 public:
  Run(const ScenarioSpec& scenario, const Options& options, Communicator& comm);
  /// Resumes from the checkpoint in the output folder.
  Run(const Options& options, Communicator& comm);

  bool step();
  void request_checkpoint(bool then_stop) {
    request_ = std::max(request_, then_stop ? checkpoint_and_stop : checkpoint_only);
  }

  [[nodiscard]] bool stopped() const { return stopped_; }
  [[nodiscard]] double time() const { return engine_->now() * scenario_.time.step; }
  [[nodiscard]] double time_limit() const { return scenario_.time.limit; }
  [[nodiscard]] std::int64_t people_left() const { return engine_->can_leave(); }
  std::vector<Agent> agents();
  Results results() { return Results::of(*engine_, comm_, scenario_, environment_->world(), population_); }
  Summary summary(const Results& results);

 private:
  using Clock = std::chrono::steady_clock;
  /// The requests are in order of precedence, because the ranks combine them by their maximum.
  enum Request { none, checkpoint_only, checkpoint_and_stop };

  void set_up(const Options& options, CheckpointReader* from);
  void record_frame();
  void checkpoint_if_due();
  void checkpoint();
  void save();
  void save_playback_and_maps(const Results& results, const Summary& summary);
  /// Adds a result file. Returns null on all ranks but rank 0.
  AtomicFile* add(const char* name) { return folder_ ? &folder_->add(name) : nullptr; }

  Clock::time_point created_ = Clock::now();
  Communicator& comm_;
  ScenarioSpec scenario_;
  RunRecord record_;
  bool has_unsaved_output_;  ///< Whether rank 0 has an output folder that does not hold the results yet.
  std::unique_ptr<OutputFolder> folder_;
  std::shared_ptr<Device> device_;
  std::unique_ptr<Environment> environment_;
  Population population_;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<TrajectoryWriter> trajectories_;
  double setup_s_ = 0, earlier_stepping_s_ = 0;
  Profile profile_;
  int last_checkpoint_ = 0;
  Request request_ = none;
  bool stopped_ = false;
};

}  // namespace throng
