// Groups keep together: each member makes for the centre of those of its group whom it can see.
#pragma once

#include <cstdint>

#include "core/atomic.hpp"
#include "models/step_context.hpp"

namespace throng {

/// The members on the map, in unordered lists by the hash of their group.
struct Membership {
  Crowd crowd;
 const int* group;  ///< The column.
 int* heads;  ///< -1 before.
  int slots;
  int* next;
  int* goals;  ///< As they were before.
};

struct LinkMembers {
  static constexpr const char* name = "link_members";
  static constexpr bool simd = false;
  Membership members;
};

/// Also gives each member the goal of the lowest id in sight.
struct FindStrays {
  static constexpr const char* name = "find_strays";
  static constexpr bool simd = false;
  Membership members;
  Stray stray;
  float sight;  ///< m
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const LinkMembers& kernel, int index) {
  const Membership& members = kernel.members;
  const Columns& agents = members.crowd.agents;
  if (!present<float>(members.crowd, index) || members.group[index] < 0) return;
  members.next[index] = atomic_exchange(members.heads + members.group[index] % members.slots, index);
  members.goals[index] = agents.goal[index];
}

/// A member has strayed beyond (members - 1) / 2 m from the centre (Moussaid and others, 2010).
THRONG_FN Vec2<float> way_to_group(const FindStrays& kernel, int index) {
  const Membership& members = kernel.members;
  const Columns& agents = members.crowd.agents;
  const Position<float> at = load_position<float>(agents, index);
  Position<float> sum{0, 0};
  int seen = 0;
  int leader = index;
  for (int other = members.heads[members.group[index] % members.slots]; other >= 0;
       other = members.next[other]) {
    const Position<float> there = load_position<float>(agents, other);
    if (members.group[other] != members.group[index] || length(offset(at, there)) > kernel.sight) continue;
    sum = {sum.x + (there.x - at.x), sum.y + (there.y - at.y)};
    ++seen;
    if (agents.id[other] < agents.id[leader]) leader = other;
  }
  agents.goal[index] = members.goals[leader];
  const Vec2<float> way = offset<float>({0, 0}, sum) * (1.0f / to_float(seen));
  return length(way) > to_float(seen - 1) * 0.5f ? way : zero_vector<float>();
}

template <class F>
THRONG_FN void apply(const FindStrays& kernel, int index) {
  const Crowd& crowd = kernel.members.crowd;
  const bool belongs = present<float>(crowd, index) && kernel.members.group[index] >= 0;
  const Vec2<float> way = belongs ? way_to_group(kernel, index) : zero_vector<float>();
  kernel.stray.x[index] = way.x;
  kernel.stray.y[index] = way.y;
}

}  // namespace THRONG_TARGET
}  // namespace throng
