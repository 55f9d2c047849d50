// Between people and the crowd field: where it is needed, what each person adds to it, and how it turns them.
#pragma once

#include "models/crowding.hpp"
#include "navigation/crowd_field/solve.hpp"

namespace throng {

/// The crowd field is solved round each square of 4 x 4 m in which `least_held_up` people lose the share
/// `least_delay` of their speed.
constexpr int least_held_up = 5;
constexpr float least_delay = 0.1f;

/// One person on foot, as the crowd field counts them.
struct CrowdMember {
  int x, y;
  int field;    ///< The floor field that they follow, or -1.
  float delay;  ///< The share of their preferred speed that they lose. It is 1 for someone who stands.
};

/// This rank's agents, and after them the people of other ranks who are near enough to matter to them.
struct CrowdMembers {
  Crowd crowd;
  const Goal* goals;
  const CrowdMember* guests;
};

/// Lists this rank's people outside a box, in any order.
struct ListBorderMembers {
  static constexpr const char* name = "list_crowd_border";
  static constexpr bool simd = false;
  CrowdMembers members;
  FixedBox interior;
  CrowdMember* listed;
  int* count;
};

/// Adds the four pages that are nearest to each square with a crowd that follows one field.
struct AddPages {
  static constexpr const char* name = "add_crowd_pages";
  static constexpr bool simd = false;
  CrowdMembers members;
  PageTable table;
};

/// Shares each person out among the nodes round them, in the page of every field.
struct DepositPeople {
  static constexpr const char* name = "deposit_crowd";
  static constexpr bool simd = false;
  CrowdMembers members;
  PageTable table;
  MapView map;
  const int* ground;
  int* density;
};

/// Moves each agent's `detour` towards that of the nodes round it.
struct UpdateDetours {
  static constexpr const char* name = "update_detours";
  static constexpr bool simd = false;
  CrowdMembers members;
  PageTable table;
  MapView map;
  CostToGo field;
  const int* crowding;  ///< The column, or null.
  float* detour;
};

inline namespace THRONG_TARGET {

/// Returns false if there is nobody on foot at this index.
THRONG_FN bool read_member(const CrowdMembers& members, int index, CrowdMember& member) {
  const Crowd& crowd = members.crowd;
  if (index >= crowd.count) {
    member = members.guests[index - crowd.count];
    return true;
  }
  const Columns& agents = crowd.agents;
  const int phase = agents.phase[index];
  if ((phase != Phase::walking && phase != Phase::queued) || !owned<float>(crowd, index)) return false;
  const int packed = phase == Phase::walking ? agents.heading[index] : 0;
  const Vec2<float> heading = unpack_direction<float>(packed);
  const float progress = dot(load_velocity<float>(agents, index), heading) /
                         max(dot(heading, heading) * agents.speed[index], 1e-6f);
  // Nobody looks for a way round a crowd that waits for its exit to open.
  const Goal& goal = members.goals[agents.goal[index]];
  member = {.x = agents.x[index],
            .y = agents.y[index],
            .field = packed != 0 && goal.admits != ExitStatus::pending ? goal.field : -1,
            .delay = saturate(1.0f - progress)};
  return true;
}

template <class F>
THRONG_FN void apply(const ListBorderMembers& kernel, int index) {
  CrowdMember member{};
  if (read_member(kernel.members, index, member) && !holds<float>(kernel.interior, {member.x, member.y}))
    kernel.listed[atomic_add(kernel.count, 1)] = member;
}

template <class F>
THRONG_FN void apply(const AddPages& kernel, int index) {
  CrowdMember member{};
  if (!read_member(kernel.members, index, member) || member.field < 0 || member.delay < least_delay) return;
  const CrowdCell cell = crowd_cell_at({member.x, member.y});
  PageSlot* const slot = find_or_add_slot(kernel.table, cell.place(), member.field);
  const int east = cell.i >> (page_bits - 1) & 1;
  const int north = cell.j >> (page_bits - 1) & 1;
  if (slot == nullptr || atomic_add(&slot->slowed[2 * north + east], 1) + 1 != least_held_up) return;
  for (int k = 0; k < 4; ++k) {
    add_page(kernel.table, (cell.i >> page_bits) + east - k % 2, (cell.j >> page_bits) + north - k / 2,
             member.field);
  }
}

/// The corners of a person's cell, with their bilinear weights. A corner off the ground or behind a wall has
/// none.
struct CrowdCorners {
  int node[4];
  float weight[4];
};

THRONG_FN CrowdCorners crowd_corners(const MapView& map, const Page* pages, const int* ground, int page,
                                     Position<float> at) {
  const CrowdCell cell = crowd_cell_at(at);
  CrowdCorners corners{};
  int links = ground_links;
  for (int k = 0; k < 4; ++k) {
    corners.node[k] = corner_node(pages, page, cell, k);
    links &= ground[corners.node[k]];
    const float weight =
        (k % 2 == 0 ? 1.0f - cell.share.x : cell.share.x) * (k < 2 ? 1.0f - cell.share.y : cell.share.y);
    corners.weight[k] = ground[corners.node[k]] != 0 ? weight + 1e-3f : 0.0f;
  }
  if (links != ground_links) {
    for (SegmentList<float> list = segments_near(map, locate(map, at, true)); list.begin < list.end;) {
      const RelativeSegment<float> segment = next_segment(map, list, at);
      for (int k = 0; k < 4; ++k) {
        const Vec2<float> corner = Vec2<float>{to_float(k % 2), to_float(k / 2)} - cell.share;
        if (meets(segment, corner * crowd_node_spacing)) corners.weight[k] = 0;
      }
    }
  }
  const float scale =
      1.0f / max(corners.weight[0] + corners.weight[1] + corners.weight[2] + corners.weight[3], 1e-6f);
  for (float& weight : corners.weight) weight *= scale;
  return corners;
}

template <class F>
THRONG_FN void apply(const DepositPeople& kernel, int index) {
  CrowdMember member{};
  if (!read_member(kernel.members, index, member)) return;
  constexpr float per_node = density_units / (crowd_node_spacing * crowd_node_spacing);
  const Position<float> at{member.x, member.y};
  for_slots_at(kernel.table, crowd_cell_at(at).place(), [&](const PageSlot& slot, int /*field*/) {
    if (slot.page == 0) return;
    const CrowdCorners corners = crowd_corners(kernel.map, kernel.table.pages, kernel.ground, slot.page, at);
    for (int k = 0; k < 4; ++k) {
      if (corners.weight[k] > 0)
        atomic_add(kernel.density + corners.node[k], to_int(corners.weight[k] * per_node));
    }
  });
}

/// The moving average keeps a crowd from swinging between two ways, each of which is full when they take it.
template <class F>
THRONG_FN void apply(const UpdateDetours& kernel, int index) {
  CrowdMember member{};
  if (!read_member(kernel.members, index, member)) return;
  const Position<float> at{member.x, member.y};
  const int page = member.field < 0 ? 0 : find_page(kernel.table, crowd_cell_at(at).place(), member.field);
  float wanted = 0;
  float density = 0;
  if (page != 0) {
    const CostToGo& field = kernel.field;
    const CrowdCorners corners = crowd_corners(kernel.map, field.pages, field.ground, page, at);
    for (int k = 0; k < 4; ++k) {
      const int node = corners.node[k];
      wanted += corners.weight[k] * crowd_slope<float>(field, node, field.ground[node]).detour();
      density += corners.weight[k] * to_float(field.density[node]);
    }
  }
  // Someone who stands in a crowd keeps their direction, or a crowd that waits would shuffle for ever.
  if (member.delay > 0.97f && density > density_units) return;
  // In a blocked counterflow the gap in the crowd is the other side's lane, so keeping right comes first.
  if (kernel.crowding != nullptr)
    wanted *= 1.0f - saturate(4.0f * CrowdingState<float>::of(kernel.crowding[index]).keeping_right);
  // A dead band keeps the chance gaps in a dense, even crowd from turning anyone. A thin stream needs none.
  const float dead_band = clamp(0.4f * (density * (1 / density_units) - 1.1f), 0.0f, 0.28f);
  wanted = (wanted - clamp(wanted, -dead_band, dead_band)) * (1 / (1 - dead_band));
  const float detour = kernel.detour[index] + (wanted - kernel.detour[index]) * 0.45f;
  kernel.detour[index] = abs(detour) < 0.004f ? 0.0f : detour;
}

}  // namespace THRONG_TARGET
}  // namespace throng
