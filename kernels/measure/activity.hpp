// Tells those who want to move from those who wait by design, for the watchdog.
#pragma once

#include "core/shared_columns.hpp"
#include "models/step_context.hpp"

namespace throng {

enum class Activity : int {
  none,   ///< The agent has gone, has not set out, is trapped, or belongs to another rank.
  waits,  ///< It patrols, knows of no exit yet, or stands at an exit that will serve it.
  walks,
  drives,
  rides,  ///< It is a passenger.
};

struct SampleActivity {
  static constexpr const char* name = "sample_activity";
  static constexpr bool simd = false;
  static constexpr int grain = 4096;
  StepContext context;
  /// The columns, or null.
  const int* role;
  const int* driver;
  const int* chosen_exit;
  Activity* activity;
};

inline namespace THRONG_TARGET {

THRONG_FN Activity activity_of(const SampleActivity& kernel, int index) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const int phase = agents.phase[index];
  const int role = kernel.role != nullptr ? kernel.role[index] : 0;
  if (phase == Phase::gone || phase == Phase::dropped || phase == Phase::portal_image ||
      (role & Role::stranded) != 0 || !holds(context.crowd.region, load_position<float>(agents, index)))
    return Activity::none;
  if (phase == Phase::at_exit || phase == Phase::queued || (role & Role::official) != 0)
    return Activity::waits;
  if (context.goals.goals[agents.goal[index]].end_exit == 0 || agents.start[index] > context.now)
    return Activity::none;
  if (kernel.chosen_exit != nullptr && kernel.chosen_exit[index] == no_exit) return Activity::waits;
  if (phase != Phase::driving) return Activity::walks;
  return kernel.driver[index] == agents.id[index] ? Activity::drives : Activity::rides;
}

template <class F>
THRONG_FN void apply(const SampleActivity& kernel, int index) {
  kernel.activity[index] = activity_of(kernel, index);
}

}  // namespace THRONG_TARGET
}  // namespace throng
