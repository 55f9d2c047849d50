// Follows a run on one rank: it keeps everyone's track in memory, and tells when the crowd has locked.
#pragma once

#include "engine/engine.hpp"
#include "import/tracks.hpp"

namespace throng {

class TrackRecorder {
 public:
  /// A crowd is locked if, for `lock_time` seconds, nobody leaves and those who walk get less than a metre on
  /// average.
  TrackRecorder(const ScenarioSpec& scenario, int people, double lock_time);

  /// Call this before the first step and after each. It takes about ten frames a second.
  void observe(Engine& engine);
  [[nodiscard]] bool locked() const { return locked_; }
  /// Ends the track of each person who has left where they did so, and moves the tracks out.
  Tracks finish(const Outcomes& outcomes);

 private:
  void check_for_lock(const Engine& engine, std::vector<AgentState> present);

  Tracks tracks_;  ///< By id. A frame is a step.
  int steps_per_frame_, lock_steps_;
  int checked_at_ = 0, could_leave_ = 0;
  std::vector<AgentState> checked_;  ///< Who was on the map at the last check.
  bool locked_ = false;
};

}  // namespace throng
