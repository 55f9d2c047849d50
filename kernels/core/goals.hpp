// The goals that agents walk to, and which exits accept them.
#pragma once

#include "core/tiles.hpp"

namespace throng {

/// A set of exits, and the floor field that leads to the nearest of them.
struct Goal {
  int first_exit, end_exit;
  int field;
  int admits;  ///< The highest ExitStatus at which an exit is still usable.
};

struct ExitStatus {
  enum : int {
    open,
    metered,  ///< Open, but with a capacity or a flow limit, so that people queue at it.
    pending,  ///< Opens later. People queue at it only if their goal has no open exit.
    closed,
  };
};

struct GoalView {
  const Goal* goals;
  const int* exit_status;
};

inline namespace THRONG_TARGET {

/// Whether a segment acts as a wall or as an exit. That depends on the agent's goal.
template <class F>
struct SegmentRole {
  Mask<F> wall, exit;
};

template <class F>
THRONG_FN SegmentRole<F> role_of(const RelativeSegment<F>& segment, const GoalView& view, Int<F> goal) {
  const Mask<F> of_exit = segment.valid && segment.kind >= 0;
  if (!any(of_exit)) return {segment.valid, of_exit};
  const Int<F> exit = select(of_exit, segment.kind >> 1, Int<F>(0));
  Int<F> words[4];
  gather4(reinterpret_cast<const int*>(view.goals), select(of_exit, goal, Int<F>(0)) * 4, words);
  const Mask<F> usable =
      of_exit && exit >= words[0] && exit < words[1] && gather(view.exit_status, exit) <= words[3];
  return {segment.valid && !usable && (segment.kind & Segment::door) != 0, usable};
}

}  // namespace THRONG_TARGET
}  // namespace throng
