// The stairs' part of a step.
#pragma once
#include "facilities/stairs.hpp"
#include "runtime/agent_store.hpp"
#include "world/levels/levels.hpp"

namespace throng {

class Stairs {
 public:
  /// People are seen up to `reach` across the end of a flight.
  Stairs(Device& device, const Levels& levels, double reach);

  [[nodiscard]] const LevelsView& view() const { return view_; }

  /// Once a second: returns the slots that the ghosts of up to so many agents take.
  int plan(int agents);
  /// Before each sort, which drops the old ghosts.
  void cast_ghosts(AgentStore& agents);

 private:
  Device& device_;
  float reach_;
  int most_ghosts_ = 0, slots_ = 0;
  Buffer<LevelView> levels_;
  Buffer<PortalLine> ends_;
  Buffer<int> counts_;
  LevelsView view_{};
};

}  // namespace throng
