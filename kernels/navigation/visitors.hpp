// People who know only what they see (Aguilar Melgar, 2015, section 5.2.2). Once a second each makes for an
// exit in sight, or follows someone who is leaving, or tries an opening, towards high ground if any shows.
#pragma once
#include "core/levels.hpp"
#include "navigation/planning.hpp"

namespace throng {

/// Of those in each tile who walk and know their way, the one with the lowest id.
struct PickGuides {
  static constexpr const char* name = "pick_guides";
  static constexpr bool simd = false;
  StepContext context;
 const int* role;  ///< The column.
 std::int64_t* guides;  ///< The id above the index. `no_guide` before.
};

constexpr int no_guide = 0x7fffffff;

struct Wander {
  static constexpr const char* name = "wander";
  static constexpr bool simd = false;
  static constexpr int grain = 64;
  Senses senses;
 /// The columns.
 int* role;
 int* visitor_heading;
 int* trail[3];
 const int* const* fields;
  const std::int64_t* guides;
  const float* to_exit;    ///< Per tile, m at least. Stairs count as exits.
  const int* high_ground;  ///< x and y in turn.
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

/// Whether the floor field leads to an exit, or to a stair towards one, along a way that is in plain sight.
THRONG_FN bool sees_exit(const Wander& kernel, int index) {
  const Senses& senses = kernel.senses;
  const Columns& agents = senses.context.crowd.agents;
  const int field = senses.context.goals.goals[agents.goal[index]].field;
  const Position<float> at = load_position<float>(agents, index);
  if (field < 0 || kernel.to_exit[node_at(senses.context.map, at) / tile_nodes] > senses.sight) return false;
  FieldTrace<float> trace{senses.context.map, kernel.fields[field], at};
  // NOLINTNEXTLINE(bugprone-float-loop-counter): a distance along a ray
  for (float done = 0; done < senses.sight; done += trace.stride()) {
    const Vec2<float> before = trace.way;
    const int word = trace.word();
    if (pile_on(senses.debris, senses.context, trace.at) != 0 ||
        length(offset(at, trace.at)) < 0.93f * done - 1)
      return false;
    // Next to an exit the field's directions are short.
    const bool at_exit = (done > 0.6f && portal_passed(kernel.levels, trace.at, -0.3f) != nullptr) ||
                         word < inside_words_end ||
                         (word != 0 && length(unpack_direction<float>(word)) < 0.6f);
    if (at_exit) return in_sight(senses.context, at, trace.at);
    if (!trace.read(true) && done > 0) trace.way = before;
    trace.at = moved(trace.at, trace.way * trace.stride());
  }
  return false;
}

/// The last nine places, ten bits each. Places are squares a few doors wide indoors, and a street wide
/// outdoors.
struct Trail {
  int words[3];

  static THRONG_FN int code_of(const MapView& map, Position<float> at) {
    const int side = max(16 * map.cell, 3 * to_int(units_per_metre));
    return 1 + (at.x / side * 37 + at.y / side) % 1023;
  }

  /// From 9 for the latest down to 1, or 0.
  [[nodiscard]] THRONG_FN int freshness(int code) const {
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

THRONG_FN Vec2<float> direction_to_high_ground(const Wander& kernel, Position<float> at) {
  Vec2<float> best = zero_vector<float>();
  float nearest = kernel.high_ground_sight;
  for (const int* spot = kernel.high_ground;
       spot != kernel.high_ground + 2 * std::int64_t{kernel.high_ground_count}; spot += 2) {
    const Vec2<float> way = offset<float>(at, {spot[0], spot[1]});
    if (length(way) >= nearest) continue;
    nearest = length(way);
    best = unit(way);
  }
  return best;
}

/// Of the guides who are not coming nearer, the one whose speed is most like one's own.
struct GuideSearch {
  const Wander& kernel;
  int self;
  Lookout lookout;
  int tile = 0, best = -1;
  float difference = 1e9f;

  THRONG_FN void operator()(int node) {
    if (node >> 2 * tile_bits == tile) return;
    tile = node >> 2 * tile_bits;
    if (kernel.guides[tile] >> 32 == no_guide ||
        (kernel.role[self] & Role::explorer) != 0)
      return;
    const Columns& agents = kernel.senses.context.crowd.agents;
    const auto other = static_cast<int>(kernel.guides[tile] & 0x7fffffff);
    const Position<float> at = load_position<float>(agents, self);
    const Vec2<float> way = offset(at, load_position<float>(agents, other));
    const float apart = abs(agents.speed[other] - agents.speed[self]);
    if (apart >= difference || length(way) > kernel.senses.sight) return;
    if (dot(way, load_velocity<float>(agents, other)) < 0 && length(way) > 8) return;
    if (!in_sight(kernel.senses.context, lookout, load_position<float>(agents, other))) return;
    difference = apart;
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

/// The ways that a visitor looks along. The first is their course, if they have one.
struct Openings {
  static constexpr int rays = 16;
  Vec2<float> ways[1 + rays];
  float depths[1 + rays];  ///< m
  int first;
};

/// A loop for each job, so that a CPU works on several rays at once.
THRONG_FN void look_for_openings(const Senses& senses, Vec2<float> course, float turn, GuideSearch& guides,
                                 Openings& seen) {
  constexpr int rays = Openings::rays;
  Ray steps[1 + rays];
  seen.ways[0] = course;
  for (int ray = 0; ray < rays; ++ray)
    seen.ways[1 + ray] = rotate(Vec2<float>{1, 0}, (to_float(ray) + turn) * (6.2831853f / rays));
  for (int k = 0; k <= rays; ++k) steps[k] = ray_along(senses.context.map, seen.ways[k]);
  seen.first = dot(course, course) > 0 ? 0 : 1;
  for (int k = seen.first; k <= rays; ++k)
    seen.depths[k] = sight_along(senses.context, senses.debris, guides.lookout, steps[k], senses.sight,
                                 [&](int node) { guides(node); });
}

/// The way that one is going is the only one free of chance, so people keep to it.
THRONG_FN Vec2<float> choose_opening(const Wander& kernel, int index, const Trail& trail,
                                     GuideSearch& guides) {
  const StepContext& context = kernel.senses.context;
  const Columns& agents = context.crowd.agents;
  const Position<float> at = load_position<float>(agents, index);
  const Draw random = draw(kernel.seed, agents.id[index], context.now, Purpose::opening);
  const Vec2<float> course =
      agents.stuck_time[index] > 4 ? zero_vector<float>() : unit(unpack_direction<float>(kernel.visitor_heading[index]));
  const Vec2<float> high_ground_direction = (kernel.role[index] & Role::explorer) != 0
                                                ? zero_vector<float>()
                                                : direction_to_high_ground(kernel, at);
  Openings seen;
  look_for_openings(kernel.senses, course, random.uniform(0), guides, seen);
  Vec2<float> best = course;
  float highest = -1e9f;
  for (int k = seen.first; k <= Openings::rays; ++k) {
    const Vec2<float> way = seen.ways[k];
    const float open = seen.depths[k];
    const int been = trail.freshness(Trail::code_of(context.map, moved(at, way * (0.8f * open))));
    const float whim =
        k == 0 ? 0.25f : 0.3f * scatter_by_id<float>(k - 1, static_cast<int>(random.bits[1] >> 1));
    const float score = open / (open + 4) *
                        (1 + 0.3f * dot(way, course) + 0.5f * dot(way, high_ground_direction) + whim -
                         (been > 0 ? 0.3f + 0.04f * to_float(been) : 0));
    if (score > highest) best = way;
    highest = max(highest, score);
  }
  return best;
}

template <class F>
THRONG_FN void apply(const Wander& kernel, int index) {
  const StepContext& context = kernel.senses.context;
  const Columns& agents = context.crowd.agents;
  if ((kernel.role[index] & Role::visitor) == 0 || agents.phase[index] != Phase::walking ||
      !owned<float>(context.crowd, index))
    return;
  if (to_float(agents.start[index] - context.now) * context.step > 1) return;
  const bool saw = (kernel.role[index] & Role::sees_exit) != 0;
  // Those who have seen an exit keep to it, unless debris is in the way.
  if (saw ? agents.stuck_time[index] < 12 : sees_exit(kernel, index)) {
    kernel.role[index] |= Role::sees_exit;
    return;
  }
  kernel.role[index] &= ~Role::sees_exit;
  Trail trail{{kernel.trail[0][index], kernel.trail[1][index], kernel.trail[2][index]}};
  const int here = Trail::code_of(context.map, load_position<float>(agents, index));
  if (trail.freshness(here) < 8) trail.add(here);
  GuideSearch guides{kernel, index, lookout_at(context.map, load_position<float>(agents, index))};
  guides(node_at(context.map, load_position<float>(agents, index)));
  const Vec2<float> opening = choose_opening(kernel, index, trail, guides);
  kernel.visitor_heading[index] = pack_direction(
      guides.best >= 0 && agents.stuck_time[index] < 4 ? follow(agents, index, guides.best) : opening);
  THRONG_UNROLL
 for (int k = 0; k < 3; ++k) kernel.trail[k][index] = trail.words[k];
}

}  // namespace THRONG_TARGET
}  // namespace throng
