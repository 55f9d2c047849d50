// Group cohesion. Each member is drawn towards the centre of the members that it can see.
#pragma once

#include <cstdint>

#include "core/atomic.hpp"
#include "core/shared_columns.hpp"
#include "models/step_context.hpp"

namespace throng {

/// A hash table of the members on the map, chained by group. The order within a chain is arbitrary.
struct Membership {
  Crowd crowd;
  const int* group;  ///< The column.
  int* heads;        ///< The first agent of each chain. They must start at -1.
  int slots;
  int* next;
  int* goals;  ///< A copy of the `goal` column, which FindGroupOffsets overwrites.
};

struct LinkMembers {
  static constexpr const char* name = "link_members";
  static constexpr bool simd = false;
  Membership members;
};

/// Fills GroupOffsets, and gives each member the goal of the lowest id in sight.
struct FindGroupOffsets {
  static constexpr const char* name = "find_strays";
  static constexpr bool simd = false;
  Membership members;
  GroupOffsets group_offsets;
  float sight;  ///< m
  RouteColumns routes;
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

/// Returns the vector to the group's centre if the member has strayed, and else zero. It has strayed if it is
/// over (members - 1) / 2 m from the centre (Moussaid and others, 2010).
THRONG_FN Vec2<float> offset_to_centre(const FindGroupOffsets& kernel, int index) {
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
  const Vec2<float> to_centre = offset<float>({0, 0}, sum) * (1.0f / to_float(seen));
  return length(to_centre) > to_float(seen - 1) * 0.5f ? to_centre : zero_vector<float>();
}

THRONG_FN bool has_own_route(const RouteColumns& routes, int index) {
  return routes.leg != nullptr && (routes.leg[index] != 0 || (routes.role[index] & Role::visitor) != 0);
}

template <class F>
THRONG_FN void apply(const FindGroupOffsets& kernel, int index) {
  const Crowd& crowd = kernel.members.crowd;
  const bool belongs = present<float>(crowd, index) && kernel.members.group[index] >= 0;
  Vec2<float> to_centre = belongs ? offset_to_centre(kernel, index) : zero_vector<float>();
  // Two whose routes part would otherwise hold each other back for good.
  if (belongs && has_own_route(kernel.routes, index) &&
      dot(to_centre, unpack_direction<float>(crowd.agents.heading[index])) < 0)
    to_centre = zero_vector<float>();
  kernel.group_offsets.x[index] = to_centre.x;
  kernel.group_offsets.y[index] = to_centre.y;
}

}  // namespace THRONG_TARGET
}  // namespace throng
