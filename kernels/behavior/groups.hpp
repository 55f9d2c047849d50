// Groups keep together: each member knows where the centre of its group is, however far off.
#pragma once

#include "core/atomic.hpp"
#include "motion/scene.hpp"

namespace throng {

/// Over a group's members who are on the map.
struct GroupSum {
  std::int64_t x, y;
  std::int64_t leader;  ///< Below zero: the lowest id above its goal, less 2^62. The others follow that goal.
  int members;
  int unused;
};

struct SumGroups : NarrowKernel {
  static constexpr const char* name = "sum_groups";
  Crowd crowd;
  GroupSum* sums;  ///< Zero before.
};

struct FindStrays : NarrowKernel {
  static constexpr const char* name = "find_strays";
  Crowd crowd;
  const GroupSum* sums;
  Stray stray;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const SumGroups& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  if (!present<float>(kernel.crowd, index) || agents.group[index] < 0) return;
  GroupSum& sum = kernel.sums[agents.group[index]];
  atomic_add(&sum.x, agents.x[index]);
  atomic_add(&sum.y, agents.y[index]);
  atomic_add(&sum.members, 1);
  atomic_min(&sum.leader,
             (std::int64_t{agents.id[index]} << 31 | agents.goal[index]) - (std::int64_t{1} << 62));
}

/// A member has strayed beyond (members - 1) / 2 m from the centre (Moussaid and others, 2010).
template <class F>
THRONG_FN void apply(const FindStrays& kernel, int index) {
  const Columns& agents = kernel.crowd.agents;
  Vec2<float> way{0.0f, 0.0f};
  if (present<float>(kernel.crowd, index) && agents.group[index] >= 0) {
    const GroupSum& sum = kernel.sums[agents.group[index]];
    const Position<float> centre{static_cast<int>(sum.x / sum.members),
                                 static_cast<int>(sum.y / sum.members)};
    const Vec2<float> apart = offset(load_position<float>(agents, index), centre);
    if (length(apart) > to_float(sum.members - 1) * 0.5f) way = apart;
    agents.goal[index] = static_cast<int>(sum.leader & 0x7fffffff);
  }
  kernel.stray.x[index] = way.x;
  kernel.stray.y[index] = way.y;
}

}  // namespace THRONG_TARGET
}  // namespace throng
