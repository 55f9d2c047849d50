// One run with its files: what stands behind a Simulation.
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
  /// From the checkpoint in the output folder.
  Run(const Options& options, Communicator& comm);

  bool step();
  void request_checkpoint(bool then_stop) { request_ = std::max(request_, then_stop ? stop : go_on); }

  [[nodiscard]] bool stopped() const { return stopped_; }
  [[nodiscard]] double time() const { return engine_->now() * scenario_.time.step; }
  [[nodiscard]] double time_limit() const { return scenario_.time.limit; }
  [[nodiscard]] std::int64_t people_left() const { return engine_->can_leave(); }
  std::vector<Agent> agents();
  Results results() { return Results::of(*engine_, comm_, scenario_, environment_->world(), population_); }
  Summary summary(const Results& results);

 private:
  using Clock = std::chrono::steady_clock;
  enum Request { none, go_on, stop };

  void set_up(const Options& options, CheckpointReader* from);
  void record_frame();
  void checkpoint_if_due();
  void checkpoint();
  void save();
  void save_pictures(const Results& results, const Summary& summary);
  /// Null on all ranks but the first.
  DraftFile* add(const char* name) { return folder_ ? &folder_->add(name) : nullptr; }

  Clock::time_point created_ = Clock::now();
  Communicator& comm_;
  ScenarioSpec scenario_;
  RunRecord record_;
  bool writes_;  ///< Whether rank 0 has a folder, and the results are not yet in it.
  std::unique_ptr<OutputFolder> folder_;
  std::shared_ptr<Device> device_;
  std::unique_ptr<Environment> environment_;
  Population population_;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<TrajectoryWriter> trajectories_;
  double setup_s_ = 0, stepped_before_s_ = 0;
  Profile profile_;
  int last_checkpoint_ = 0;
  Request request_ = none;
  bool stopped_ = false;
};

}  // namespace throng
