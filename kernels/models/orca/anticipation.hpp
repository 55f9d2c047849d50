// How people look ahead: ORCA with the changes of Aguilar Melgar (2015), sections 4.1.4 to 4.2.1.
#pragma once

#include "models/orca/orca.hpp"

namespace throng {

struct AnticipationParameters {
  float responsibility;     ///< The share of an evasion that each takes on.
  float back_distance;      ///< Those behind are heeded only this near, m.
  float view_shift;         ///< See ForwardView, m.
  float comfort_radius;     ///< m. No body counts as smaller while there is room.
  float horizon_factor;     ///< On the time horizon, while there is room.
  int crowd_mid;            ///< With more in view, bodies count as a tenth larger than they are.
  int crowd_high;           ///< With more in view, as they are.
  float overtake_distance;  ///< m
  bool avoid_groups;
  bool feasibility_check;
};

inline namespace THRONG_TARGET {

template <class F>
struct Sighting : Encounter<F> {
  Mask<F> heeded;  ///< Whether it gets a half-plane of its own when looking ahead.
};

/// Nearest first. Returns how many entries any lane uses.
template <int K, class F>
THRONG_FN int sight(const Crowd& crowd, const Walker<F>& self, const Nearest<F, K>& nearest, int most,
                    Sighting<F>* others) {
  int seen = 0;
  for (; seen < most && any(nearest.index[seen] >= 0); ++seen) {
    Sighting<F>& other = others[seen];
    static_cast<Neighbor<F>&>(other) = load_neighbor(crowd, self.index, self.at, nearest.index[seen]);
    other.distance = length(other.offset);
    other.towards = other.offset * (1.0f / max(other.distance, F(1e-6f)));
  }
  return seen;
}

/// What one agent assumes in this step.
template <class F>
struct Outlook {
  F margin;  ///< Added to the sum of two radii.
  F rate;    ///< The inverse of the time horizon.
  Vec2<F> preferred;
};

/// Algorithm 4.5: the more people are in view, the less room each asks for.
template <class F>
THRONG_FN Outlook<F> judge_crowding(const AnticipationParameters& rules, float horizon, const Walker<F>& self,
                                    Sighting<F>* others, int seen) {
  Int<F> in_view = 0;
  for (int k = 0; k < seen; ++k) {
    Sighting<F>& other = others[k];
    const Mask<F> behind = dot(other.offset, self.heading) < 0.0f;
    other.heeded = other.valid && !self.stands && (!behind || other.distance < rules.back_distance);
    in_view = select(other.heeded, in_view + 1, in_view);
  }
  const Mask<F> roomy = in_view <= rules.crowd_mid;
  const F tight = select(in_view > rules.crowd_high, F(0.0f), self.radius * 0.1f);
  return {2.0f * select(roomy, max(rules.comfort_radius - self.radius, F(0.0f)), tight),
          select(roomy, F(1.0f / (horizon * rules.horizon_factor)), F(1.0f / horizon)),
          self.heading * self.speed};
}

/// The outward normal of the leg of a velocity obstacle: on the left for `side` 1, on the right for -1.
template <class F>
THRONG_FN Vec2<F> leg_normal(Vec2<F> towards, F distance, F reach, F side) {
  const F sine = min(reach / max(distance, F(1e-6f)), F(1.0f));
  return left_of(towards) * (sqrt(1.0f - sine * sine) * side) - towards * sine;
}

/// Whether a body at `spot` would be clear of the walls that the agent sees.
template <class F>
THRONG_FN Mask<F> has_room(const NearWalls<F>& walls, Vec2<F> spot, F radius) {
  Mask<F> room = radius > 0.0f;
  THRONG_UNROLL
  for (int k = 0; k < max_walls; ++k) {
    room = room && dot(spot, walls.offset[k]) <= walls.square[k] - radius * length(walls.offset[k]);
  }
  return room;
}

/// People with no gap between them, as seen from an agent: the edges of the cone that holds them all.
template <class F>
struct Cluster {
  Vec2<F> left, right;          ///< The offsets of the outermost.
  Vec2<F> left_leg, right_leg;  ///< Outward normals.
  Mask<F> several;
};

/// Grows the cluster of the nearest neighbour, and takes its other members' half-planes away.
template <class F>
THRONG_FN void gather_cluster(const Walker<F>& self, F margin, Sighting<F>* others, int seen, Mask<F> wanted,
                              Cluster<F>& cluster) {
  const Sighting<F>& nearest = others[0];
  for (int k = 1; k < seen; ++k) {
    Sighting<F>& other = others[k];
    const F no_gap = nearest.radius + other.radius + 2.0f * self.radius;
    const auto adjoins = [&](Vec2<F> member) {
      return dot(other.offset - member, other.offset - member) < no_gap * no_gap;
    };
    const Vec2<F> drift = other.velocity - nearest.velocity;
    const Mask<F> joins = wanted && other.heeded && dot(drift, drift) < 0.25f &&
                          dot(other.towards, self.heading) > 0.0f &&
                          (adjoins(nearest.offset) || adjoins(cluster.left) || adjoins(cluster.right));
    const F reach = self.radius + other.radius + margin;
    const Vec2<F> left_leg = leg_normal(other.towards, other.distance, reach, F(1.0f));
    const Vec2<F> right_leg = leg_normal(other.towards, other.distance, reach, F(-1.0f));
    const Mask<F> leftmost = joins && cross(cluster.left_leg, left_leg) > 0.0f;
    const Mask<F> rightmost = joins && cross(cluster.right_leg, right_leg) < 0.0f;
    cluster = {select(leftmost, other.offset, cluster.left), select(rightmost, other.offset, cluster.right),
               select(leftmost, left_leg, cluster.left_leg), select(rightmost, right_leg, cluster.right_leg),
               cluster.several || joins};
    other.heeded = other.heeded && !joins;
  }
}

/// One half-plane for the nearest person ahead, or for their whole cluster, on a side where there is room to
/// pass. Where there is none, people stay behind. The plane replaces theirs, and is returned.
template <class F>
THRONG_OUTLINE HalfPlane<F> choose_side(const AnticipationParameters& rules, const Walker<F>& self,
                                        const NearWalls<F>& walls, Sighting<F>* others, int seen,
                                        Outlook<F>& outlook) {
  Sighting<F>& nearest = others[0];
  const F reach = self.radius + nearest.radius + outlook.margin;
  const Vec2<F> closing = outlook.preferred - nearest.velocity;
  const Mask<F> ahead =
      nearest.heeded && dot(nearest.towards, self.heading) > 0.0f && dot(closing, nearest.towards) > 0.0f;
  Cluster<F> cluster{nearest.offset, nearest.offset,
                     leg_normal(nearest.towards, nearest.distance, reach, F(1.0f)),
                     leg_normal(nearest.towards, nearest.distance, reach, F(-1.0f)), ahead && !ahead};
  if (rules.avoid_groups) gather_cluster(self, outlook.margin, others, seen, ahead, cluster);

  const Vec2<F> beside = left_of(self.heading) * (self.radius + nearest.radius);
  const Mask<F> left_open = has_room(walls, cluster.left + beside, self.radius);
  const Mask<F> right_open = has_room(walls, cluster.right - beside, self.radius);
  const Mask<F> by_left =
      left_open && (!right_open || dot(closing, cluster.left_leg) > dot(closing, cluster.right_leg));
  const Vec2<F> leg = select(by_left, cluster.left_leg, cluster.right_leg);
  const Mask<F> open = left_open || right_open;
  const Mask<F> overtakes = ahead && open && nearest.distance < rules.overtake_distance &&
                            dot(nearest.velocity, self.heading) >= 0.0f;
  const F approach = max(nearest.distance - reach, F(0.0f)) * outlook.rate;
  const Mask<F> passes = overtakes || (open && -dot(closing, leg) < dot(closing, nearest.towards) - approach);
  const Vec2<F> normal = select(passes, leg, -nearest.towards);

  // An exaggerated wish keeps the speed up along the leg.
  outlook.preferred =
      select(overtakes && dot(closing, leg) < 0.0f, outlook.preferred * F(10.0f), outlook.preferred);
  const Mask<F> applies = overtakes || cluster.several;
  nearest.heeded = nearest.heeded && !applies;
  return only_if<F>(applies, {normal, dot(normal, nearest.velocity) - select(passes, F(0.0f), approach)});
}

template <class F>
THRONG_FN HalfPlane<F> evade(const Walker<F>& self, const Sighting<F>& other, F margin, F rate, float share) {
  // Inside the margin, people keep from coming nearer; nothing throws them apart.
  const F reach = min(self.radius + other.radius + margin, other.distance * 0.99f);
  const Escape<F> escape = escape_from(other.offset, self.velocity - other.velocity, reach, rate, rate);
  return {escape.normal, dot(escape.normal, self.velocity) + share * escape.depth};
}

/// The velocity that the agent would like. `planes` starts with the `walls`, which are never given up.
template <class F>
THRONG_FN Vec2<F> anticipate(const StepContext& context, const OrcaParameters& orca,
                             const AnticipationParameters& rules, const Walker<F>& self,
                             const NearWalls<F>& near, Sighting<F>* others, int seen, HalfPlane<F>* planes,
                             int walls) {
  Outlook<F> outlook = judge_crowding(rules, orca.time_horizon, self, others, seen);
  int count = walls;
  if (seen > 0 && (rules.avoid_groups || rules.overtake_distance > 0)) {
    planes[count++] = choose_side(rules, self, near, others, seen, outlook);
  }
  F haste = 1.0f;
  for (int k = 0; k < seen; ++k) {
    const Sighting<F>& other = others[k];
    if (!any(other.heeded)) continue;
    HalfPlane<F> plane = evade(self, other, outlook.margin, outlook.rate, rules.responsibility);
    const Mask<F> hopeless = other.heeded && plane.bound > self.max_speed;
    if (rules.feasibility_check && any(hopeless)) {
      const F sooner = min(outlook.rate * 4.0f, F(1.0f / context.step));
      plane =
          evade(self, other, outlook.margin, select(hopeless, sooner, outlook.rate), rules.responsibility);
      haste = select(hopeless, F(0.5f), haste);
    }
    planes[count++] = only_if<F>(other.heeded, plane);
  }
  return optimise<false>(planes, count, self.max_speed, outlook.preferred * haste, self.active).velocity;
}

}  // namespace THRONG_TARGET
}  // namespace throng
