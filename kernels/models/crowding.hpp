// How people behave in a crowd, under both fitted models: who gives way to whom, closing up where the way
// narrows, turning the shoulders to oncoming people, keeping right, overtaking and passing behind those who
// cross. docs/theory/models.md gives the equations.
#pragma once

#include "models/step_context.hpp"
#include "neighbors/neighbor.hpp"

namespace throng {

/// Within this distance of a wall, headings turn away from it although the way gets no narrower, m.
constexpr float wall_layer = 0.5f;

/// Someone is held up below this share of their preferred speed.
constexpr float held_up = 0.6f;

struct CrowdingRules {
  float time_gap;          ///< s
  float body_scale;        ///< The room that a walking body takes, as a multiple of its diameter.
  float merge_rate;        ///< 0.5 / the difference in bearing at which one of two has full priority.
  float closing_length;    ///< People close up fully where the paths round them meet within this distance, m.
  float closing_time;      ///< The relaxation time of closing up, s.
  float closing_body;      ///< The share of a body that closing up takes off.
  float closing_time_gap;  ///< The share of the time gap that it takes off.
  float opposed_body;      ///< The same two shares between people who walk against each other.
  float opposed_time_gap;
  float keep_right;   ///< The sidestep of someone in a blocked counterflow, m/s.
  float overtake;     ///< The sidestep from someone in the path, per m/s by which they prefer to walk slower.
  float pass_behind;  ///< The sidestep of someone who is held up, for each person who crosses ahead, m/s.
};

struct Crowding {
  CrowdingRules rules;
  const int* intents;  ///< What each agent shows to its neighbours: see Intent.
  int* states;         ///< The column: see CrowdingState.
};

/// Packs what neighbours read of each agent into one word, which stays as it is while the agents walk.
struct ShowIntent {
  static constexpr const char* name = "show_intent";
  static constexpr bool simd = true;
  Columns agents;
  const int* states;
  int* intents;
};

inline namespace THRONG_TARGET {

/// What an agent carries from step to step. Its word holds the two shares in 15 bits each, and then the flag.
template <class F>
struct CrowdingState {
  static constexpr int whole = (1 << 15) - 1;

  F closing_up, keeping_right;  ///< These run from 0 to 1.
  Mask<F> beside_wall;

  static THRONG_FN CrowdingState of(Int<F> word) {
    return {to_float(word >> 16) * (1.0f / whole), to_float(word >> 1 & whole) * (1.0f / whole),
            (word & 1) != 0};
  }
  /// The shares are rounded down, so that one that decays reaches zero.
  [[nodiscard]] THRONG_FN Int<F> word() const {
    return to_int(saturate(closing_up) * float{whole}) << 16 |
           to_int(saturate(keeping_right) * float{whole}) << 1 | select(beside_wall, Int<F>(1), Int<F>(0));
  }
};

/// From the top, the word holds the direction in twice 8 bits, the preferred speed in 9, `keeping_right` in 6
/// and `beside_wall`.
template <class F>
struct Intent {
  static constexpr float direction_units = 127;
  static constexpr float speed_units = 100;  ///< In 1 m/s.

  Int<F> word;

  static THRONG_FN Intent of(Vec2<F> heading, F free_speed, Int<F> state) {
    const F size = length(heading);
    const Vec2<F> direction = heading * (direction_units / max(size, F(1e-6f)));
    const Int<F> speed = round_to_int(min(size * free_speed * speed_units, F(511.0f)));
    return {round_to_int(direction.x) * (1 << 24) | (round_to_int(direction.y) & 255) << 16 | speed << 7 |
            (state >> 9 & 126) | (state & 1)};
  }
  [[nodiscard]] THRONG_FN Vec2<F> direction() const {
    return Vec2<F>{to_float(word >> 24), to_float(word << 8 >> 24)} * F(1 / direction_units);
  }
  [[nodiscard]] THRONG_FN Mask<F> stands() const { return (word >> 16) == 0; }
  [[nodiscard]] THRONG_FN F speed() const { return to_float(word >> 7 & 511) * (1 / speed_units); }
  [[nodiscard]] THRONG_FN F keeping_right() const { return to_float(word & 126) * (1.0f / 126); }
  [[nodiscard]] THRONG_FN Mask<F> keeps_right() const { return (word & 126) != 0; }
  [[nodiscard]] THRONG_FN Mask<F> beside_wall() const { return (word & 1) != 0; }
};

template <class F>
THRONG_FN void apply(const ShowIntent& kernel, int first) {
  const Vec2<F> heading = unpack_direction<F>(load<F>(kernel.agents.heading + first));
  store(kernel.intents + first,
        Intent<F>::of(heading, load<F>(kernel.agents.speed + first), load<F>(kernel.states + first)).word);
}

/// An agent, as the rules see it in this step.
template <class F>
struct Walker {
  Vec2<F> direction;  ///< The heading at unit length, or zero.
  F preferred_speed;
  Mask<F> is_slowed;  ///< The preferred speed is below the free speed.
  F progress;         ///< The velocity along `direction`.
  F pace;             ///< `progress` over `preferred_speed`.
  F radius;
  F closing_up, keeping_right;
  F body_scale, time_gap;  ///< Closing up has been taken off both.
  F edging;  ///< The share of a body that is given up by turning sideways, after being stuck for some
             ///< seconds.
};

template <class F>
THRONG_FN Walker<F> walker_of(const CrowdingRules& rules, const Pedestrian<F>& self, Int<F> word) {
  CrowdingState<F> state = CrowdingState<F>::of(word);
  const F size = length(self.heading);
  const Mask<F> is_slowed = size < 0.95f;
  // People need room to place their feet on a stair. If they closed up, it would pass as many as a door.
  state.closing_up = select(is_slowed && !self.stands, F(0.0f), state.closing_up);
  const Vec2<F> direction = self.heading * (1.0f / max(size, F(1e-6f)));
  const F progress = dot(self.velocity, direction);
  return {.direction = direction,
          .preferred_speed = size * self.speed,
          .is_slowed = is_slowed,
          .progress = progress,
          .pace = progress / max(size * self.speed, F(0.01f)),
          .radius = self.radius,
          .closing_up = state.closing_up,
          .keeping_right = state.keeping_right,
          .body_scale =
              select(self.stands, F(1.0f), rules.body_scale * (1.0f - rules.closing_body * state.closing_up)),
          .time_gap = rules.time_gap * (1.0f - rules.closing_time_gap * state.closing_up),
          .edging = 0.4f * saturate((self.stuck_time - 3.0f) * (1.0f / 3))};
}

/// An agent and one neighbour.
template <class F>
struct Encounter {
  Intent<F> intent;
  Vec2<F> direction;  ///< The neighbour's.
  F alignment;        ///< The cosine of the angle between the two directions.
  F facing, faced;    ///< The cosine of the bearing at which each sees the other.
  F leftwards;        ///< The neighbour's offset to the left of the agent's path, m.
  F touching;         ///< The distance at which the two touch, m.
  F bodies;           ///< The room that they take, m.
  Mask<F> is_close;   ///< The gap between them is under 0.3 m.
  F time_gap;         ///< s
  F in_path;          ///< It is 1 for a neighbour in the path, and 0 for one who can be passed with a margin.
  F gives_way;  ///< It is 1 if the agent has the neighbour more directly ahead than the other way round.
};

template <class F>
THRONG_FN Encounter<F> encounter_of(const Crowding& crowding, const Walker<F>& self,
                                    const NeighborWithDistance<F>& other) {
  const CrowdingRules& rules = crowding.rules;
  Encounter<F> both;
  both.intent = {gather(crowding.intents, other.index)};
  both.direction = both.intent.direction();
  both.alignment = dot(self.direction, both.direction);
  both.facing = dot(other.towards, self.direction);
  both.faced = -dot(other.towards, both.direction);
  both.leftwards = cross(self.direction, other.offset);
  const F opposed = saturate(0.5f - both.alignment);
  both.touching =
      (self.radius + other.radius) * (1.0f - self.edging * select(both.intent.stands(), F(1.0f), opposed));
  both.bodies = both.touching * select(both.intent.stands(), F(1.0f),
                                       self.body_scale * (1.0f - rules.opposed_body * opposed));
  both.is_close = other.distance < both.bodies + 0.3f;
  both.time_gap = self.time_gap * (1.0f - rules.opposed_time_gap * opposed);
  both.in_path = select(other.valid && both.facing > 0.0f,
                        saturate(2.0f - 1.6f * abs(both.leftwards) / both.bodies), F(0.0f));
  both.gives_way = saturate(0.5f + (both.facing - both.faced) * rules.merge_rate);
  return both;
}

/// What an agent gathers from all its neighbours.
template <class F>
struct Surroundings {
  /// The two sums of a least-squares fit of how the directions of those who walk the same way converge.
  F converging = 0.0f, scatter = 0.0f;
  F keeping_right = 0.0f;  ///< The strongest reason to keep right.
  F room = 1.0f;           ///< It falls to 0 as someone on the side that is kept to comes into contact.
  F overtaking = 0.0f;     ///< The differences in preferred speed, m/s, positive to the left.
  F crossing = 0.0f;       ///< Counts those ahead who cross to the left, less those who cross to the right.
  F following = 0.0f;      ///< It is 1 with anyone in the path who goes the same way.
  F queueing = 0.0f;       ///< It is over a half close behind such a person.
};

/// Returns how strongly a neighbour makes the agent keep right. Either the two block each other head-on, or
/// the agent is held up and copies someone ahead, which hands the sidestep back down the queue.
template <class F>
THRONG_FN F reason_to_keep_right(const Walker<F>& self, const NeighborWithDistance<F>& other,
                                 const Encounter<F>& both) {
  const Mask<F> ahead = other.valid && both.facing > 0.0f;
  // Two who come along a wall to one door also face each other, but they turn into it before they are close.
  const Mask<F> head_on = ahead && both.alignment < -0.7f && both.is_close;
  if (!any(head_on || both.intent.keeps_right())) return 0.0f;
  const F pace = max(self.pace, dot(other.velocity, both.direction) / max(both.intent.speed(), F(0.01f)));
  const F blocked = both.in_path * saturate((held_up - pace) * 5.0f);
  const F copied = select(ahead && both.alignment > 0.0f && self.pace < held_up,
                          0.9f * both.intent.keeping_right(), F(0.0f));
  return select(head_on, blocked, copied);
}

template <class F>
THRONG_FN void observe(const CrowdingRules& rules, const Walker<F>& self,
                       const NeighborWithDistance<F>& other, const Encounter<F>& both,
                       Surroundings<F>& around) {
  const F companion = select(other.valid, saturate(2.0f * both.alignment), F(0.0f));
  const F lever = select(both.intent.beside_wall(), F(0.0f), companion * both.leftwards);
  const F turn = cross(self.direction, both.direction);
  around.converging = around.converging - lever * turn;
  around.scatter = around.scatter + lever * both.leftwards;

  const Mask<F> is_leader = both.alignment > 0.1f && both.is_close;
  around.queueing = max(around.queueing, select(is_leader, both.in_path * both.gives_way, F(0.0f)));
  around.following = max(around.following, both.in_path * companion);
  const F follows = both.in_path * select(both.intent.stands(), F(1.0f), companion);
  const F excess = follows * both.facing * max(self.preferred_speed - both.intent.speed(), F(0.0f));
  around.overtaking = around.overtaking + select(both.leftwards > -0.05f, -excess, excess);
  around.crossing = around.crossing +
                    select(other.valid && both.facing > 0.0f && abs(both.alignment) < 0.5f, turn, F(0.0f));
  around.keeping_right = max(around.keeping_right, reason_to_keep_right(self, other, both));
  const Mask<F> in_the_way =
      both.alignment > 0.3f && other.valid &&
      (rules.keep_right < 0 ? both.leftwards : -both.leftwards) > 0.5f * other.distance;
  around.room = min(around.room,
                    select(in_the_way, saturate((other.distance - 0.82f * both.touching) * 10.0f), F(1.0f)));
}

/// Returns the direction in which someone who stands makes way: to the side of the neighbour's path, so that
/// nobody is carried along it.
template <class F>
THRONG_FN Vec2<F> out_of_the_way(const NeighborWithDistance<F>& other, const Encounter<F>& both) {
  return left_of(both.direction) * select(cross(both.direction, other.offset) > 0.0f, F(-1.0f), F(1.0f));
}

/// Someone who stands against a wall has made all the way that they can. More pushes would slide them along
/// it.
template <class F>
THRONG_FN Mask<F> stands_at_wall(const Pedestrian<F>& self, const NearWalls<F>& walls) {
  return self.stands && walls.square[0] < (self.radius + 0.02f) * (self.radius + 0.02f);
}

/// The share of the way to its target that a value with this relaxation time goes in one step.
THRONG_FN float relaxation_share(float step, float time) { return min(step / (time + 0.5f * step), 1.0f); }

template <class F>
THRONG_FN CrowdingState<F> next_state(const StepContext& context, const CrowdingRules& rules,
                                      const Walker<F>& self, const Surroundings<F>& around,
                                      const NearWalls<F>& walls) {
  const float layer = min(wall_layer, context.wall_reach);
  const Mask<F> beside_wall = walls.square[0] < layer * layer;
  // The added scatter is a ridge, which keeps one neighbour who is nearly in line from counting for much.
  const F convergence = select(beside_wall, F(0.0f), around.converging / (around.scatter + 0.2f));
  const F closing_up = clamp(convergence * rules.closing_length, F(-1.0f), F(2.0f));
  return {
      self.closing_up + (closing_up - self.closing_up) * relaxation_share(context.step, rules.closing_time),
      self.keeping_right +
          (around.keeping_right - self.keeping_right) * relaxation_share(context.step, 0.25f),
      beside_wall};
}

/// Nobody in a queue steps backwards on a stair or other slow ground, however hard others press in from the
/// side. On level ground they must be able to, or an arch across a narrow door would last.
template <class F>
THRONG_FN Vec2<F> holding_ground(const Walker<F>& self, const Surroundings<F>& around, Vec2<F> velocity) {
  return velocity - self.direction * select(self.is_slowed && around.queueing > 0.0f,
                                            min(dot(velocity, self.direction), F(0.0f)), F(0.0f));
}

/// Updates the agent's columns, and returns its sidestep to the left, m/s.
template <class F, class Rows>
THRONG_FN F adapt(const StepContext& context, const Crowding& crowding, const Walker<F>& self, F stuck_time,
                  const Surroundings<F>& around, const NearWalls<F>& walls, const Rows& rows) {
  const CrowdingRules& rules = crowding.rules;
  const CrowdingState<F> state = next_state(context, rules, self, around, walls);
  rows.write(crowding.states, state.word());
  // Someone who only waits their turn is not stuck, and so does not try other directions.
  rows.write(context.crowd.agents.stuck_time,
             select(around.queueing > 0.5f, min(stuck_time, F(1.5f)), stuck_time));
  const F overtaking = rules.overtake * around.overtaking * saturate(2.0f * self.progress);
  // Without this, two streams would each carry the other into its own arm of a junction.
  const F behind =
      rules.pass_behind * clamp(around.crossing, F(-3.0f), F(3.0f)) * saturate((held_up - self.pace) * 5.0f);
  return clamp(overtaking - behind - rules.keep_right * state.keeping_right * around.room, F(-1.5f), F(1.5f));
}

}  // namespace THRONG_TARGET
}  // namespace throng
