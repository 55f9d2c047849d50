// Where people are bound, and which exits will take them.
#pragma once

#include "core/tiles.hpp"

namespace throng {

/// A set of exits, and the floor field that leads to the nearest of them.
struct Goal {
  int first_exit, end_exit;
  int field;
  int admits;  ///< The highest ExitStatus at which an exit still counts.
};

struct ExitStatus {
  enum : int {
    open,
    metered,  ///< Open, but it hands out tickets: it has a capacity or a flow limit.
    pending,  ///< Opens later. People queue at it only if their goal has no open exit.
    shut,
  };
};

struct GoalView {
  const Goal* goals;
  const int* exit_status;
};

inline namespace THRONG_TARGET {

/// What a segment is to one agent.
template <class F>
struct SegmentRole {
  Mask<F> wall, exit;
};

template <class F>
THRONG_FN SegmentRole<F> role_of(const SeenSegment<F>& segment, const GoalView& view, Int<F> goal) {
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
