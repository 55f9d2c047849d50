// The stages of a run, and the tasks that systems have added to them. engine/step.cpp runs them in the order
// in which they are listed here. Within a stage, tasks run in the order of systems/registry.cpp.
#pragma once

#include <array>
#include <functional>
#include <set>
#include <vector>

#include "models/step_context.hpp"
#include "runtime/device.hpp"

namespace throng {

enum class Stage {
  // Once, before the first step. A run has either of them.
  start,   ///< At time 0, before the agents are put on the device.
  resume,  ///< After the agents and the systems' records have been restored from a checkpoint.

  // Every step. Tasks only launch kernels: they neither allocate nor wait for the device.
  expose,         ///< Hazards harm people.
  move_together,  ///< A model whose moves depend on each other moves everyone, the halo too.
  perceive,       ///< Agents gather what they need to know of others before anyone walks.
  enter,          ///< Waiting agents step onto the map.
  drive,          ///< Vehicles move. The WalkStages come next.
  measure,        ///< Everyone has moved, and `Crowd::bodies` still holds where they were.
  serve_queues,   ///< The new halo has come. The clock advances next.
  arrive,         ///< New agents join the store.
  copy_agents,    ///< Systems add copies of agents, which last for one step. The sort comes next.
  observe,        ///< The crowd is sorted. A step that synchronises skips this stage.

  // When the host synchronises with the device: each simulated second, and at the steps given to `sync_at`.
  update_hazards,
  update_exits,
  update_routes,
  collect,  ///< Systems download their counters. The head count comes next, and decides whether the run is
            ///< finished.
  record,

  // After that, at each full second.
  plan_arrivals,  ///< Systems fill `RunState::arrivals`. The store is then sized for the second to come.
  reserve,        ///< Systems size their own buffers for it.

  count
};

/// The stages of walking. They run as one Chain, in which a kernel sees other agents only as they were when
/// the step began.
enum class WalkStage {
  choose_velocity,  ///< The motion model.
  limit_velocity,   ///< Hazards, signals and cars change the velocity that it chose.
  move,
  change_level,
  steer,          ///< Agents choose their preferred velocity for the next step.
  limit_heading,  ///< What limits that preferred velocity.

  count
};

/// What a task of a WalkStage adds its kernels to. With several ranks a step has two passes: first the agents
/// near a border, and then the others.
struct WalkPass {
  Chain& chain;
  const StepContext& context;
  bool is_first;
};

class Schedule {
 public:
  using Task = std::function<void()>;
  using WalkTask = std::function<void(const WalkPass&)>;

  void add(Stage stage, Task task) { tasks_[index(stage)].push_back(std::move(task)); }
  void add(WalkStage stage, WalkTask task) { walk_tasks_[index(stage)].push_back(std::move(task)); }
  /// Makes the host synchronise at a step, whether or not that is a full second.
  void sync_at(int step) { sync_steps_.insert(step); }

  [[nodiscard]] bool syncs_at(int step) const { return sync_steps_.contains(step); }
  /// Whether a system has asked for a step after `first` and before `end`, as for an exit that opens.
  [[nodiscard]] bool syncs_between(int first, int end) const {
    const auto next = sync_steps_.upper_bound(first);
    return next != sync_steps_.end() && *next < end;
  }
  [[nodiscard]] bool uses(WalkStage stage) const { return !walk_tasks_[index(stage)].empty(); }
  /// False under a model that moves everyone in Stage::move_together.
  [[nodiscard]] bool walks() const { return uses(WalkStage::choose_velocity); }

  void run(Stage stage) const {
    for (const Task& task : tasks_[index(stage)]) task();
  }
  /// Runs the WalkStages from `first` to the last.
  void run_from(WalkStage first, const WalkPass& pass) const {
    for (std::size_t stage = index(first); stage < walk_tasks_.size(); ++stage) {
      for (const WalkTask& task : walk_tasks_[stage]) task(pass);
    }
    pass.chain.run();
  }

 private:
  static std::size_t index(auto stage) { return static_cast<std::size_t>(stage); }

  std::array<std::vector<Task>, static_cast<std::size_t>(Stage::count)> tasks_;
  std::array<std::vector<WalkTask>, static_cast<std::size_t>(WalkStage::count)> walk_tasks_;
  std::set<int> sync_steps_;
};

}  // namespace throng
