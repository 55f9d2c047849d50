// Visitors, who know only what they see (Aguilar Melgar, 2015, section 5.2.2). Once a second, each heads for
// an exit in sight, or follows someone who is leaving, or tries an open direction, by preference towards
// visible high ground.
#pragma once
#include "core/levels.hpp"
#include "navigation/planning.hpp"

namespace throng {

/// Picks a guide for each tile: the agent with the lowest id who is walking and knows the way.
struct PickGuides {
  static constexpr const char* name = "pick_guides";
  static constexpr bool simd = false;
  StepContext context;
  const int* role;  ///< The column.
  /// Each has the id in its high word and the index in its low word. The high words must start at `no_guide`.
  std::int64_t* guides;
};

constexpr int no_guide = 0x7fffffff;

struct SteerVisitors {
  static constexpr const char* name = "wander";
  static constexpr bool simd = false;
  static constexpr int grain = 64;
  Perception perception;
  /// The columns.
  int* role;
  int* visitor_heading;
  int* trail[3];
  const int* const* fields;
  const std::int64_t* guides;
  const float* to_exit;    ///< For each tile, a lower bound on the distance to an exit or a stair, m.
  const int* high_ground;  ///< Holds pairs of x and y.
  int high_ground_count;
  LevelsView levels;
  float high_ground_sight;  ///< m
  std::uint64_t seed;
};

inline namespace THRONG_TARGET {

template <class F>
THRONG_FN void apply(const PickGuides& kernel, int index) {
  const StepContext& context = kernel.context;
  const Columns& agents = context.crowd.agents;
  const int role = kernel.role[index];
  if (agents.phase[index] != Phase::walking || agents.start[index] > context.now ||
      (role & (Role::visitor | Role::official | Role::stranded)) != 0)
    return;
  if (length(load_velocity<float>(agents, index)) < 0.1f) return;
  atomic_min(kernel.guides + node_at(context.map, load_position<float>(agents, index)) / tile_nodes,
             std::int64_t{agents.id[index]} << 32 | index);
}

/// Whether the floor field leads to an exit, or to a stair towards one, along a nearly straight and visible
/// path.
THRONG_FN bool sees_exit(const SteerVisitors& kernel, int index) {
  const Perception& perception = kernel.perception;
  const Columns& agents = perception.context.crowd.agents;
  const int field = perception.context.goals.goals[agents.goal[index]].field;
  const Position<float> at = load_position<float>(agents, index);
  if (field < 0 || kernel.to_exit[node_at(perception.context.map, at) / tile_nodes] > perception.sight)
    return false;
  FieldTrace<float> trace{perception.context.map, kernel.fields[field], at};
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float done = 0; done < perception.sight; done += trace.stride()) {
    const Vec2<float> before = trace.direction;
    const int word = trace.word();
    if (pile_on(perception.debris, perception.context, trace.at) != 0 ||
        length(offset(at, trace.at)) < 0.93f * done - 1)
      return false;
    // Next to an exit, the field's direction vectors are shorter than 1.
    const bool at_exit = (done > 0.6f && portal_passed(kernel.levels, trace.at, -0.3f) != nullptr) ||
                         word < inside_exit_words_end ||
                         (word != 0 && length(unpack_direction<float>(word)) < 0.6f);
    if (at_exit) return in_sight(perception.context, at, trace.at);
    if (!trace.read(true) && done > 0) trace.direction = before;
    trace.at = moved(trace.at, trace.direction * trace.stride());
  }
  return false;
}

/// A visitor who has seen an exit keeps heading for it, unless it gets stuck or meets debris.
THRONG_FN bool keeps_to_exit(const SteerVisitors& kernel, int index) {
  const StepContext& context = kernel.perception.context;
  const Columns& agents = context.crowd.agents;
  const int field = context.goals.goals[agents.goal[index]].field;
  return agents.stuck_time[index] < 12 && field >= 0 &&
         !debris_ahead(kernel.perception,
                       {context.map, kernel.fields[field], load_position<float>(agents, index)});
}

/// A visitor's memory of the last nine areas that it visited, as hashes of ten bits each. An area is a square
/// that is a few doors wide indoors, and as wide as a street outdoors.
struct Trail {
  int words[3];

  static THRONG_FN int code_of(const MapView& map, Position<float> at) {
    const int side = max(16 * map.cell, 3 * to_int(units_per_metre));
    return 1 + (at.x / side * 37 + at.y / side) % 1023;
  }

  /// Returns 9 for the latest area, down to 1 for the oldest, or 0 if the area is not in the trail.
  [[nodiscard]] THRONG_FN int recency_of(int code) const {
    THRONG_UNROLL
    for (int k = 0; k < 9; ++k) {
      if ((words[k / 3] >> 10 * (k % 3) & 1023) == code) return 9 - k;
    }
    return 0;
  }

  THRONG_FN void add(int code) {
    THRONG_UNROLL
    for (int& word : words) {
      const int oldest = word >> 20;
      word = (word & 0xfffff) << 10 | code;
      code = oldest;
    }
  }
};

THRONG_FN Vec2<float> direction_to_high_ground(const SteerVisitors& kernel, Position<float> at) {
  Vec2<float> best = zero_vector<float>();
  float nearest = kernel.high_ground_sight;
  for (const int* point = kernel.high_ground;
       point != kernel.high_ground + 2 * std::int64_t{kernel.high_ground_count}; point += 2) {
    const Vec2<float> apart = offset<float>(at, {point[0], point[1]});
    if (length(apart) >= nearest) continue;
    nearest = length(apart);
    best = unit(apart);
  }
  return best;
}

/// Finds the visible guide whose free speed is closest to the visitor's. Distant guides who are approaching
/// do not count.
struct GuideSearch {
  const SteerVisitors& kernel;
  int self;
  Viewpoint viewpoint;
  int tile = 0, best = -1;
  float difference = 1e9f;

  THRONG_FN void operator()(int node) {
    if (node >> 2 * tile_bits == tile) return;
    tile = node >> 2 * tile_bits;
    if (kernel.guides[tile] >> 32 == no_guide || (kernel.role[self] & Role::explorer) != 0) return;
    const Columns& agents = kernel.perception.context.crowd.agents;
    const auto other = static_cast<int>(kernel.guides[tile] & 0x7fffffff);
    const Position<float> at = load_position<float>(agents, self);
    const Vec2<float> apart = offset(at, load_position<float>(agents, other));
    const float mismatch = abs(agents.speed[other] - agents.speed[self]);
    if (mismatch >= difference || length(apart) > kernel.perception.sight) return;
    if (dot(apart, load_velocity<float>(agents, other)) < 0 && length(apart) > 8) return;
    if (!in_sight(kernel.perception.context, viewpoint, load_position<float>(agents, other))) return;
    difference = mismatch;
    best = other;
  }
};

THRONG_FN Vec2<float> follow(const Columns& agents, int index, int guide) {
  const Vec2<float> apart = offset(load_position<float>(agents, index), load_position<float>(agents, guide));
  const Vec2<float> course = unit(load_velocity<float>(agents, guide));
  const float lead = dot(apart, course);
  const float speed_factor =
      lead > 4 ? 1.0f : min(agents.speed[guide] / agents.speed[index] * (lead > 0 ? 1.0f : 0.7f), 1.0f);
  return unit(apart + course * (2 + max(-lead, 0.0f) * 2)) * speed_factor;
}

/// The rays that a visitor casts. The first is along its present course, if it has one.
struct Openings {
  static constexpr int rays = 16;
  Vec2<float> directions[1 + rays];
  float depths[1 + rays];  ///< m
  int first;
};

/// Each stage has its own loop, so that a CPU can overlap the work on several rays.
THRONG_FN void look_for_openings(const Perception& perception, Vec2<float> course, float turn,
                                 GuideSearch& guides, Openings& seen) {
  constexpr int rays = Openings::rays;
  Ray steps[1 + rays];
  seen.directions[0] = course;
  for (int ray = 0; ray < rays; ++ray)
    seen.directions[1 + ray] = rotate(Vec2<float>{1, 0}, (to_float(ray) + turn) * (6.2831853f / rays));
  for (int k = 0; k <= rays; ++k) steps[k] = ray_along(perception.context.map, seen.directions[k]);
  seen.first = dot(course, course) > 0 ? 0 : 1;
  for (int k = seen.first; k <= rays; ++k)
    seen.depths[k] = cast_ray(perception.context, perception.debris, guides.viewpoint, steps[k],
                              perception.sight, [&](int node) { guides(node); });
}

/// Returns the deepest ray to one side that is clearly deeper than the two beside it, or 0.
THRONG_FN int side_opening(const Openings& seen, Vec2<float> course) {
  constexpr int rays = Openings::rays;
  int best = 0;
  for (int k = 1; k <= rays; ++k) {
    const float beside = max(seen.depths[k % rays + 1], seen.depths[(k + rays - 2) % rays + 1]);
    if (abs(dot(seen.directions[k], course)) < 0.8f && seen.depths[k] > 1.2f * beside + 1 &&
        (best == 0 || seen.depths[k] > seen.depths[best]))
      best = k;
  }
  return best;
}

/// Scores each ray by its depth, its direction and the trail, and returns the best. The present course gets a
/// fixed bonus in place of noise, so that visitors tend to keep to it.
THRONG_FN Vec2<float> choose_opening(const SteerVisitors& kernel, int index, const Trail& trail,
                                     GuideSearch& guides) {
  const StepContext& context = kernel.perception.context;
  const Columns& agents = context.crowd.agents;
  const Position<float> at = load_position<float>(agents, index);
  const Draw random = draw(kernel.seed, agents.id[index], context.now, Purpose::opening);
  const Vec2<float> course = agents.stuck_time[index] > 4
                                 ? zero_vector<float>()
                                 : unit(unpack_direction<float>(kernel.visitor_heading[index]));
  const Vec2<float> high_ground_direction = (kernel.role[index] & Role::explorer) != 0
                                                ? zero_vector<float>()
                                                : direction_to_high_ground(kernel, at);
  Openings seen;
  look_for_openings(kernel.perception, course, random.uniform(0), guides, seen);
  // Straight on nearly always scores best, so those who have searched for long try side openings too.
  const bool is_lost = to_float(context.now - agents.start[index]) * context.step > 120;
  if (const int side = is_lost && random.uniform(2) < 0.2f ? side_opening(seen, course) : 0)
    return seen.directions[side];
  Vec2<float> best = course;
  float highest = -1e9f;
  for (int k = seen.first; k <= Openings::rays; ++k) {
    const Vec2<float> direction = seen.directions[k];
    const float open = seen.depths[k];
    const int recency = trail.recency_of(Trail::code_of(context.map, moved(at, direction * (0.8f * open))));
    const float noise =
        k == 0 ? 0.25f : 0.3f * scatter_by_id<float>(k - 1, static_cast<int>(random.bits[1] >> 1));
    const float score = open / (open + 4) *
                        (1 + 0.3f * dot(direction, course) + 0.5f * dot(direction, high_ground_direction) +
                         noise - (recency > 0 ? 0.3f + 0.04f * to_float(recency) : 0));
    if (score > highest) best = direction;
    highest = max(highest, score);
  }
  return best;
}

template <class F>
THRONG_FN void apply(const SteerVisitors& kernel, int index) {
  const StepContext& context = kernel.perception.context;
  const Columns& agents = context.crowd.agents;
  if ((kernel.role[index] & Role::visitor) == 0 || agents.phase[index] != Phase::walking ||
      !owned<float>(context.crowd, index))
    return;
  if (to_float(agents.start[index] - context.now) * context.step > 1) return;
  const bool saw = (kernel.role[index] & Role::sees_exit) != 0;
  if (saw ? keeps_to_exit(kernel, index) : sees_exit(kernel, index)) {
    kernel.role[index] |= Role::sees_exit;
    return;
  }
  kernel.role[index] &= ~Role::sees_exit;
  Trail trail{{kernel.trail[0][index], kernel.trail[1][index], kernel.trail[2][index]}};
  const int here = Trail::code_of(context.map, load_position<float>(agents, index));
  if (trail.recency_of(here) < 8) trail.add(here);
  GuideSearch guides{kernel, index, viewpoint_at(context.map, load_position<float>(agents, index))};
  guides(node_at(context.map, load_position<float>(agents, index)));
  const Vec2<float> opening = choose_opening(kernel, index, trail, guides);
  kernel.visitor_heading[index] = pack_direction(
      guides.best >= 0 && agents.stuck_time[index] < 4 ? follow(agents, index, guides.best) : opening);
  THRONG_UNROLL
  for (int k = 0; k < 3; ++k) kernel.trail[k][index] = trail.words[k];
}

}  // namespace THRONG_TARGET
}  // namespace throng
